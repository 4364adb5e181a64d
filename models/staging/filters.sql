-- One row for each bond and each include or exclude rule, saying whether its value is listed.
MODEL (
  name staging.filters,
  kind FULL,
  grain (index_id, mode, attribute, bond_id),
  audits (is_key(columns := (index_id, mode, attribute, bond_id)))
);

SELECT
  filters.index_id::TEXT, -- The index.
  filters.mode::TEXT, -- include or exclude.
  filters.attribute::TEXT, -- The column of bonds that the rule reads.
  attributes.bond_id::TEXT, -- The bond.
  attributes.value::TEXT, -- Its value in that column.
  filters.listed::TEXT, -- The rule's list, in words.
  (COUNT(*) FILTER (WHERE filters.value = attributes.value) > 0)::BOOLEAN AS is_listed -- Whether the value is in the list.
FROM raw.filters AS filters
JOIN raw.bond_attributes AS attributes ON attributes.attribute = filters.attribute
GROUP BY
  filters.index_id, filters.mode, filters.attribute, attributes.bond_id, attributes.value,
  filters.listed
