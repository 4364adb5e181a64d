-- One row for each net-zero study with a portfolio, yearly cut, and country in that fund or the
-- benchmark: today's trade. Weights are fractions of the fund.
MODEL (
  name studies.net_zero_trades,
  kind VIEW,
  grain (study_id, annual_cut_pct, country),
  tags [published],
  audits (holds(criterion := weight_before >= 0 AND weight_after >= 0))
);

SELECT
  study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  country::TEXT, -- The country.
  rebalance_date::DATE, -- The study's latest rebalance.
  weight_before::DOUBLE, -- Its share of the fund then.
  weight_after::DOUBLE, -- Its share after the trades.
  (weight_after - weight_before)::DOUBLE AS trade, -- What to buy, or if negative to sell.
  benchmark_weight::DOUBLE, -- Its share of the benchmark.
  weight_given::DOUBLE, -- Its share in country_holdings, before any drift.
  intensity::DOUBLE -- Its carbon intensity, as known then.
FROM studies.net_zero_fund_solutions
WHERE weight_after IS NOT NULL
