-- One row for each net-zero study, rebalance and yearly cut from 0 upwards: what that cut costs.
MODEL (
  name studies.net_zero_frontier,
  kind FULL,
  grain (study_id, rebalance_date, annual_cut_pct),
  tags [published],
  audits (
    is_key(columns := (study_id, rebalance_date, annual_cut_pct)),
    holds(criterion := status <> 'met' OR intensity <= target_intensity * (1 + 1e-6))
  )
);

WITH solved AS (
  SELECT
    study_id,
    annual_cut_pct,
    year,
    MIN(status) AS status,
    MIN(reason) AS reason,
    MIN(tracking_error) AS tracking_error,
    SUM(weight * intensity) AS intensity,
    SUM(ABS(weight - benchmark_weight)) / 2 AS active_share
  FROM studies.net_zero_solutions
  JOIN studies.net_zero_inputs USING (study_id, year, country)
  GROUP BY study_id, annual_cut_pct, year
)
SELECT
  study_id::TEXT, -- The study.
  rebalance_date::DATE, -- The year end, or an unfinished year's last complete month end.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  COALESCE(solved.status, 'no_data')::TEXT AS status, -- met, out_of_reach, or no_data or failed if there is no portfolio.
  COALESCE(gap, solved.reason)::TEXT AS reason, -- Why there is none, or what to know about it.
  target_intensity::DOUBLE, -- The intensity that the cut asks for by then.
  intensity::DOUBLE, -- The portfolio's.
  tracking_error::DOUBLE, -- Its expected annual tracking error, as a fraction.
  active_share::DOUBLE -- Half the sum of its weights' gaps from the benchmark's.
FROM studies.net_zero_targets
LEFT JOIN solved USING (study_id, annual_cut_pct, year)
