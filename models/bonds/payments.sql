-- One row for each coupon and repayment that a bond pays unless it defaults, for a holder of face 1
-- at issue, as far as any index's settlement has reached.
MODEL (
  name bonds.payments,
  kind FULL,
  grain (bond_id, due_date, payment_type),
  audits (
    is_key(columns := (bond_key, place)),
    holds(criterion := face_after >= 0 AND (face_after <= face_before OR in_kind > 0))
  )
);

WITH counted AS (
  -- A holder who is due the coupon is an ex-dividend holder of whatever is repaid before it.
  SELECT bond_id, bond_key, flow_type, turn, due_date, fraction, is_in_kind, @face_factor() AS face_factor,
    IF(turn = 1, entitlement_date, due_date) AS counted_date, price * COALESCE(index_ratio, 1) AS price,
    rate_pct * IF(turn = 1, interest_years, ex_dividend_years) * COALESCE(index_ratio, 1) AS interest
  FROM bonds.cash_flows
  WHERE @is_paid(flow_type)
), in_turn AS (
  SELECT counted.*, @product_before(face_factor, bond_key, counted_date, turn, due_date) AS face_before,
    ROW_NUMBER() OVER (PARTITION BY bond_key ORDER BY counted_date, turn, due_date) AS place
  FROM counted
  WHERE counted_date <= (SELECT MAX(calendar_date) + 32 FROM staging.days)
)
SELECT
  bond_id::TEXT, -- The bond.
  bond_key::BIGINT, -- A number that stands for it.
  place::INT, -- 1 for the first that counts.
  due_date::DATE, -- The day on which it is due.
  flow_type::TEXT AS payment_type, -- coupon, sinking, paydown, call or maturity.
  counted_date::DATE, -- It belongs to whoever's holding settled before this day.
  face_before::DOUBLE, -- The face left before it.
  (face_before * face_factor)::DOUBLE AS face_after, -- The face left after it.
  price::DOUBLE, -- The clean price of the part repaid, with any uplift.
  (face_before * fraction * price)::DOUBLE AS principal, -- The principal paid, per 100.
  IF(is_in_kind, 0, face_before * interest)::DOUBLE AS interest, -- The interest paid in cash, per 100.
  IF(is_in_kind, face_before * (face_factor - 1), 0)::DOUBLE AS in_kind -- The face added in its place.
FROM in_turn
WHERE face_before > 0
