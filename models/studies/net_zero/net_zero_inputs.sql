-- One row for each net-zero study, year end and benchmark country, with what was known of it then.
MODEL (
  name studies.net_zero_inputs,
  kind FULL,
  grain (study_id, year, country),
  audits (is_key(columns := (study_id, year, country)))
);

SELECT
  weights.study_id::TEXT, -- The study.
  weights.year::INT, -- The year at whose end it rebalances.
  weights.country::TEXT, -- The country.
  weights.weight::DOUBLE AS benchmark_weight, -- Its share of the benchmark.
  facts.intensity::DOUBLE, -- Its intensity, data_lag_years earlier.
  facts.rating_score::DOUBLE, -- Its rating, likewise.
  CASE
    WHEN facts.intensity IS NULL THEN CONCAT(weights.country, ' has no intensity for ', weights.year - data_lag_years)
    WHEN facts.rating_score IS NULL AND needs_rating THEN CONCAT(weights.country, ' has no rating_score for ', weights.year - data_lag_years)
  END::TEXT AS gap -- What is missing, in words.
FROM countries.benchmark_weights AS weights
JOIN raw.country_studies AS studies ON studies.study_id = weights.study_id
LEFT JOIN countries.intensities AS facts
  ON facts.study_id = weights.study_id
  AND facts.country = weights.country
  AND facts.year = weights.year - studies.data_lag_years
WHERE studies.kind = 'net_zero'
