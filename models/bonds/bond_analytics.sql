-- One row for each price that settles in its bond's life, valued at mid.
MODEL (
  name bonds.bond_analytics,
  kind VIEW,
  grain (price_date, bond_id),
  tags [published],
  audits (holds(criterion := dirty_price IS NULL OR ABS(clean_price + accrued - dirty_price) < 1e-9))
);

SELECT
  price_date::DATE, -- The day of the price.
  bond_id::TEXT, -- The bond.
  settlement_date::DATE, -- The bond's settlement_days business days later.
  clean_price::DOUBLE, -- The mid price, per 100 of face.
  accrued::DOUBLE, -- Accrued interest at settlement, per 100 of face; negative when ex-dividend.
  dirty_price::DOUBLE, -- The clean price plus accrued interest.
  coupon_pct::DOUBLE, -- The current period's rate, per cent a year.
  yield_pct::DOUBLE, -- Yield to maturity, per cent, compounded at the bond's frequency.
  macaulay_duration::DOUBLE, -- The flows' mean time by present value, in years.
  modified_duration::DOUBLE, -- The relative fall in the dirty price for a unit rise in the yield.
  rate_duration::DOUBLE, -- A floater's years to its next reset; otherwise the modified duration.
  convexity::DOUBLE, -- The dirty price's second derivative in the yield, over that price.
  discount_margin_bp::DOUBLE, -- A floater's yield over its latest fixing, in basis points.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent; NULL for a single price.
  status::TEXT -- ok, or why figures are missing: defaulted, perpetual, or no_yield where none gives the price.
FROM bonds.valuations
WHERE basis = 'trade'
