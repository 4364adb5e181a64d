-- One row for each index or sub-index and day with holdings: their returns and statistics, summed.
MODEL (
  name indices.daily_totals,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (index_id, level_date),
  audits (is_key(columns := (index_id, level_date)), holds(criterion := ABS(weight - 1) < 1e-9))
);

WITH weighted AS (
  SELECT
    members.index_id AS member_of,
    members.weight AS start_weight,
    members.weight * holdings.drift AS drifted,
    holdings.*,
    ratings.score
  FROM indices.holdings AS holdings
  JOIN indices.members AS members
    ON members.parent_id = holdings.index_id
    AND members.review_date = holdings.rebalance_date
    AND members.bond_id = holdings.bond_id
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = holdings.index_id
  LEFT JOIN bonds.rating_history AS ratings
    ON ratings.bond_id = holdings.bond_id
    AND ratings.rating_rule = rulebooks.rating_rule
    AND @as_of(holdings.level_date, ratings)
  WHERE holdings.level_date BETWEEN @start_date AND @end_date
)
SELECT
  member_of::TEXT AS index_id, -- The index or sub-index.
  level_date::DATE, -- The day.
  SUM(start_weight)::DOUBLE AS weight, -- The weights counted, which must be 1.
  SUM(start_weight * local_return)::DOUBLE AS local_return, -- Since the rebalance, in the bonds' currencies.
  SUM(start_weight * unhedged_return)::DOUBLE AS unhedged_return, -- The same in the base currency.
  SUM(start_weight * hedged_return)::DOUBLE AS hedged_return, -- The same with forwards.
  COUNT(*) FILTER (WHERE drift <> 0)::INT AS bond_count, -- Bonds not yet repaid.
  COUNT(*) FILTER (WHERE drift <> 0 AND today.price_date < level_date)::INT AS stale_price_count, -- Those at an earlier day's price.
  SUM(market_value)::DOUBLE AS market_value, -- Their value, in the base currency.
  @weighted_mean(today.coupon_pct, drifted)::DOUBLE AS coupon_pct, -- By drifted weight.
  @weighted_mean(today.yield_pct, drifted * today.macaulay_duration)::DOUBLE AS yield_pct, -- By drifted weight times duration.
  @weighted_mean(today.macaulay_duration, drifted)::DOUBLE AS macaulay_duration, -- By drifted weight.
  @weighted_mean(today.modified_duration, drifted)::DOUBLE AS modified_duration, -- By drifted weight.
  @weighted_mean(today.rate_duration, drifted)::DOUBLE AS rate_duration, -- By drifted weight.
  @weighted_mean(today.convexity, drifted)::DOUBLE AS convexity, -- By drifted weight.
  @weighted_mean(today.discount_margin_bp, drifted)::DOUBLE AS discount_margin_bp, -- By drifted weight.
  @weighted_mean(today.relative_spread_pct, drifted)::DOUBLE AS relative_spread_pct, -- By drifted weight.
  @weighted_mean(score, drifted)::DOUBLE AS rating_score -- By drifted weight.
FROM weighted
LEFT JOIN bonds.valuations AS today
  ON today.basis = weighted.basis
  AND today.valuation_date = weighted.level_date
  AND today.bond_id = weighted.bond_id
GROUP BY member_of, level_date
