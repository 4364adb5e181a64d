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
  rebalance_date::DATE, -- The year end, or an unfinished year's last complete month end.
  country::TEXT, -- The country.
  weight::DOUBLE, -- Its share of the net-zero portfolio.
  benchmark_weight::DOUBLE, -- Its share of the benchmark.
  inputs.intensity::DOUBLE, -- Its carbon intensity, as known then.
  is_held_at_benchmark::BOOLEAN, -- Whether it was kept at the benchmark's weight, for too short a history of returns.
  inputs.rating_score::DOUBLE, -- The rating that was used: 1 is AAA.
  COALESCE(@is_large_holding(weight, benchmark_weight), FALSE)::BOOLEAN AS is_large_holding, -- Whether it is so far above the benchmark's as to get a warning.
  is_provisional::BOOLEAN -- Whether the year is unfinished, so that next month's portfolio will replace this one.
FROM studies.net_zero_solutions AS solutions
JOIN studies.net_zero_targets USING (study_id, annual_cut_pct, year)
JOIN studies.net_zero_inputs AS inputs USING (study_id, year, country)
JOIN raw.country_studies USING (study_id)
WHERE is_scenario AND weight IS NOT NULL
