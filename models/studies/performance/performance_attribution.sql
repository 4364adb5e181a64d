-- One row for each study, benchmark, period and group: its part in the gap between the index's
-- return and the benchmark's. A period's allocation and selection sum to that gap.
MODEL (
  name studies.performance_attribution,
  kind FULL,
  grain (study_id, benchmark, period, group_name),
  tags [published],
  audits (is_key(columns := (study_id, benchmark, period, group_name)), effects_sum_to_the_gap)
);

WITH months AS (
  SELECT
    matched.*,
    COALESCE(SUM(index_weight * index_return) OVER same_day, 0) AS own_total,
    -- A benchmark that was empty for part of the period can have a return and no weights.
    IF(SUM(benchmark_weight) OVER same_day > 0, SUM(index_weight) OVER same_day * benchmark_weight, index_weight) AS neutral_weight,
    SUM(contribution) OVER same_day AS other_total,
    -- A group that the benchmark lacks is judged against the matched benchmark as a whole.
    COALESCE(
      benchmark_return,
      SUM(index_weight * benchmark_return) OVER same_day
        / NULLIF(SUM(IF(benchmark_return IS NULL, 0, index_weight)) OVER same_day, 0),
      0
    ) AS yardstick
  FROM studies.matched_groups AS matched
  WHERE ends_period
  WINDOW same_day AS (PARTITION BY study_id, benchmark, level_date)
), in_periods AS (
  SELECT months.*, 'all' AS period FROM months
  UNION ALL
  SELECT months.*, CAST(YEAR(level_date) AS TEXT) FROM months
), whole_periods AS (
  SELECT study_id, source_id, period, COUNT(*) AS month_count,
    MIN(start_date) AS first_day, MAX(level_date) AS last_day,
    EXP(SUM(LN(1 + own_total))) - 1 AS own_return, EXP(SUM(LN(1 + other_total))) - 1 AS other_return
  FROM (SELECT DISTINCT study_id, source_id, period, start_date, level_date, own_total, other_total FROM in_periods) AS totals
  GROUP BY study_id, source_id, period
), linked AS (
  SELECT in_periods.*, month_count, first_day, last_day, own_return - other_return AS return_gap,
    @log_gap_ratio(own_total, other_total) / @log_gap_ratio(own_return, other_return) AS link
  FROM in_periods
  JOIN whole_periods USING (study_id, source_id, period)
)
SELECT
  study_id::TEXT, -- The study.
  source_id::TEXT AS benchmark, -- The benchmark, unmatched.
  period::TEXT, -- all, or a year.
  group_name::TEXT, -- A value of the study's match_by column.
  first_day::DATE AS start_date, -- The rebalance from which the period runs: later than in the summary if the benchmark starts within a month.
  last_day::DATE AS end_date, -- Its last day.
  (SUM(index_weight) / month_count)::DOUBLE AS index_weight, -- The group's mean weight in the index.
  (SUM(benchmark_weight) / month_count)::DOUBLE AS benchmark_weight, -- Its mean weight in the benchmark.
  SUM(link * (
    index_weight * (yardstick - other_total) - contribution + neutral_weight * other_total
  ))::DOUBLE AS allocation, -- The gain from holding more or less of the group than the benchmark does.
  SUM(link * index_weight * COALESCE(index_return - yardstick, 0))::DOUBLE AS selection, -- The gain from which of its bonds the index holds.
  MAX(return_gap)::DOUBLE AS return_gap -- The index's return over the period less the benchmark's; the same for each group.
FROM linked
GROUP BY study_id, source_id, period, group_name, month_count, first_day, last_day
