-- One row for each quote, with its yield to maturity, durations and convexity.
MODEL (
  name bonds.yields,
  kind EMBEDDED,
  optimize_query FALSE,
  grain (basis_key, valuation_date, bond_key)
);

WITH problems AS (
  SELECT *, 100::DOUBLE AS final_flow, next_time + later_years AS final_time,
    is_level AND has_one_rate AS is_annuity, NOT is_level AND has_one_rate AS has_residual
  FROM bonds.accruals
), finite AS (
  SELECT *, CASE WHEN is_finite THEN mean_time END AS duration
  FROM @solve_yields(problems) AS solutions
)
SELECT
  basis_key::BIGINT, -- An index's basis, or 0 for trade.
  valuation_date::DATE, -- The day being valued.
  bond_key::BIGINT, -- The bond.
  currency::TEXT, -- Its currency.
  year_length::DOUBLE, -- Its year, in real years.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  IF(status_code = @status('ok') AND duration IS NULL, @status('no_yield'), status_code)::INT AS status_code, -- ok, or why a figure is missing.
  clean_price::DOUBLE, -- The price, per 100 of face.
  accrued::DOUBLE, -- Accrued interest, per 100 of face.
  dirty_price::DOUBLE, -- Their sum.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  coupon_pct::DOUBLE, -- The current period's rate, per cent a year.
  fixing_pct::DOUBLE, -- A floater's latest fixing.
  projected_fixing_pct::DOUBLE, -- The same after its floor.
  clock::DOUBLE, -- Years from issue to settlement.
  next_period::INT, -- The number of the next coupon.
  next_flow::DOUBLE, -- What the buyer gets of it.
  next_time::DOUBLE, -- Years until it.
  later_count::INT, -- The coupons after it.
  final_flow::DOUBLE, -- The repayment.
  final_time::DOUBLE, -- Years until it.
  compounding_years::DOUBLE, -- How often the yield compounds.
  CASE WHEN is_finite THEN bounded_yield_pct END::DOUBLE AS yield_pct, -- Yield to maturity, per cent.
  duration::DOUBLE AS macaulay_duration, -- In years.
  (duration / growth)::DOUBLE AS modified_duration, -- In years.
  ((mean_square_time + duration * compounding_years) / (growth * growth))::DOUBLE AS convexity -- In years squared.
FROM finite
