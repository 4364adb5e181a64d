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

WITH announced AS (
  SELECT bond_id, 'coupon' AS payment_type, 1 AS turn, entitlement_date AS counted_date,
    coupon_date AS due_date, 0 AS fraction, 0 AS price, coupon AS interest
  FROM bonds.bond_coupons
  UNION ALL
  SELECT events.bond_id, event_type, CASE WHEN event_type = 'paydown' THEN 2 ELSE 3 END, event_date,
    event_date, fraction, price,
    CASE
      WHEN pieces.bond_id IS NULL THEN 0
      ELSE fraction * coupons.rate_pct * @interest_years(pieces, event_date)
    END
  FROM staging.events AS events
  LEFT JOIN bonds.accrual_pieces AS pieces
    ON pieces.bond_id = events.bond_id AND @as_of(event_date, pieces)
  LEFT JOIN bonds.bond_coupons AS coupons
    ON coupons.bond_id = pieces.bond_id AND coupons.coupon_date = pieces.period_end
  WHERE event_type <> 'default'
  UNION ALL
  SELECT bond_id, 'maturity', 4, final_date, final_date, 1, 100, 0
  FROM bonds.lifetimes
  WHERE final_date IS NOT NULL
), in_turn AS (
  SELECT
    announced.*,
    @product_before(1 - fraction, bond_id, counted_date, turn, due_date) AS face_before
  FROM announced
)
SELECT
  bond_id::TEXT, -- The bond.
  due_date::DATE, -- The day on which it is due.
  payment_type::TEXT, -- coupon, paydown, call or maturity.
  counted_date::DATE, -- It belongs to whoever's holding settled before this day.
  face_before::DOUBLE, -- The face left before it.
  (face_before * (1 - fraction))::DOUBLE AS face_after, -- The face left after it.
  price::DOUBLE, -- The clean price of the part repaid.
  (face_before * fraction * price)::DOUBLE AS principal, -- The principal paid, per 100.
  (face_before * interest)::DOUBLE AS interest -- The interest paid, per 100.
FROM in_turn
WHERE face_before > 0
