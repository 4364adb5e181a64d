-- One row for each tracking study: how its search ended, and the portfolio against its limits.
MODEL (
  name studies.tracking_summary,
  kind FULL,
  grain study_id,
  tags [published],
  audits (
    is_key(columns := (study_id)),
    holds(criterion := IF(bond_count IS NULL, reason IS NOT NULL AND trade_count = 0,
      cash_left >= 0 AND ABS(cash_added + sold - bought - cash_left) <= 1e-9 * (value_before + ABS(cash_added))))
  )
);

WITH totals AS (
  SELECT study_id, COUNT(*) FILTER (WHERE face_traded <> 0) AS trade_count, COUNT(*) FILTER (WHERE face_after > 0) AS bond_count,
    SUM(GREATEST(cash_paid, 0)) AS bought, SUM(GREATEST(-cash_paid, 0)) AS sold, SUM(cost) AS cost,
    SUM(value_before) AS value_before, SUM(value_after) AS value_after,
    SUM(CASE WHEN carbon_source = 'issuer' THEN 0 ELSE weight END) AS carbon_estimated_weight
  FROM studies.tracking_trades
  GROUP BY study_id
)
SELECT
  days.study_id::TEXT, -- The study.
  index_id::TEXT, -- Its index.
  portfolio_id::TEXT, -- Its fund; NULL if it starts from cash.
  level_date::DATE, -- The index's last day, on which it trades.
  holding_date::DATE, -- The date of the holdings that it starts from.
  base_currency::TEXT, -- The currency of the money here.
  status::TEXT, -- With a portfolio: optimal, within_gap, node_limit or time_limit. Without: infeasible, not_found, no_data or failed.
  reason::TEXT, -- Why it is not optimal. If it is infeasible, the keys that conflict.
  bond_count::INT, -- The bonds held after the trades; NULL without a portfolio, as the figures below are.
  COALESCE(trade_count, 0)::INT AS trade_count, -- The bonds bought or sold.
  turnover::DOUBLE, -- Sales at mid over value_before; purchases instead, if cash is taken out.
  cash_left::DOUBLE, -- The cash after the trades.
  binding_constraints::TEXT, -- The limits that hold the portfolio back, with semicolons between them.
  cash_added::DOUBLE, -- The study's value.
  value_before::DOUBLE, -- The fund's bonds before the trades, at mid with accrued interest.
  value_after::DOUBLE, -- The same after them.
  bought::DOUBLE, -- The cash paid for purchases.
  sold::DOUBLE, -- The cash received for sales.
  cost::DOUBLE, -- What is lost by not trading at mid.
  carbon_limit::DOUBLE, -- The highest carbon intensity that carbon_cut_pct allows.
  carbon_estimated_weight::DOUBLE, -- The weight, after the trades, of the bonds whose issuers have no carbon data.
  objective_before::DOUBLE, -- The objective with no trades, in basis points.
  objective::DOUBLE, -- The objective with them.
  bound::DOUBLE, -- No holdings within the limits have a lower objective than this.
  gap::DOUBLE -- The objective less the bound, over the objective.
FROM studies.tracking_days AS days
JOIN studies.tracking_solutions AS solutions ON solutions.study_id = days.study_id AND bond_id = ''
LEFT JOIN totals ON totals.study_id = days.study_id
