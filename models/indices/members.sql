-- One row for each bond chosen at a review, in its index and again in each of its sub-indices.
MODEL (
  name indices.members,
  kind INCREMENTAL_BY_TIME_RANGE (time_column review_date),
  grain (index_id, review_date, bond_id),
  audits (
    is_key(columns := (index_id, review_date, bond_id)),
    weights_sum_to_one(date_column := review_date)
  )
);

WITH with_breakdowns AS (
  SELECT index_id AS parent_id, CAST(NULL AS TEXT) AS attribute, CAST(NULL AS TEXT) AS group_name,
    review_date, bond_id, weight
  FROM indices.selections
  UNION ALL
  SELECT selections.index_id, breakdowns.attribute, bond_groups.group_name,
    review_date, selections.bond_id, weight
  FROM indices.selections AS selections
  JOIN raw.breakdowns AS breakdowns ON breakdowns.index_id = selections.index_id
  JOIN staging.bond_groups AS bond_groups
    ON bond_groups.bond_id = selections.bond_id AND bond_groups.attribute = breakdowns.attribute
)
SELECT
  COALESCE(parent_id || '/' || attribute || '/' || group_name, parent_id)::TEXT AS index_id, -- The index or sub-index.
  review_date::DATE, -- The day of the review.
  bond_id::TEXT, -- The bond.
  parent_id::TEXT, -- The rulebook's index.
  attribute::TEXT, -- The column of a sub-index's breakdown.
  group_name::TEXT, -- The sub-index's value in that column.
  days.is_rebalance::BOOLEAN, -- Whether the review takes effect, or is only a projection.
  (weight / SUM(weight) OVER (PARTITION BY parent_id, attribute, group_name, review_date))::DOUBLE AS weight -- The bond's share.
FROM with_breakdowns
JOIN indices.index_days AS days ON days.index_id = parent_id AND days.level_date = review_date
WHERE (days.is_rebalance OR days.is_last_day) AND review_date BETWEEN @start_date AND @end_date
