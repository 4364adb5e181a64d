-- One row for each stated amount of a bond, with the days on which it is the latest.
MODEL (
  name staging.amounts,
  kind FULL,
  grain (bond_id, valid_from),
  audits (is_key(columns := (bond_id, valid_from)))
);

SELECT
  bond_id::TEXT, -- The bond.
  effective_date::DATE AS valid_from, -- The first day with this amount.
  @valid_until(effective_date, bond_id)::DATE AS valid_until, -- The first day with the next one.
  amount_outstanding::DOUBLE -- The face, in the bond's currency.
FROM raw.amounts
