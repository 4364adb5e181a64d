-- One row for each net-zero study with a portfolio, and yearly cut: what today's trades do to that fund.
MODEL (
  name studies.net_zero_trade_summary,
  kind VIEW,
  grain (study_id, annual_cut_pct),
  tags [published],
  audits (holds(criterion := IF(status = 'met', intensity_after <= target_intensity * (1 + 1e-5), reason IS NOT NULL)))
);

SELECT
  study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  MIN(rebalance_date)::DATE AS rebalance_date, -- The study's latest rebalance.
  MIN(holding_date)::DATE AS holding_date, -- The day of the holdings that it starts from.
  MIN(status)::TEXT AS status, -- met or out_of_reach; or conflict, no_data or failed, with no trades.
  MIN(reason)::TEXT AS reason, -- Why there are none, or what to know about them.
  MIN(turnover)::DOUBLE AS turnover, -- The weight bought, which equals that sold.
  MIN(target_intensity)::DOUBLE AS target_intensity, -- The intensity that the path asks for.
  MIN(intensity_before)::DOUBLE AS intensity_before, -- The fund's; NULL if one of its countries has none.
  SUM(weight_after * intensity)::DOUBLE AS intensity_after, -- The same after the trades.
  MIN(tracking_error_before)::DOUBLE AS tracking_error_before, -- Its expected annual tracking error; NULL if a country that counts lacks returns.
  MIN(tracking_error)::DOUBLE AS tracking_error_after, -- The same after the trades.
  MIN(binding_constraints)::TEXT AS binding_constraints -- The constraints that hold with equality.
FROM studies.net_zero_fund_solutions
GROUP BY study_id, annual_cut_pct
