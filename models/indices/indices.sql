-- One row for each index and sub-index.
MODEL (
  name indices.indices,
  kind FULL,
  grain index_id,
  tags [published],
  audits (is_key(columns := (index_id)))
);

WITH family AS (
  SELECT index_id, index_id AS parent_id, CAST(NULL AS TEXT) AS attribute, CAST(NULL AS TEXT) AS group_name
  FROM staging.rulebooks
  UNION
  SELECT index_id, parent_id, attribute, group_name
  FROM indices.members
  WHERE is_rebalance
), definitions AS (
  SELECT index_id, definition
  FROM raw.rulebooks
), month_ends AS (
  SELECT index_id, MAX(level_date) AS last_month_end FROM indices.index_days WHERE is_month_end GROUP BY index_id
)
SELECT
  family.index_id::TEXT, -- The rulebook's file name, or ID/COLUMN/VALUE for a sub-index.
  COALESCE(name || ': ' || group_name, name)::TEXT AS name, -- The index's name.
  parent_id::TEXT, -- The rulebook's index; the same as index_id unless this is a sub-index.
  attribute::TEXT AS breakdown_column, -- The column of bonds that a sub-index selects on.
  group_name::TEXT AS breakdown_value, -- The value that it selects.
  base_currency::TEXT, -- The currency of its levels and market values.
  base_date::DATE, -- Its first day.
  base_level::DOUBLE, -- Its level on that day.
  calendar::TEXT, -- The calendar of its days.
  price_side::TEXT, -- bid, mid or ask.
  settlement::TEXT, -- next_day or same_day.
  definition::TEXT AS rulebook, -- JSON: every key of the rulebook as built, with its defaults filled in.
  last_month_end::DATE -- Its latest day that is a month's last business day.
FROM family
JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = family.parent_id
JOIN definitions ON definitions.index_id = family.parent_id
LEFT JOIN month_ends ON month_ends.index_id = family.parent_id
