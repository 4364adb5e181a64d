-- One row for each toy study and day.
MODEL (
  name studies.toy_returns,
  kind FULL,
  grain (study_id, level_date),
  tags [published],
  audits (is_key(columns := (study_id, level_date)))
);

SELECT
  study_id::TEXT, -- The study.
  level_date::DATE, -- The day.
  (local_level / LAG(local_level) OVER (PARTITION BY study_id ORDER BY level_date) - 1)::DOUBLE AS daily_return -- Its return.
FROM raw.toy_studies
JOIN indices.index_levels USING (index_id)
