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

SELECT
  study_id::TEXT, -- The study.
  configuration::TEXT, -- FFF to CCC.
  MAKE_DATE(year, 12, 31)::DATE AS rebalance_date, -- The year end.
  country::TEXT, -- The country.
  weight::DOUBLE, -- Its share.
  note::TEXT -- Whether a floor stood in for its shortfall.
FROM studies.carbon_hrp_solutions
WHERE configuration <> 'benchmark' AND weight IS NOT NULL
