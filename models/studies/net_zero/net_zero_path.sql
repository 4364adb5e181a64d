-- One row for each net-zero study, yearly cut and rebalance. Intensities are tonnes CO2e a head, or
-- for a million dollars of GDP.
MODEL (
  name studies.net_zero_path,
  kind FULL,
  grain (study_id, annual_cut_pct, rebalance_date),
  tags [published],
  audits (
    is_key(columns := (study_id, annual_cut_pct, rebalance_date)),
    holds(criterion := IF(status IN ('met', 'out_of_reach'), intensity IS NOT NULL, reason IS NOT NULL))
  )
);

WITH duals AS (
  SELECT DISTINCT study_id, annual_cut_pct, year, binding_constraints, shadow_price
  FROM studies.net_zero_solutions
), points AS (
  SELECT study_id, annual_cut_pct, YEAR(rebalance_date) AS year, status, reason,
    intensity, tracking_error, active_share
  FROM studies.net_zero_frontier
)
SELECT
  study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  rebalance_date::DATE, -- The year end, or an unfinished year's last complete month end.
  status::TEXT, -- met, out_of_reach, or no_data or failed if there is no portfolio.
  reason::TEXT, -- Why there is none, or what to know about it, such as the countries held at benchmark.
  benchmark_intensity::DOUBLE, -- The benchmark's intensity.
  target_intensity::DOUBLE, -- The intensity that the path asks for.
  points.intensity::DOUBLE, -- The portfolio's.
  tracking_error::DOUBLE, -- Its expected annual tracking error, as a fraction.
  active_share::DOUBLE, -- Half the sum of its weights' gaps from the benchmark's.
  turnover::DOUBLE, -- Half the weight traded, from the drifted portfolio or at first from the benchmark.
  next_intensity::DOUBLE AS realised_intensity, -- These weights on the next year's intensities, once known.
  binding_constraints::TEXT, -- The constraints that hold with equality.
  shadow_price::DOUBLE, -- The rise in the objective for one unit less of intensity; NULL if the target is out of reach.
  is_provisional::BOOLEAN -- Whether the year is unfinished, so that next month's portfolio will replace this one.
FROM studies.net_zero_targets
JOIN points USING (study_id, annual_cut_pct, year)
LEFT JOIN duals USING (study_id, annual_cut_pct, year)
LEFT JOIN countries.portfolio_years USING (study_id, portfolio, year)
WHERE is_scenario
