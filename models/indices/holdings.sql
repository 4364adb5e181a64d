-- One row for each bond that an index or sub-index holds during a day, with its price and its
-- returns since the rebalance. It is worked out where it is read, which is quicker than storing it.
MODEL (
  name indices.holdings,
  kind EMBEDDED,
  grain (index_id, level_date, bond_id)
);

WITH days AS (
  -- days_key joins a position to the days of its month in its bond's market.
  SELECT @key_of(CONCAT(days.index_id, days.roll_date, market_key)) AS days_key,
    days.level_date AS valuation_date, settlement_date, is_rebalance OR is_month_end OR is_last_day AS is_review, price_side,
    rating_rule, fixing_pct, lacks_fixing, government_key, zero_key, zero_curve, spot, spot_return, forward_return
  FROM indices.index_days AS days
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = days.index_id
  JOIN bonds.market_days AS market ON market_date = days.level_date
  LEFT JOIN indices.hedges AS hedges
    ON hedges.index_id = days.index_id AND hedges.level_date = days.level_date AND hedges.currency = market.currency
), accruing AS (
  -- A month's settlements span under 40 days.
  SELECT positions.*, stretches.* EXCLUDE (bond_id), @key_of(CONCAT(parent_id, roll_date, market_key)) AS days_key
  FROM indices.positions AS positions
  JOIN bonds.stretches AS stretches
    ON stretches.bond_id = positions.bond_id AND valid_until > first_settlement_date AND valid_from < first_settlement_date + 40
), priced AS (
  SELECT accruing.*, days.* EXCLUDE (days_key), price_date, is_reviewed, relative_spread_pct,
    @on_side(price_side) AS clean_price
  FROM accruing
  JOIN days
    ON days.days_key = accruing.days_key
    AND days.valuation_date >= paid_from AND days.valuation_date < paid_until
    AND @as_of(settlement_date, accruing)
  JOIN indices.latest_prices AS prices ON prices.bond_id = accruing.bond_id AND prices.valuation_date = days.valuation_date
), no_cash AS (
  SELECT NULL::TEXT AS holder, NULL::DATE AS level_date, NULL::TEXT AS payer, NULL::DOUBLE AS earned WHERE FALSE
), closed AS (
  SELECT today.*, COALESCE(earned, 0) AS cash_interest, COALESCE(redemption_price, clean_price * COALESCE(index_ratio, 1)) AS end_clean,
    IF(face = 0, 0, accrued) AS end_accrued,
    (@worth_with(today, today) + COALESCE(earned, 0)) / start_dirty AS growth
  FROM @with_accrued(priced) AS today
  LEFT JOIN @union_of('_cash_interest', no_cash) AS cash
    ON cash.holder = today.parent_id AND cash.level_date = today.valuation_date AND cash.payer = today.bond_id
), with_value AS (
  SELECT closed.*, face * (end_clean + end_accrued) AS end_value FROM closed
)
SELECT
  index_id::TEXT, -- The index or sub-index.
  parent_id::TEXT, -- The rulebook's index.
  valuation_date::DATE AS level_date, -- The day.
  bond_id::TEXT, -- The bond.
  rebalance_date::DATE, -- The day on which it was chosen.
  (is_review AND is_reviewed)::BOOLEAN AS is_review, -- Whether the day is the index's first, its last, or a month end.
  rating_rule::TEXT, -- How the index makes one rating of several.
  weight::DOUBLE, -- The bond's weight at the rebalance.
  price_date::DATE, -- The day of its latest price.
  coupon_pct::DOUBLE, -- Its current coupon, per cent.
  quote, -- What the kernel needs to value it.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  (end_value / 100 * amount * spot)::DOUBLE AS market_value, -- The face left, in the base currency.
  (weight * end_value / start_dirty * (1 + spot_return))::DOUBLE AS drifted, -- The weight, grown with that value.
  ((end_clean - start_clean) / start_dirty)::DOUBLE AS price_return, -- From the clean price.
  ((interest + cash_interest + in_kind * end_clean + face * end_accrued - (start_dirty - start_clean)) / start_dirty)::DOUBLE AS coupon_return, -- From interest received, in cash or in kind, accrued, and earned on cash.
  ((principal - (1 + in_kind - face) * end_clean) / start_dirty)::DOUBLE AS paydown_return, -- From principal repaid at another price than the last.
  (growth - 1)::DOUBLE AS local_return, -- In its own currency.
  (growth * (1 + spot_return) - 1)::DOUBLE AS unhedged_return, -- In the base currency.
  (growth * (1 + spot_return) - 1 + closed_hedge_return + hedge_size * forward_return)::DOUBLE AS hedged_return, -- The same with forwards.
  settlement_date::DATE, -- The day to which interest is accrued.
  COALESCE(redemption_price, clean_price)::DOUBLE AS clean_price, -- Its latest price on the index's side, or the price at which it was repaid.
  end_accrued::DOUBLE AS accrued, -- Accrued interest, per 100 of face; 0 once it is repaid.
  CASE WHEN face > 0 THEN index_ratio END::DOUBLE AS index_ratio, -- A linked bond's uplift, until it is repaid.
  in_kind::DOUBLE, -- The face received as coupons in kind.
  face::DOUBLE, -- What is left of a face of 1 held at the rebalance.
  interest::DOUBLE, -- The interest received since then, per 100 of that face.
  principal::DOUBLE, -- The principal received since then, per 100 of that face.
  spot::DOUBLE, -- Units of the base currency for one of the bond's.
  hedge_size::DOUBLE, -- The amount sold forward, for each 1 of value at the rebalance.
  forward_return::DOUBLE, -- The gain from having sold 1 forward.
  closed_hedge_return::DOUBLE, -- The gain on the hedges of earlier months since the rebalance.
  cash_interest::DOUBLE -- What the cash received has earned, per 100 of face at the rebalance.
FROM with_value
