-- One row for each bond that an index holds during a day, with its returns since the rebalance.
MODEL (
  name indices.holdings,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (index_id, level_date, bond_id),
  audits (
    is_key(columns := (index_id, level_date, bond_id)),
    not_null(columns := (price_return, coupon_return, local_return, hedged_return, market_value))
  )
);

WITH held AS (
  SELECT
    days.index_id,
    days.level_date,
    days.rebalance_date,
    days.basis,
    days.settlement_date,
    chosen.bond_id,
    chosen.amount,
    chosen.clean_price AS start_clean,
    chosen.dirty_price AS start_dirty,
    @hedge_size(chosen.yield_pct) AS hedge_size,
    COALESCE(receipts.face, 1) AS face,
    COALESCE(receipts.interest, 0) AS interest,
    COALESCE(receipts.principal, 0) AS principal,
    COALESCE(receipts.redemption_price, today.clean_price) AS end_clean,
    CASE WHEN receipts.face = 0 THEN 0 ELSE today.accrued END AS end_accrued,
    @worth_with(receipts, today) / chosen.dirty_price AS growth,
    today.price_date,
    hedges.rate_date AS fx_date,
    hedges.spot,
    hedges.spot_return,
    hedges.forward_return
  FROM indices.index_days AS days
  JOIN indices.selections AS chosen
    ON chosen.index_id = days.index_id AND chosen.review_date = days.rebalance_date
  LEFT JOIN indices.receipts AS receipts
    ON receipts.index_id = days.index_id
    AND receipts.level_date = days.level_date
    AND receipts.bond_id = chosen.bond_id
  LEFT JOIN bonds.valuations AS today
    ON today.basis = days.basis
    AND today.valuation_date = days.level_date
    AND today.bond_id = chosen.bond_id
  LEFT JOIN indices.hedges AS hedges
    ON hedges.index_id = days.index_id
    AND hedges.level_date = days.level_date
    AND hedges.currency = chosen.currency
  WHERE days.level_date BETWEEN @start_date AND @end_date
), with_value AS (
  SELECT held.*, face * (end_clean + end_accrued) AS end_value FROM held
)
SELECT
  index_id::TEXT, -- The rulebook's index.
  level_date::DATE, -- The day.
  bond_id::TEXT, -- The bond.
  rebalance_date::DATE, -- The day on which it was chosen.
  basis::TEXT, -- How the index values it.
  price_date::DATE, -- The day of its latest price.
  fx_date::DATE, -- The day of its latest exchange rate.
  (end_value / 100 * amount * spot)::DOUBLE AS market_value, -- The face left, in the base currency.
  (end_value / start_dirty * (1 + spot_return))::DOUBLE AS drift, -- That value over its value at the rebalance.
  ((end_clean - start_clean) / start_dirty)::DOUBLE AS price_return, -- From the clean price.
  ((interest + face * end_accrued - (start_dirty - start_clean)) / start_dirty)::DOUBLE AS coupon_return, -- From interest received and accrued.
  ((principal - (1 - face) * end_clean) / start_dirty)::DOUBLE AS paydown_return, -- From principal repaid at another price than the last.
  (growth - 1)::DOUBLE AS local_return, -- In its own currency.
  (growth * (1 + spot_return) - 1)::DOUBLE AS unhedged_return, -- In the base currency.
  (growth * (1 + spot_return) - 1 + hedge_size * forward_return)::DOUBLE AS hedged_return, -- The same with the forward.
  settlement_date::DATE, -- The day to which interest is accrued.
  end_clean::DOUBLE AS clean_price, -- Its latest price on the index's side, or the price at which it was repaid.
  end_accrued::DOUBLE AS accrued, -- Accrued interest, per 100 of face; 0 once it is repaid.
  face::DOUBLE, -- What is left of a face of 1 held at the rebalance.
  interest::DOUBLE, -- The interest received since then, per 100 of that face.
  principal::DOUBLE, -- The principal received since then, per 100 of that face.
  spot::DOUBLE, -- Units of the base currency for one of the bond's.
  hedge_size::DOUBLE, -- The amount sold forward, for each 1 of value at the rebalance.
  forward_return::DOUBLE -- The gain from having sold 1 forward.
FROM with_value
