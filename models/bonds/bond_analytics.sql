-- One row for each price that settles in its bond's life, valued at mid.
MODEL (
  name bonds.bond_analytics,
  kind INCREMENTAL_BY_TIME_RANGE (time_column price_date),
  grain (price_date, bond_id),
  tags [published, daily],
  audits (
    is_key(columns := (price_date, bond_id)),
    holds(criterion := settlement_date >= price_date
      AND IF(yield_pct IS NULL, status <> 'ok', accrued IS NOT NULL AND macaulay_duration > 0))
  )
);

@join_as_written(TRUE);

WITH in_life AS MATERIALIZED (
  -- In the order in which the kernel keeps the flows.
  SELECT * FROM bonds.stretches WHERE NOT is_redeemed ORDER BY bond_key
), trading_days AS (
  SELECT *, market_date AS valuation_date, trade_settlement_date AS settlement_date
  FROM bonds.market_days
  WHERE market_date IN (SELECT price_date FROM staging.prices WHERE price_date BETWEEN @start_date AND @end_date)
), placed AS (
  SELECT in_life.*, trading_days.* EXCLUDE (market_key), price_date, mid AS clean_price, relative_spread_pct
  FROM in_life
  JOIN trading_days ON trading_days.market_key = in_life.market_key AND @as_of(settlement_date, in_life)
  JOIN staging.prices AS prices ON prices.bond_id = in_life.bond_id AND price_date = valuation_date
  WHERE price_date BETWEEN @start_date AND @end_date
), quotes AS (
  SELECT price_date, bond_id, settlement_date, status, clean_price, accrued, dirty_price, index_ratio,
    relative_spread_pct, coupon_pct, zero_curve, quote
  FROM @with_accrued(placed) AS accruals
)
SELECT
  price_date::DATE, -- The day of the price.
  bond_id::TEXT, -- The bond.
  settlement_date::DATE, -- The bond's settlement_days business days later.
  clean_price::DOUBLE, -- The mid price, per 100 of face; real for a linked bond.
  accrued::DOUBLE, -- Accrued interest at settlement, per 100 of face, times any index_ratio; negative when ex-dividend.
  dirty_price::DOUBLE, -- The clean price, times any index_ratio, plus accrued interest.
  coupon_pct::DOUBLE, -- The current period's rate, per cent a year.
  yield_pct::DOUBLE, -- Yield to maturity, per cent, under the bond's yield conventions; real for a linked bond.
  yield_to_worst_pct::DOUBLE, -- The lowest of that and the yields to each later date on which it may be called.
  macaulay_duration::DOUBLE, -- The flows' mean time by present value, in years.
  modified_duration::DOUBLE, -- The relative fall in the dirty price for a unit rise in the yield.
  rate_duration::DOUBLE, -- A floater's years to its next reset; before a switch to floating, the modified duration to that day; otherwise the modified duration.
  convexity::DOUBLE, -- The dirty price's second derivative in the yield, over that price.
  g_spread_bp::DOUBLE, -- The yield less the government curve's at the same maturity; NULL without that curve.
  z_spread_bp::DOUBLE, -- The addition to the zero curve that gives the dirty price; NULL without a curve.
  CASE WHEN yield_pct IS NOT NULL THEN zero_curve END::TEXT AS z_spread_curve, -- That curve: swap where there is one, else government.
  asw_spread_bp::DOUBLE, -- The par asset-swap spread; NULL without a swap curve.
  discount_margin_bp::DOUBLE, -- A floater's yield over its latest fixing, in basis points.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent; NULL for a single price.
  IF(status = 'ok' AND yield_pct IS NULL, 'no_yield', status)::TEXT AS status, -- ok or perpetual; or why figures are missing: defaulted, or no_yield where none gives the price.
  (DATE '1970-01-01' + CAST(worst_day AS INT))::DATE AS worst_date, -- The day to which the yield to worst runs; NULL for a perpetual with no worse call.
  modified_duration_to_worst::DOUBLE, -- The modified duration if it ends on that day.
  index_ratio::DOUBLE -- A linked bond's uplift at settlement; NULL for a nominal bond.
FROM @valued(quotes) AS figures;

@join_as_written(FALSE);
