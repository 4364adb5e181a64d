-- One row for each bond and each column of bonds that a rulebook uses, with the bond's group.
-- Values that differ only in case are one group, spelled as for its oldest bond.
MODEL (
  name staging.bond_groups,
  kind FULL,
  grain (bond_id, attribute),
  audits (is_key(columns := (bond_id, attribute)))
);

SELECT
  bonds.bond_id::TEXT, -- The bond.
  attribute::TEXT, -- The column of bonds.
  FIRST_VALUE(COALESCE(value, 'unclassified')) OVER (
    PARTITION BY attribute, LOWER(COALESCE(value, 'unclassified')) ORDER BY COALESCE(issue_date, first_price_date) NULLS LAST, bonds.bond_id
  )::TEXT AS group_name -- Its value there, or unclassified.
FROM raw.bond_attributes AS attributes
JOIN staging.bonds AS bonds ON bonds.bond_id = attributes.bond_id
LEFT JOIN raw.undated_bonds AS undated ON undated.bond_id = attributes.bond_id
