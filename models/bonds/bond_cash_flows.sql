-- One row for each day on which a bond pays, per 100 of its original face, as known on the last
-- price date. Calls and paydowns count once they are announced or have happened; a default changes
-- nothing owed. A perpetual's rows end with the first coupon after that date and after its last call.
-- With no issue date they start at the period of the bond's first price, and each is taken as regular.
MODEL (
  name bonds.bond_cash_flows,
  kind FULL,
  grain (bond_id, payment_date),
  tags [published],
  audits (is_key(columns := (bond_id, payment_date)), holds(criterion := COALESCE(principal >= 0, TRUE)))
);

WITH today AS (
  SELECT COALESCE(MAX(calendar_date), DATE '1800-01-01') AS last_day FROM staging.days
), last_repayments AS (
  SELECT bond_id, MAX(due_date) AS last_due_date
  FROM bonds.repayments CROSS JOIN today
  WHERE flow_type <> 'reset' AND COALESCE(known_date <= last_day, TRUE)
  GROUP BY bond_id
), terms AS (
  SELECT bond_id, coupon_type = 'zero' AS is_zero, issue_date, inflation_index IS NOT NULL AS is_linked, last_day,
    CASE WHEN maturity_date IS NULL THEN GREATEST(last_day, last_due_date, listed_from) END AS last_start
  FROM staging.bonds JOIN bonds.lifetimes USING (bond_id) CROSS JOIN today LEFT JOIN last_repayments USING (bond_id)
), with_face AS (
  SELECT bond_id, due_date, turn, rate_pct, fraction, price, IF(is_zero, issue_date, period_start) AS period_start,
    IF(is_in_kind, 0, rate_pct * interest_years) AS interest, IF(is_linked, index_ratio, 1) AS ratio,
    awaits_fixing OR (missing_month IS NOT NULL AND index_ratio IS NOT NULL) AS is_projected,
    @product_before(@face_factor(), bond_key, due_date, turn) AS face
  FROM bonds.cash_flows
  JOIN terms USING (bond_id)
  WHERE @is_paid(flow_type) AND COALESCE(known_date <= last_day, TRUE) AND COALESCE(period_start <= last_start, TRUE)
    AND NOT (is_zero AND turn = 1)
)
SELECT
  bond_id::TEXT, -- The bond.
  due_date::DATE AS payment_date, -- The day, unrolled unless the bond's business_day_convention rolls it.
  MIN(period_start)::DATE AS period_start, -- The first day of the period whose interest it pays.
  IF(MIN(turn) = 1, MAX(rate_pct) FILTER (WHERE turn = 1), MAX(rate_pct))::DOUBLE AS rate_pct, -- That period's rate, per cent a year, before any uplift; NULL if its fixing is older than the rates.
  @sum_if_whole(IF(interest = 0, 0, face * interest * ratio))::DOUBLE AS interest, -- The coupon, and interest accrued on what is repaid early; 0 if it is paid in kind.
  @sum_if_whole(IF(fraction = 0, 0, face * fraction * price * ratio))::DOUBLE AS principal, -- What is repaid, at its price. A linked bond's amounts are uplifted, and NULL where inflation has a gap.
  BOOL_OR(is_projected)::BOOLEAN AS is_projected -- Whether the latest fixing or index ratio stands in for one that is still to come.
FROM with_face
WHERE face > 0
GROUP BY bond_id, due_date
