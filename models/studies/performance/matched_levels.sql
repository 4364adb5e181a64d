-- One row for each matched benchmark and day: the benchmark's groups, held at the index's weights
-- of each rebalance. Groups that the benchmark lacks are left out, and the rest rescaled.
MODEL (
  name studies.matched_levels,
  kind FULL,
  grain (study_id, benchmark, level_date),
  tags [published],
  audits (is_key(columns := (study_id, benchmark, level_date)), not_null(columns := (level)))
);

WITH weighted AS (
  SELECT matched.*, totals.yield_pct, totals.macaulay_duration, totals.g_spread_bp, totals.z_spread_bp,
    totals.asw_spread_bp, totals.discount_margin_bp, totals.relative_spread_pct, totals.mean_spread_pct,
    matched.index_weight * totals.drift AS drifted
  FROM studies.matched_groups AS matched
  LEFT JOIN studies.group_totals AS totals
    ON totals.study_id = matched.study_id
    AND totals.index_id = matched.source_id
    AND totals.group_name = matched.group_name
    AND totals.level_date = matched.source_date
), summed AS (
  SELECT
    study_id,
    benchmark,
    level_date,
    is_rebalance,
    CONCAT_WS(CHR(31), study_id, benchmark) AS series_key,
    1 + COALESCE(@weighted_mean(benchmark_return, index_weight), 0) AS growth,
    SUM(IF(benchmark_return IS NULL, index_weight, 0)) AS unmatched_weight,
    @weighted_mean(yield_pct, drifted * macaulay_duration) AS yield_pct,
    @weighted_means(drifted, g_spread_bp, z_spread_bp, asw_spread_bp, discount_margin_bp, relative_spread_pct),
    @weighted_mean(mean_spread_pct, index_weight) AS mean_spread_pct
  FROM weighted
  GROUP BY study_id, benchmark, level_date, is_rebalance
)
SELECT
  study_id::TEXT, -- The study.
  benchmark::TEXT, -- BENCHMARK/matched.
  level_date::DATE, -- A day of the index.
  (100 * @chained(growth, series_key))::DOUBLE AS level, -- The level of the study's series, from 100.
  unmatched_weight::DOUBLE, -- The index's weight in groups that the benchmark lacks.
  yield_pct::DOUBLE, -- The mean yield, per cent.
  g_spread_bp::DOUBLE, -- The mean G-spread.
  z_spread_bp::DOUBLE, -- The mean Z-spread.
  asw_spread_bp::DOUBLE, -- The mean asset-swap spread.
  discount_margin_bp::DOUBLE, -- The mean discount margin.
  relative_spread_pct::DOUBLE, -- The mean of ask less bid over mid, per cent.
  mean_spread_pct::DOUBLE -- The same with equal weights inside each group.
FROM summed
