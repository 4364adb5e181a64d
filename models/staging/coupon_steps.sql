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
  coupon_pct::DOUBLE, -- A fixed bond's coupon, per cent a year.
  margin_pct::DOUBLE -- A floater's margin, per cent.
FROM raw.coupon_steps
