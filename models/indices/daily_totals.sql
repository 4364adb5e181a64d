-- One row for each index or sub-index and day with holdings: their returns and statistics, summed.
MODEL (
  name indices.daily_totals,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (index_id, level_date),
  audits (is_key(columns := (index_id, level_date)), holds(criterion := ABS(weight - 1) < 1e-9))
);

SELECT
  positions.index_id::TEXT, -- The index or sub-index.
  level_date::DATE, -- The day.
  SUM(positions.weight)::DOUBLE AS weight, -- The weights counted, which must be 1.
  SUM(positions.weight * local_return)::DOUBLE AS local_return, -- Since the rebalance, in the bonds' currencies.
  SUM(positions.weight * unhedged_return)::DOUBLE AS unhedged_return, -- The same in the base currency.
  SUM(positions.weight * hedged_return)::DOUBLE AS hedged_return, -- The same with forwards.
  COUNT(*) FILTER (WHERE drifted <> 0)::INT AS bond_count, -- Bonds not yet repaid.
  COUNT(*) FILTER (WHERE drifted <> 0 AND price_date < level_date)::INT AS stale_price_count, -- Those at an earlier day's price.
  SUM(market_value)::DOUBLE AS market_value, -- Their value, in the base currency.
  @weighted_mean(positions.coupon_pct, drifted)::DOUBLE AS coupon_pct, -- By drifted weight.
  @weighted_mean(positions.yield_pct, drifted * positions.macaulay_duration)::DOUBLE AS yield_pct, -- By drifted weight times duration.
  @weighted_mean(positions.yield_to_worst_pct, drifted * duration_to_worst)::DOUBLE AS yield_to_worst_pct, -- By drifted weight times duration to the worst date.
  @weighted_mean(positions.macaulay_duration, drifted)::DOUBLE AS macaulay_duration, -- By drifted weight.
  @weighted_mean(positions.modified_duration, drifted)::DOUBLE AS modified_duration, -- By drifted weight.
  @weighted_mean(positions.rate_duration, drifted)::DOUBLE AS rate_duration, -- By drifted weight.
  @weighted_mean(positions.convexity, drifted)::DOUBLE AS convexity, -- By drifted weight.
  @weighted_mean(positions.g_spread_bp, drifted)::DOUBLE AS g_spread_bp, -- By drifted weight.
  @weighted_mean(positions.z_spread_bp, drifted)::DOUBLE AS z_spread_bp, -- By drifted weight.
  @weighted_mean(positions.asw_spread_bp, drifted)::DOUBLE AS asw_spread_bp, -- By drifted weight.
  @weighted_mean(positions.discount_margin_bp, drifted)::DOUBLE AS discount_margin_bp, -- By drifted weight.
  @weighted_mean(positions.relative_spread_pct, drifted)::DOUBLE AS relative_spread_pct, -- By drifted weight.
  @weighted_mean(score, drifted)::DOUBLE AS rating_score -- By drifted weight.
FROM indices.positions AS positions
JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = positions.parent_id
LEFT JOIN bonds.rating_history AS ratings
  ON ratings.bond_id = positions.bond_id
  AND ratings.rating_rule = rulebooks.rating_rule
  AND @as_of(level_date, ratings)
WHERE level_date BETWEEN @start_date AND @end_date
GROUP BY positions.index_id, level_date
