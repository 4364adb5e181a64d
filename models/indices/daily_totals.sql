-- One row for each index or sub-index and day with holdings: their returns and statistics, summed.
MODEL (
  name indices.daily_totals,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (index_id, level_date),
  audits (is_key(columns := (index_id, level_date)), holds(criterion := ABS(weight - 1) < 1e-9))
);

@join_as_written(TRUE);

WITH rated AS (
  SELECT holdings.index_id, level_date, holdings.bond_id, weight, drifted, market_value, local_return, unhedged_return,
    hedged_return, price_date, coupon_pct, relative_spread_pct, score, quote,
    (interest + principal + cash_interest + missed_cash) / start_value AS twin_cash, COALESCE(owed_face, face) / start_value AS twin_face
  FROM indices.holdings AS holdings
  LEFT JOIN (SELECT * FROM bonds.rating_history WHERE valid_until > @start_date AND valid_from <= @end_date) AS ratings
    ON ratings.bond_id = holdings.bond_id
    AND ratings.rating_rule = holdings.rating_rule
    AND @as_of(level_date, ratings)
  LEFT JOIN indices.twins AS twins
    ON twins.index_id = parent_id AND twins.rebalance_date = holdings.rebalance_date AND twins.bond_id = holdings.bond_id
    AND @as_of(level_date, twins)
)
SELECT
  index_id::TEXT, -- The index or sub-index.
  level_date::DATE, -- The day.
  SUM(CASE WHEN hedged_return + market_value IS NOT NULL THEN weight END)::DOUBLE AS weight, -- The weights of the bonds with a return, which must be 1.
  SUM(weight * local_return)::DOUBLE AS local_return, -- Since the rebalance, in the bonds' currencies.
  SUM(weight * unhedged_return)::DOUBLE AS unhedged_return, -- The same in the base currency.
  SUM(weight * hedged_return)::DOUBLE AS hedged_return, -- The same with forwards.
  @sum_if_whole(
    weight * (1 + local_return - twin_cash - IF(twin_face = 0, 0, twin_face * government_value))
  )::DOUBLE AS excess_return, -- The local return less that of the bonds' twins; NULL unless each has one.
  COUNT(*) FILTER (WHERE drifted <> 0)::INT AS bond_count, -- Bonds not yet repaid.
  COUNT(*) FILTER (WHERE drifted <> 0 AND price_date < level_date)::INT AS stale_price_count, -- Those at an earlier day's price.
  SUM(market_value)::DOUBLE AS market_value, -- Their value, in the base currency.
  @weighted_mean(coupon_pct, drifted)::DOUBLE AS coupon_pct, -- By drifted weight.
  @weighted_mean(yield_pct, drifted * macaulay_duration)::DOUBLE AS yield_pct, -- By drifted weight times duration.
  @weighted_mean(yield_to_worst_pct, drifted * duration_to_worst)::DOUBLE AS yield_to_worst_pct, -- By drifted weight times duration to the worst date.
  @weighted_means(
    drifted, macaulay_duration, modified_duration, rate_duration, convexity, g_spread_bp, z_spread_bp,
    asw_spread_bp, discount_margin_bp, relative_spread_pct
  ),
  @weighted_mean(score, drifted)::DOUBLE AS rating_score, -- By drifted weight.
  (ARRAY_AGG(bond_id) FILTER (WHERE yield_pct > 100))::TEXT[] AS extreme_bond_ids -- The bonds that yield over 100%.
FROM @valued(rated, government_value) AS figures
GROUP BY index_id, level_date;

@join_as_written(FALSE);
