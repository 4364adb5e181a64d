-- One row for each rule that would keep a bond out of an index if it rebalanced on its last day.
MODEL (
  name indices.index_projected_exclusions,
  kind VIEW,
  grain (index_id, bond_id, rule),
  tags [published],
  audits (is_key(columns := (index_id, bond_id, rule)))
);

SELECT
  failures.index_id::TEXT, -- The index.
  days.level_date::DATE, -- Its last day.
  failures.bond_id::TEXT, -- The bond.
  failures.rule::TEXT, -- The rule, as in index_exclusions.
  failures.detail::TEXT -- Why it fails, in words.
FROM indices.rule_failures AS failures
JOIN indices.index_days AS days
  ON days.index_id = failures.index_id AND days.level_date = failures.review_date
WHERE days.is_last_day
