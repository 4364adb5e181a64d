-- One row for each net-zero study, yearly cut, rebalance and benchmark country.
MODEL (
  name studies.net_zero_weights,
  kind FULL,
  grain (study_id, annual_cut_pct, rebalance_date, country),
  tags [published],
  audits (is_key(columns := (study_id, annual_cut_pct, rebalance_date, country)), holds(criterion := weight >= 0))
);

SELECT
  study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  MAKE_DATE(year, 12, 31)::DATE AS rebalance_date, -- The year end.
  country::TEXT, -- The country.
  weight::DOUBLE, -- Its share of the net-zero portfolio.
  benchmark_weight::DOUBLE, -- Its share of the benchmark.
  inputs.intensity::DOUBLE, -- Its carbon intensity, as known then.
  is_held_at_benchmark::BOOLEAN -- Whether it was kept at the benchmark's weight, for too short a history of returns.
FROM studies.net_zero_solutions AS solutions
JOIN studies.net_zero_targets USING (study_id, annual_cut_pct, year)
JOIN studies.net_zero_inputs AS inputs USING (study_id, year, country)
WHERE is_scenario AND weight IS NOT NULL
