-- One row for each matched benchmark, day of the index, and group that either of them holds, with
-- both sides' weights and returns since the index's rebalance.
MODEL (
  name studies.matched_groups,
  kind FULL,
  grain (study_id, benchmark, level_date, group_name),
  audits (is_key(columns := (study_id, benchmark, level_date, group_name)))
);

WITH shared_days AS (
  SELECT study_id, benchmark, source_id, comparisons.index_id, level_date, rebalance_date,
    is_rebalance, is_last_day, is_quarterly
  FROM studies.comparisons AS comparisons
  JOIN indices.indices AS own ON own.index_id = comparisons.index_id
  JOIN indices.indices AS other ON other.index_id = comparisons.source_id
  JOIN indices.index_days AS days ON days.index_id = own.parent_id
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = own.parent_id
  WHERE origin = 'matched' AND days.level_date >= other.base_date
    AND (days.rebalance_date >= other.base_date OR days.is_rebalance)
), with_starts AS (
  -- The first shared rebalance is a base date: nothing has been held yet.
  SELECT study_id, benchmark, source_id, index_id, level_date, is_rebalance, is_last_day, is_quarterly,
    GREATEST(rebalance_date, MIN(level_date) OVER (PARTITION BY study_id, benchmark)) AS start_date
  FROM shared_days
), both_sides AS (
  SELECT days.*, totals.group_name, totals.weight AS index_weight, totals.group_return AS index_return,
    0 AS benchmark_weight, NULL AS benchmark_return, 0 AS contribution, NULL AS source_date, FALSE AS is_dropped
  FROM with_starts AS days
  JOIN studies.group_totals AS totals
    ON totals.study_id = days.study_id
    AND totals.index_id = days.index_id
    AND totals.level_date = days.level_date
  WHERE totals.group_name IS NOT NULL
  UNION ALL
  -- A benchmark can gain or lose a group within a quarter, which must not rewrite its earlier months.
  SELECT days.*, at_end.group_name, 0, NULL, IF(is_quarterly, at_start.next_weight, at_end.weight),
    CASE WHEN IF(is_quarterly, at_start.next_weight, at_end.weight) > 0 THEN at_end.level / at_start.level - 1 END,
    (at_end.points - at_start.points) / at_start.index_level, at_end.valid_from,
    is_quarterly AND days.level_date > days.start_date AND at_start.next_weight > 0 AND at_end.weight = 0
  FROM with_starts AS days
  JOIN studies.group_levels AS at_end
    ON at_end.study_id = days.study_id
    AND at_end.index_id = days.source_id
    AND @as_of(days.level_date, at_end)
  JOIN studies.group_levels AS at_start
    ON at_start.study_id = days.study_id
    AND at_start.index_id = days.source_id
    AND at_start.group_name = at_end.group_name
    AND @as_of(days.start_date, at_start)
)
SELECT
  study_id::TEXT, -- The study.
  benchmark::TEXT, -- The matched benchmark.
  level_date::DATE, -- The day.
  group_name::TEXT, -- The group.
  source_id::TEXT, -- The benchmark that is being matched.
  MAX(source_date)::DATE AS source_date, -- Its latest day.
  start_date::DATE, -- The day from which the returns run.
  is_rebalance::BOOLEAN, -- Whether the index rebalances at the close.
  (level_date > start_date AND (is_rebalance OR is_last_day))::BOOLEAN AS ends_period, -- Whether a holding period ends.
  SUM(index_weight)::DOUBLE AS index_weight, -- The group's weight in the index.
  IF(level_date > start_date, MAX(index_return), 0)::DOUBLE AS index_return, -- Its return there.
  SUM(benchmark_weight)::DOUBLE AS benchmark_weight, -- Its weight in the benchmark.
  MAX(benchmark_return)::DOUBLE AS benchmark_return, -- Its return there; NULL if the benchmark lacks it.
  BOOL_OR(is_dropped)::BOOLEAN AS is_dropped, -- Whether the benchmark has lost it since the quarter began.
  SUM(contribution)::DOUBLE AS contribution -- Its part of the benchmark's return.
FROM both_sides
GROUP BY study_id, benchmark, level_date, group_name, source_id, start_date, is_rebalance, is_last_day
