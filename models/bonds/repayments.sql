-- One row for each day on which a bond repays some of its face, or may, with the interest accrued
-- on what it repays.
MODEL (
  name bonds.repayments,
  kind FULL,
  grain (bond_id, due_date, flow_type),
  audits (is_key(columns := (bond_id, due_date, flow_type)), holds(criterion := fraction > 0 AND fraction <= 1))
);

WITH stated AS (
  SELECT bond_id, event_type AS flow_type, event_date AS due_date, known_date, 1 AS notice_days, fraction, price
  FROM staging.events
  WHERE event_type <> 'default'
  UNION ALL
  SELECT bond_id, 'option', valid_from, NULL, notice_days, 1, price FROM staging.calls
  UNION ALL
  SELECT bond_id, 'reset', leg_start, NULL, 1, 1, 100 FROM bonds.legs WHERE leg = 2
  UNION ALL
  SELECT bond_id, 'maturity', final_date, NULL, 1, 1, redemption_price
  FROM bonds.lifetimes JOIN staging.bonds USING (bond_id)
  WHERE final_date IS NOT NULL
), in_periods AS (
  -- No interest accrues from maturity on.
  SELECT stated.*, pieces.* EXCLUDE (bond_id), @years_gone(pieces, due_date) AS years_gone
  FROM stated
  LEFT JOIN bonds.accrual_pieces AS pieces ON pieces.bond_id = stated.bond_id AND @as_of(due_date, pieces)
  WHERE flow_type <> 'option' OR pieces.bond_id IS NOT NULL
)
SELECT
  bond_id::TEXT, -- The bond.
  due_date::DATE, -- The day.
  flow_type::TEXT, -- sinking, paydown, call or maturity; option, for a call that the issuer may make; or reset, where a fixed rate ends.
  known_date::DATE, -- The day from which yields count it; NULL if it is in the bond's terms.
  notice_days::INT, -- The fewest days before it that a buyer settles, for it to count.
  fraction::DOUBLE, -- The part of the face then outstanding that it repays.
  price::DOUBLE, -- The clean price of that part.
  period_end::DATE, -- The end of the coupon period that it falls in; NULL from maturity on.
  (period_years - years_gone)::DOUBLE AS years_to_period_end, -- The time left of that period.
  COALESCE(@years_accrued(placed, due_date), 0)::DOUBLE AS accrued_years, -- Its accrued interest is the rate times this,
  COALESCE(
    IF(due_date >= entitlement_date, -@years_left(placed, due_date), @years_accrued(placed, due_date)), 0
  )::DOUBLE AS ex_dividend_years -- or times this, for a holder whose coupon is counted apart.
FROM in_periods AS placed
