-- One row for each net-zero portfolio or benchmark, rebalance and country, for the drift models.
MODEL (
  name studies.net_zero_allocations,
  kind VIEW,
  grain (study_id, portfolio, year, country),
  audits (is_key(columns := (study_id, portfolio, year, country)))
);

WITH both_sides AS (
  SELECT study_id, portfolio, year, country, weight
  FROM studies.net_zero_solutions
  JOIN studies.net_zero_targets USING (study_id, annual_cut_pct, year)
  WHERE is_scenario
  UNION ALL
  SELECT study_id, 'benchmark', year, country, benchmark_weight FROM studies.net_zero_inputs
)
SELECT
  study_id::TEXT, -- The study.
  portfolio::TEXT, -- benchmark, or a scenario's name.
  year::INT, -- The year in which it is bought.
  country::TEXT, -- The country.
  weight::DOUBLE -- Its share.
FROM both_sides
