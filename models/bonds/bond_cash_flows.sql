-- One row for each day on which a bond pays, per 100 of its original face, as known on the last
-- price date. Calls and paydowns count once they have happened; a default changes nothing owed.
-- A perpetual's coupons are left out.
MODEL (
  name bonds.bond_cash_flows,
  kind FULL,
  grain (bond_id, payment_date),
  tags [published],
  audits (is_key(columns := (bond_id, payment_date)), holds(criterion := principal >= 0))
);

WITH known AS (
  SELECT flows.* EXCLUDE (rate_pct), coupon_type, issue_date, IF(maturity_date IS NULL, NULL, rate_pct) AS rate_pct,
    interest_years > 0 AND fixing_date > COALESCE(last_day, DATE '1800-01-01') AS awaits_fixing
  FROM bonds.cash_flows AS flows
  JOIN staging.bonds AS bonds ON bonds.bond_id = flows.bond_id
  CROSS JOIN (SELECT MAX(calendar_date) AS last_day FROM staging.days) AS today
  WHERE flow_type <> 'option' AND COALESCE(known_date <= last_day, TRUE)
    AND NOT (coupon_type = 'zero' AND flow_type = 'coupon')
), with_face AS (
  SELECT known.*, @product_before(1 - fraction, bond_key, due_date, turn) AS face FROM known
)
SELECT
  bond_id::TEXT, -- The bond.
  due_date::DATE AS payment_date, -- The day, unrolled unless the bond's business_day_convention rolls it.
  MIN(IF(coupon_type = 'zero', issue_date, period_start))::DATE AS period_start, -- The first day of the period whose interest it pays.
  IF(MIN(turn) = 1, MAX(rate_pct) FILTER (WHERE turn = 1), MAX(rate_pct))::DOUBLE AS rate_pct, -- That period's rate, per cent a year; NULL for a perpetual, or if its fixing is older than the rates.
  @sum_if_whole(face * rate_pct * interest_years)::DOUBLE AS interest, -- The coupon, and interest accrued on what is repaid early.
  SUM(face * fraction * price)::DOUBLE AS principal, -- What is repaid, at its price.
  COALESCE(BOOL_OR(awaits_fixing), FALSE)::BOOLEAN AS is_projected -- Whether the latest fixing stands in for one that is still to come.
FROM with_face
WHERE face > 0
GROUP BY bond_id, due_date
