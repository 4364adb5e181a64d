-- One row for each study.
MODEL (
  name studies.studies,
  kind FULL,
  grain study_id,
  tags [published],
  audits (is_key(columns := (study_id)))
);

SELECT
  study_id::TEXT, -- The study's file name.
  kind::TEXT, -- performance, net_zero, carbon_returns, factors, green, wealth or tracking.
  settings::TEXT -- JSON: its keys as built, with their defaults filled in.
FROM raw.studies
