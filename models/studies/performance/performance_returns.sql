-- One row for each study, benchmark and day on which both it and the index have a level.
MODEL (
  name studies.performance_returns,
  kind FULL,
  grain (study_id, benchmark, level_date),
  tags [published],
  audits (
    is_key(columns := (study_id, benchmark, level_date)),
    holds(criterion := previous_date IS NULL OR index_return + benchmark_return IS NOT NULL)
  )
);

WITH benchmark_levels AS (
  SELECT study_id, benchmark, levels.level_date, @of_series(series, 'level') AS level,
    totals.weight IS NOT NULL AS holds_bonds
  FROM studies.comparisons AS comparisons
  JOIN indices.index_levels AS levels ON levels.index_id = comparisons.source_id
  LEFT JOIN indices.daily_totals AS totals
    ON totals.index_id = levels.index_id AND totals.level_date = levels.level_date
  WHERE origin = 'index'
  UNION ALL
  SELECT study_id, benchmark, level_date, level, TRUE
  FROM studies.comparisons AS comparisons
  JOIN raw.benchmarks AS levels ON levels.series_id = comparisons.source_id
  WHERE origin = 'series'
  UNION ALL
  SELECT study_id, benchmark, level_date, level, unmatched_weight < 1 - 1e-9 FROM studies.matched_levels
), side_by_side AS (
  SELECT study_id, benchmark, risk_free_rate, holds_bonds, own.index_id, others.level_date, others.level AS other_level,
    @of_series(series, 'level') AS own_level,
    LAG(others.level_date) OVER (PARTITION BY study_id, benchmark ORDER BY others.level_date) AS previous_date
  FROM benchmark_levels AS others
  JOIN studies.comparisons AS comparisons USING (study_id, benchmark)
  JOIN indices.index_levels AS own
    ON own.index_id = comparisons.index_id AND own.level_date = others.level_date
)
SELECT
  study_id::TEXT, -- The study.
  benchmark::TEXT, -- An index, a series, or INDEX/matched.
  level_date::DATE, -- The day.
  previous_date::DATE, -- The day from which the returns run; NULL on the first.
  (100 * own_level / FIRST_VALUE(own_level) OVER by_day)::DOUBLE AS index_level, -- The index, from 100 on the first day.
  (100 * other_level / FIRST_VALUE(other_level) OVER by_day)::DOUBLE AS benchmark_level, -- The benchmark, likewise.
  (own_level / LAG(own_level) OVER by_day - 1)::DOUBLE AS index_return, -- The index's return.
  (other_level / LAG(other_level) OVER by_day - 1)::DOUBLE AS benchmark_return, -- The benchmark's.
  (
    IF(risk_free_rate IS NULL, 0, rates.rate_pct) * @days_between(previous_date, level_date) / 36000
  )::DOUBLE AS risk_free_return, -- The risk-free rate as of previous_date, on ACT/360.
  COALESCE(rates.rate_date < previous_date - stale_curve_days, FALSE)::BOOLEAN AS is_rate_stale, -- Whether that rate is older than the setting stale_curve_days.
  (own.weight IS NOT NULL AND holds_bonds)::BOOLEAN AS is_invested -- False if either index held no bonds, and so was flat.
FROM side_by_side
LEFT JOIN staging.daily_rates AS rates
  ON rates.rate_name = risk_free_rate AND rates.calendar_date = previous_date
LEFT JOIN (SELECT index_id, level_date, weight FROM indices.daily_totals) AS own USING (index_id, level_date)
CROSS JOIN raw.thresholds
WINDOW by_day AS (PARTITION BY study_id, benchmark ORDER BY level_date)
