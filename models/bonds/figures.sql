-- One row for each quote, with the figures that bonds.valuations shows. The models embedded in this
-- one run as one stream, so memory does not grow with the number of quotes.
MODEL (
  name bonds.figures,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  optimize_query FALSE,
  grain (basis_key, valuation_date, bond_key),
  audits (
    prices_are_valued_once,
    holds(criterion := settlement_date >= valuation_date AND price_date <= valuation_date
      AND IF(status_code = @status('ok'), accrued IS NOT NULL AND macaulay_duration > 0, yield_pct IS NULL))
  )
);

@join_as_written(TRUE);

WITH with_curves AS (
  SELECT yields.*, curves.government_segments, curves.zero_curve, curves.zero_segments
  FROM bonds.yields AS yields
  LEFT JOIN bonds.latest_curves AS curves
    ON curves.currency = CASE WHEN status_code = @status('ok') THEN yields.currency END
    AND curves.calendar_date = yields.valuation_date
), no_calls AS (
  SELECT 0::BIGINT AS basis_key, NULL::DATE AS valuation_date, 0::BIGINT AS bond_key, NULL::DOUBLE AS yield_pct,
    NULL::DOUBLE AS macaulay_duration
  WHERE FALSE
)
SELECT
  quotes.basis_key::BIGINT, -- An index's basis, or 0 for trade.
  quotes.valuation_date::DATE, -- The day being valued.
  quotes.bond_key::BIGINT, -- The bond.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  status_code::INT, -- 0, or why a figure is missing.
  clean_price::DOUBLE, -- The price, per 100 of face.
  accrued::DOUBLE, -- Accrued interest, per 100 of face.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  coupon_pct::DOUBLE, -- The current period's rate, per cent a year.
  CASE WHEN status_code = @status('ok') THEN final_time END::DOUBLE AS years_to_maturity, -- Under the bond's day count.
  quotes.yield_pct::DOUBLE, -- Yield to maturity, per cent.
  quotes.macaulay_duration::DOUBLE, -- In years.
  modified_duration::DOUBLE, -- In years.
  convexity::DOUBLE, -- In years squared.
  CASE WHEN calls.yield_pct < quotes.yield_pct THEN calls.yield_pct END::DOUBLE AS call_yield_pct, -- The lowest yield to a call, if it is lower.
  CASE WHEN calls.yield_pct < quotes.yield_pct - 1e-9 THEN calls.macaulay_duration END::DOUBLE AS call_duration, -- The duration to that call.
  CASE WHEN fixing_pct IS NOT NULL THEN next_time END::DOUBLE AS years_to_reset, -- For a floater.
  (100 * (quotes.yield_pct - fixing_pct))::DOUBLE AS discount_margin_bp, -- A floater's yield over its latest fixing.
  (100 * (quotes.yield_pct - government_yield_pct))::DOUBLE AS g_spread_bp, -- Its yield over the government curve's.
  (10000 * z_spread)::DOUBLE AS z_spread_bp, -- The addition to the zero curve that gives its price.
  (zero_curve = 'swap')::BOOLEAN AS is_on_swaps, -- Whether that is the swap curve.
  (10000 * asset_swap_spread)::DOUBLE AS asw_spread_bp -- Its par asset-swap spread.
FROM @solve_spreads(with_curves) AS quotes
LEFT JOIN @call_yields_or(no_calls) AS calls
  ON calls.basis_key = quotes.basis_key
  AND calls.valuation_date = quotes.valuation_date
  AND calls.bond_key = quotes.bond_key
  AND calls.valuation_date BETWEEN @start_date AND @end_date;

@join_as_written(FALSE);
