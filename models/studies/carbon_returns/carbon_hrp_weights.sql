-- One row for each carbon-returns study, configuration, rebalance and country with enough data then.
-- A configuration's letters say which data, financial or carbon, clusters the countries, weights
-- them inside a cluster, and splits between two clusters.
MODEL (
  name studies.carbon_hrp_weights,
  kind FULL,
  grain (study_id, configuration, rebalance_date, country),
  tags [published],
  audits (is_key(columns := (study_id, configuration, rebalance_date, country)), holds(criterion := weight > 0))
);

WITH benchmarks AS (
  SELECT study_id, year, country, weight AS benchmark_weight FROM studies.carbon_hrp_solutions WHERE configuration = 'benchmark'
)
SELECT
  study_id::TEXT, -- The study.
  configuration::TEXT, -- FFF to CCC.
  rebalance_date::DATE, -- The year end, or an unfinished year's last complete month end.
  country::TEXT, -- The country.
  own.weight::DOUBLE, -- Its share.
  note::TEXT, -- Whether a floor stood in for its shortfall.
  benchmark_weight::DOUBLE, -- Its share of the benchmark, rescaled to the countries with enough data.
  COALESCE(@is_large_holding(own.weight, benchmark_weight), FALSE)::BOOLEAN AS is_large_holding, -- Whether it is so far above the benchmark's as to get a warning.
  is_provisional::BOOLEAN -- Whether the year is unfinished, so that next month's portfolio will replace this one.
FROM studies.carbon_hrp_solutions AS own
JOIN countries.country_rebalances USING (study_id, year)
JOIN raw.country_studies USING (study_id)
LEFT JOIN benchmarks USING (study_id, year, country)
WHERE configuration <> 'benchmark' AND own.weight > 0
