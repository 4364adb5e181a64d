-- One row for each change in a bond's coupon or margin.
MODEL (
  name staging.coupon_steps,
  kind FULL,
  grain (bond_id, valid_from),
  audits (is_key(columns := (bond_id, valid_from)))
);

SELECT
  bond_id::TEXT, -- The bond.
  from_date::DATE AS valid_from, -- The step holds for periods that start on or after this day,
  @valid_until(from_date, bond_id)::DATE AS valid_until, -- and before this one.
  (LAST_VALUE(coupon_pct IGNORE NULLS) OVER so_far)::DOUBLE AS coupon_pct, -- The fixed coupon, per cent a year, if a step has changed it.
  (LAST_VALUE(margin_pct IGNORE NULLS) OVER so_far)::DOUBLE AS margin_pct -- The margin, per cent, if a step has changed it.
FROM raw.coupon_steps
WINDOW so_far AS (PARTITION BY bond_id ORDER BY from_date)
