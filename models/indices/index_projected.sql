-- One row for each bond that an index holds on its last day, or would hold if it rebalanced then.
MODEL (
  name indices.index_projected,
  kind FULL,
  grain (index_id, bond_id),
  tags [published],
  audits (is_key(columns := (index_id, bond_id)))
);

WITH held_or_chosen AS (
  SELECT
    members.index_id,
    members.bond_id,
    days.level_date,
    MAX(members.weight) FILTER (WHERE review_date = days.rebalance_date) AS held_weight,
    MAX(members.weight) FILTER (WHERE review_date = days.level_date) AS chosen_weight
  FROM indices.members AS members
  JOIN indices.index_days AS days ON days.index_id = members.parent_id
  WHERE days.is_last_day AND review_date IN (days.rebalance_date, days.level_date)
  GROUP BY members.index_id, members.bond_id, days.level_date
)
SELECT
  index_id::TEXT, -- The index.
  bond_id::TEXT, -- The bond.
  level_date::DATE, -- The index's last day.
  COALESCE(chosen_weight, 0)::DOUBLE AS weight, -- Its weight if the index rebalanced on that day.
  COALESCE(held_weight, 0)::DOUBLE AS previous_weight, -- Its weight at the rebalance before that day.
  CASE
    WHEN held_weight IS NULL THEN 'enters' WHEN chosen_weight IS NULL THEN 'leaves' ELSE 'stays'
  END::TEXT AS change -- enters, stays or leaves.
FROM held_or_chosen
