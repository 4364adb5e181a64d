-- One row for each index and business day, with its total-return levels.
MODEL (
  name indices.index_levels,
  kind FULL,
  grain (index_id, level_date),
  tags [published],
  depends_on (indices.selections),
  audits (
    is_key(columns := (index_id, level_date)),
    no_day_is_missing,
    every_holding_is_counted,
    not_null(columns := (local_level, unhedged_level, hedged_level))
  )
);

WITH no_curves AS (
  SELECT NULL::TEXT AS index_id, NULL::DATE AS level_date, NULL::DOUBLE AS excess_level WHERE FALSE
), since_rebalance AS (
  -- With no holdings, the level stays flat.
  SELECT
    family.index_id,
    family.base_level,
    days.level_date,
    days.is_rebalance,
    1 + COALESCE(totals.local_return, 0) AS local_growth,
    1 + COALESCE(totals.unhedged_return, 0) AS unhedged_growth,
    1 + COALESCE(totals.hedged_return, 0) AS hedged_growth,
    excess.excess_level
  FROM indices.indices AS family
  JOIN indices.index_days AS days ON days.index_id = family.parent_id
  LEFT JOIN indices.daily_totals AS totals
    ON totals.index_id = family.index_id AND totals.level_date = days.level_date
  LEFT JOIN @union_of('_excess_levels', no_curves) AS excess
    ON excess.index_id = family.index_id AND excess.level_date = days.level_date
), chained AS (
  SELECT
    index_id,
    level_date,
    base_level * @chained(local_growth, index_id) AS local_level,
    base_level * @chained(unhedged_growth, index_id) AS unhedged_level,
    base_level * @chained(hedged_growth, index_id) AS hedged_level,
    excess_level
  FROM since_rebalance
)
SELECT
  index_id::TEXT, -- The index.
  level_date::DATE, -- The day.
  local_level::DOUBLE, -- The level with each bond's return in its own currency.
  unhedged_level::DOUBLE, -- The level in the base currency.
  hedged_level::DOUBLE, -- The level in the base currency, hedged with one-month forwards.
  (local_level / NULLIF(LAG(local_level) OVER by_day, 0) - 1)::DOUBLE AS local_return, -- The day's change in local_level, as a fraction; NULL on the base date.
  (unhedged_level / NULLIF(LAG(unhedged_level) OVER by_day, 0) - 1)::DOUBLE AS unhedged_return, -- The same for unhedged_level.
  (hedged_level / NULLIF(LAG(hedged_level) OVER by_day, 0) - 1)::DOUBLE AS hedged_return, -- The same for hedged_level.
  excess_level::DOUBLE -- The level of the local return less that of the same cash flows on the government curve; NULL without that curve.
FROM chained
WINDOW by_day AS (PARTITION BY index_id ORDER BY level_date)
