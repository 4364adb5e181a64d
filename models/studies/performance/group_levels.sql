-- One row for each benchmark that is matched, each group that it ever holds, and each of its days.
-- With these, a group's return and contribution follow between any two days, so an index and its
-- benchmark need not rebalance on the same ones.
MODEL (
  name studies.group_levels,
  kind FULL,
  grain (study_id, index_id, group_name, valid_from),
  audits (is_key(columns := (study_id, index_id, group_name, valid_from)))
);

WITH groups_held AS (
  SELECT DISTINCT totals.study_id, totals.index_id, totals.group_name, comparisons.series
  FROM studies.group_totals AS totals
  JOIN studies.comparisons AS comparisons
    ON comparisons.study_id = totals.study_id AND comparisons.source_id = totals.index_id
  WHERE comparisons.origin = 'matched' AND totals.group_name IS NOT NULL
), since_rebalance AS (
  SELECT
    groups_held.study_id,
    groups_held.index_id,
    groups_held.group_name,
    CONCAT_WS(CHR(31), groups_held.study_id, groups_held.index_id, groups_held.group_name) AS series_key,
    days.level_date,
    days.is_rebalance,
    COALESCE(totals.weight, 0) AS weight,
    1 + COALESCE(totals.group_return, 0) AS growth,
    @of_series(series, 'level') AS start_level
  FROM groups_held
  JOIN indices.indices AS family ON family.index_id = groups_held.index_id
  JOIN indices.index_days AS days ON days.index_id = family.parent_id
  JOIN indices.index_levels AS levels
    ON levels.index_id = groups_held.index_id AND levels.level_date = days.rebalance_date
  LEFT JOIN studies.group_totals AS totals
    ON totals.study_id = groups_held.study_id
    AND totals.index_id = groups_held.index_id
    AND totals.group_name = groups_held.group_name
    AND totals.level_date = days.level_date
)
SELECT
  study_id::TEXT, -- The study.
  index_id::TEXT, -- The benchmark.
  group_name::TEXT, -- The group.
  level_date::DATE AS valid_from, -- The day.
  @valid_until(level_date, series_key)::DATE AS valid_until, -- The benchmark's next day.
  weight::DOUBLE, -- The group's weight at the benchmark's last rebalance; 0 if it holds none.
  COALESCE(LEAD(weight) OVER (PARTITION BY series_key ORDER BY level_date), weight)::DOUBLE AS next_weight, -- The same on the benchmark's next day.
  @chained(growth, series_key)::DOUBLE AS level, -- The group's own level, from 1.
  (start_level * weight * (growth - 1) + COALESCE(
    SUM(IF(is_rebalance, start_level * weight * (growth - 1), 0)) OVER (
      PARTITION BY series_key ORDER BY level_date ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ), 0
  ))::DOUBLE AS points, -- The index points that the group has added to the benchmark so far.
  (start_level * (1 + SUM(weight * (growth - 1)) OVER (PARTITION BY study_id, index_id, level_date)))::DOUBLE AS index_level -- The benchmark's level.
FROM since_rebalance
