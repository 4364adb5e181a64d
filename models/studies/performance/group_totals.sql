-- One row for each index in a study, each group of its bonds, and each day on which it holds some.
-- The group NULL is the whole index.
MODEL (
  name studies.group_totals,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (study_id, index_id, level_date, group_name),
  audits (
    unique_combination_of_columns(columns := (study_id, index_id, level_date, group_name)),
    holds(criterion := weight > 0 AND weight < 1 + 1e-9)
  )
);

@join_as_written(TRUE);

WITH studied AS (
  SELECT study_id, index_id, series, match_by FROM studies.comparisons
  UNION
  SELECT study_id, source_id, series, match_by FROM studies.comparisons WHERE origin = 'index'
), groupings AS (
  SELECT *, FALSE AS is_by_group FROM studied
  UNION ALL
  SELECT *, TRUE FROM studied
), grouped AS (
  SELECT
    studied.study_id,
    CASE WHEN is_by_group THEN bond_groups.group_name END AS bond_group,
    holdings.index_id, level_date, weight, drifted, quote,
    @of_series(studied.series, 'return') AS bond_return,
    IF(drifted <> 0, relative_spread_pct, NULL) AS live_spread_pct
  FROM indices.holdings AS holdings
  JOIN groupings AS studied ON holdings.index_id = studied.index_id
  LEFT JOIN staging.bond_groups AS bond_groups
    ON bond_groups.bond_id = holdings.bond_id AND bond_groups.attribute = studied.match_by
  WHERE NOT is_by_group OR bond_groups.group_name IS NOT NULL
)
SELECT
  study_id::TEXT, -- The study.
  index_id::TEXT, -- The index or a benchmark.
  level_date::DATE, -- The day.
  bond_group::TEXT AS group_name, -- The bonds' value in match_by; NULL for them all.
  SUM(weight)::DOUBLE AS weight, -- The group's weight at the rebalance.
  @weighted_mean(bond_return, weight)::DOUBLE AS group_return, -- Its return since then.
  (SUM(drifted) / SUM(weight))::DOUBLE AS drift, -- Its bonds' value over their value then.
  @weighted_mean(yield_pct, drifted * macaulay_duration)::DOUBLE AS yield_pct, -- By drifted weight times duration.
  @weighted_means(
    drifted, macaulay_duration, g_spread_bp, z_spread_bp, asw_spread_bp, discount_margin_bp
  ),
  @weighted_mean(live_spread_pct, drifted)::DOUBLE AS relative_spread_pct, -- By drifted weight.
  COUNT(live_spread_pct)::INT AS quoted_count, -- The bonds with a bid and an ask.
  AVG(live_spread_pct)::DOUBLE AS mean_spread_pct, -- Their relative spreads' plain mean.
  STDDEV_SAMP(live_spread_pct)::DOUBLE AS spread_deviation_pct -- And their sample deviation.
FROM @valued(grouped) AS figures
GROUP BY study_id, index_id, level_date, bond_group;

@join_as_written(FALSE);
