-- One row for each index or sub-index and day, from the first rebalance at which every bond has a twin.
-- A later rebalance with no return breaks the chain for good.
MODEL (
  name indices.chained_excess_levels,
  kind VIEW,
  grain (index_id, level_date)
);

WITH days AS (
  -- With no holdings, the level stays flat.
  SELECT family.index_id, base_level, days.level_date, is_rebalance,
    IF(totals.weight IS NULL, 1, 1 + excess_return) AS growth,
    MIN(CASE WHEN excess_return IS NOT NULL THEN rebalance_date END) OVER whole AS first_covered,
    MIN(CASE WHEN totals.weight IS NOT NULL AND excess_return IS NULL THEN days.level_date END) OVER whole AS first_missing
  FROM indices.indices AS family
  JOIN indices.index_days AS days ON days.index_id = family.parent_id
  LEFT JOIN indices.daily_totals AS totals
    ON totals.index_id = family.index_id AND totals.level_date = days.level_date
  WINDOW whole AS (PARTITION BY family.index_id)
), started AS (
  SELECT index_id, base_level, level_date, is_rebalance, IF(level_date = first_covered, 1, growth) AS excess_growth
  FROM days
  WHERE level_date >= first_covered OR COALESCE(first_missing, DATE '9999-12-31') > first_covered
)
SELECT
  index_id::TEXT, -- The index or sub-index.
  level_date::DATE, -- The day.
  CASE
    WHEN NOT BOOL_OR(is_rebalance AND excess_growth IS NULL) OVER (PARTITION BY index_id ORDER BY level_date)
    THEN base_level * @chained(excess_growth, index_id)
  END::DOUBLE AS excess_level -- Its excess returns, chained.
FROM started
