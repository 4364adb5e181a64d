-- One row for each quote, with its yield to maturity, durations and convexity.
MODEL (
  name bonds.valuations,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  grain (basis, valuation_date, bond_id),
  audits (
    is_key(columns := (basis, valuation_date, bond_id)),
    holds(criterion := (status = 'ok') = (yield_pct IS NOT NULL AND convexity IS NOT NULL))
  )
);

WITH problems AS (
  SELECT
    accruals.*,
    DATE '9999-12-31' AS end_date,
    clean_price + accrued AS dirty_price,
    later.later_count,
    later.is_level,
    later.later_years / GREATEST(later.later_count, 1) AS later_step,
    COALESCE(
      (projected_fixing_pct + later.mean_margin_pct) * later.later_years / GREATEST(later.later_count, 1),
      later.mean_fixed_coupon
    ) AS later_flow,
    100 AS final_flow,
    CASE WHEN status = 'ok' THEN next_time + later.later_years END AS final_time,
    -- Simple interest is compounding once, at the end.
    CASE
      WHEN bonds.yield_convention = 'street' AND later.later_count = 0 THEN next_time
      ELSE 1 / bonds.frequency
    END AS compounding_years
  FROM bonds.accruals AS accruals
  JOIN staging.bonds AS bonds ON bonds.bond_id = accruals.bond_id
  LEFT JOIN bonds.later_coupons AS later
    ON later.bond_id = accruals.bond_id AND later.coupon_date = accruals.next_coupon_date
  WHERE valuation_date BETWEEN @start_date AND @end_date
), solved AS (
  SELECT
    problems.*,
    solutions.rate,
    solutions.mean_time,
    solutions.mean_square_time,
    -- Past this, a yield or convexity is too large for a floating-point number.
    CASE WHEN ABS(rate * compounding_years) < 300 THEN EXP(rate * compounding_years) END AS growth
  FROM problems
  LEFT JOIN @solve_yields(problems) AS solutions
    ON solutions.basis = problems.basis
    AND solutions.valuation_date = problems.valuation_date
    AND solutions.bond_id = problems.bond_id
)
SELECT
  basis::TEXT, -- trade, or an index's basis.
  valuation_date::DATE, -- The day being valued.
  bond_id::TEXT, -- The bond.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  CASE WHEN status = 'ok' AND growth IS NULL THEN 'no_yield' ELSE status END::TEXT AS status, -- ok, or why a figure is missing.
  clean_price::DOUBLE, -- The price, per 100 of face.
  accrued::DOUBLE, -- Accrued interest, per 100 of face.
  dirty_price::DOUBLE, -- Their sum.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  coupon_pct::DOUBLE, -- The current period's rate, per cent a year.
  CASE WHEN growth > 0 THEN rate END::DOUBLE AS continuous_yield, -- The yield as a continuously compounded fraction.
  final_time::DOUBLE AS years_to_maturity, -- Under the bond's day count.
  (100 * (growth - 1) / compounding_years)::DOUBLE AS yield_pct, -- Yield to maturity, per cent.
  CASE WHEN growth > 0 THEN mean_time END::DOUBLE AS macaulay_duration, -- In years.
  (mean_time / growth)::DOUBLE AS modified_duration, -- In years.
  CASE WHEN fixing_pct IS NULL THEN mean_time / growth ELSE next_time END::DOUBLE AS rate_duration, -- For a floater, years to its next reset.
  ((mean_square_time + mean_time * compounding_years) / (growth * growth))::DOUBLE AS convexity, -- In years squared.
  (100 * (100 * (growth - 1) / compounding_years - fixing_pct))::DOUBLE AS discount_margin_bp -- A floater's yield over its latest fixing.
FROM solved
