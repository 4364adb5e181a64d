-- One row for each performance study and each benchmark, the matched ones included.
MODEL (
  name studies.comparisons,
  kind FULL,
  grain (study_id, benchmark),
  audits (is_key(columns := (study_id, benchmark)))
);

WITH with_matched AS (
  SELECT pairs.*, benchmark AS label, IF(is_index, 'index', 'series') AS origin
  FROM raw.performance_pairs AS pairs
  UNION ALL
  SELECT pairs.*, benchmark || '/matched', 'matched'
  FROM raw.performance_pairs AS pairs
  WHERE is_index AND match_by IS NOT NULL
)
SELECT
  study_id::TEXT, -- The study.
  label::TEXT AS benchmark, -- The benchmark's name.
  origin::TEXT, -- index, series or matched.
  benchmark::TEXT AS source_id, -- The index or series that it is made from.
  index_id::TEXT, -- The index being judged.
  series::TEXT, -- local, unhedged or hedged.
  match_by::TEXT, -- The column of bonds that forms the groups.
  risk_free_rate::TEXT, -- The name of the risk-free rate.
  rate_currency::TEXT -- Its currency, if that is known.
FROM with_matched
