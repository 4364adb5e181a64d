-- One row for each quote, with its yields, durations, convexity and spreads.
MODEL (
  name bonds.valuations,
  kind VIEW,
  grain (basis, valuation_date, bond_id)
);

SELECT
  COALESCE(bases.basis, 'trade')::TEXT AS basis, -- trade, or an index's basis.
  valuation_date::DATE, -- The day being valued.
  bonds.bond_id::TEXT, -- The bond.
  figures.basis_key::BIGINT, -- The basis as a number, which is quicker to join on; 0 for trade.
  figures.bond_key::BIGINT, -- The bond likewise.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  @status_name(status_code)::TEXT AS status, -- ok, or why a figure is missing.
  clean_price::DOUBLE, -- The price, per 100 of face.
  accrued::DOUBLE, -- Accrued interest, per 100 of face.
  (clean_price + accrued)::DOUBLE AS dirty_price, -- Their sum.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  coupon_pct::DOUBLE, -- The current period's rate, per cent a year.
  years_to_maturity::DOUBLE, -- Under the bond's day count.
  yield_pct::DOUBLE, -- Yield to maturity, per cent.
  COALESCE(call_yield_pct, yield_pct)::DOUBLE AS yield_to_worst_pct, -- The lowest of that and the yields to its calls.
  COALESCE(call_duration, macaulay_duration)::DOUBLE AS duration_to_worst, -- The Macaulay duration to the date that gives it.
  macaulay_duration::DOUBLE, -- In years.
  modified_duration::DOUBLE, -- In years.
  COALESCE(years_to_reset, modified_duration)::DOUBLE AS rate_duration, -- For a floater, years to its next reset.
  convexity::DOUBLE, -- In years squared.
  discount_margin_bp::DOUBLE, -- A floater's yield over its latest fixing.
  g_spread_bp::DOUBLE, -- Its yield over the government curve's.
  z_spread_bp::DOUBLE, -- The addition to the zero curve that gives its price.
  CASE WHEN is_on_swaps THEN 'swap' WHEN NOT is_on_swaps THEN 'government' END::TEXT AS z_spread_curve, -- That curve.
  asw_spread_bp::DOUBLE -- Its par asset-swap spread.
FROM bonds.figures AS figures
LEFT JOIN (SELECT bond_key, MIN(bond_id) AS bond_id FROM bonds.lifetimes GROUP BY bond_key) AS bonds
  ON bonds.bond_key = figures.bond_key
LEFT JOIN (SELECT basis_key, MIN(basis) AS basis FROM bonds.valuation_days GROUP BY basis_key) AS bases
  ON bases.basis_key = figures.basis_key
