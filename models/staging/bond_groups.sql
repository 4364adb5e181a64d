-- One row for each bond and each column of bonds that a rulebook uses, with the bond's group.
MODEL (
  name staging.bond_groups,
  kind FULL,
  grain (bond_id, attribute),
  audits (is_key(columns := (bond_id, attribute)))
);

SELECT
  bond_id::TEXT, -- The bond.
  attribute::TEXT, -- The column of bonds.
  COALESCE(value, 'unclassified')::TEXT AS group_name -- Its value there, or unclassified.
FROM raw.bond_attributes
