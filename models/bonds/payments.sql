-- One row for each coupon, paydown, call and maturity that a bond pays unless it defaults,
-- for a holder of face 1 at issue.
MODEL (
  name bonds.payments,
  kind FULL,
  grain (bond_id, due_date, payment_type),
  audits (
    is_key(columns := (bond_id, due_date, payment_type)),
    holds(criterion := face_after BETWEEN 0 AND face_before)
  )
);

WITH counted AS (
  -- A holder who is due the coupon is an ex-dividend holder of whatever is repaid before it.
  SELECT bond_id, bond_key, flow_type, turn, due_date, fraction, price,
    IF(flow_type = 'coupon', entitlement_date, due_date) AS counted_date,
    rate_pct * IF(flow_type = 'coupon', interest_years, ex_dividend_years) AS interest
  FROM bonds.cash_flows
  WHERE flow_type <> 'option'
), in_turn AS (
  SELECT counted.*, @product_before(1 - fraction, bond_key, counted_date, turn, due_date) AS face_before
  FROM counted
)
SELECT
  bond_id::TEXT, -- The bond.
  due_date::DATE, -- The day on which it is due.
  flow_type::TEXT AS payment_type, -- coupon, paydown, call or maturity.
  counted_date::DATE, -- It belongs to whoever's holding settled before this day.
  face_before::DOUBLE, -- The face left before it.
  (face_before * (1 - fraction))::DOUBLE AS face_after, -- The face left after it.
  price::DOUBLE, -- The clean price of the part repaid.
  (face_before * fraction * price)::DOUBLE AS principal, -- The principal paid, per 100.
  (face_before * interest)::DOUBLE AS interest -- The interest paid, per 100.
FROM in_turn
WHERE face_before > 0
