-- One row for each bond with a maturity, with the length of its life.
MODEL (
  name bonds.lengths,
  kind FULL,
  grain bond_id,
  audits (is_key(columns := (bond_id)))
);

SELECT
  bond_id::TEXT, -- The bond.
  MAX(years_from_issue)::DOUBLE AS years_in_all -- From issue to maturity, under its day count.
FROM bonds.coupon_periods
WHERE bond_id NOT IN (SELECT bond_id FROM bonds.perpetuals)
GROUP BY bond_id
