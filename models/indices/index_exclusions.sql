-- One row for each rule that kept a bond out of an index on a rebalance date. Bonds not yet issued,
-- or gone for over a month and at the last rebalance, are left out.
MODEL (
  name indices.index_exclusions,
  kind VIEW,
  grain (index_id, rebalance_date, bond_id, rule),
  tags [published, daily]
);

SELECT
  failures.index_id::TEXT, -- The index.
  failures.review_date::DATE AS rebalance_date, -- The day of the rebalance.
  failures.bond_id::TEXT, -- The bond.
  failures.rule::TEXT, -- issued (after the cut-off), outstanding, performing, priced, maturity, size, grade, include.COLUMN or exclude.COLUMN.
  failures.detail::TEXT -- Why it fails, in words.
FROM indices.rule_failures AS failures
JOIN indices.index_days AS days
  ON days.index_id = failures.index_id AND days.level_date = failures.review_date
WHERE days.is_rebalance
