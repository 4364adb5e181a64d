-- One row for each quote, with its yields, durations and convexity.
MODEL (
  name bonds.valuations,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  grain (basis, valuation_date, bond_id),
  audits (
    is_key(columns := (basis, valuation_date, bond_id)),
    holds(criterion := IF(status = 'ok', yield_to_worst_pct <= yield_pct, yield_pct IS NULL))
  )
);

WITH problems AS (
  SELECT * FROM bonds.yield_problems WHERE valuation_date BETWEEN @start_date AND @end_date
), compounded AS (
  SELECT
    solutions.*,
    -- Past e to the 300, a yield or a convexity would overflow.
    ABS(rate * compounding_years) < 300 AS is_finite,
    EXP(GREATEST(LEAST(rate * compounding_years, 300), -300)) AS growth
  FROM @solve_yields(problems) AS solutions
), to_worst AS (
  SELECT basis, valuation_date, bond_id, 100 * (growth - 1) / compounding_years AS yield_pct,
    mean_time AS call_duration
  FROM compounded
  WHERE end_date < DATE '9999-12-31'
  QUALIFY ROW_NUMBER() OVER (
    PARTITION BY basis, valuation_date, bond_id ORDER BY (growth - 1) / compounding_years, end_date
  ) = 1
), to_maturity AS (
  SELECT compounded.*, 100 * (growth - 1) / compounding_years AS yield_pct
  FROM compounded
  WHERE end_date = DATE '9999-12-31' AND is_finite
)
SELECT
  accruals.basis::TEXT, -- trade, or an index's basis.
  accruals.valuation_date::DATE, -- The day being valued.
  accruals.bond_id::TEXT, -- The bond.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  CASE WHEN status = 'ok' AND rate IS NULL THEN 'no_yield' ELSE status END::TEXT AS status, -- ok, or why a figure is missing.
  clean_price::DOUBLE, -- The price, per 100 of face.
  accrued::DOUBLE, -- Accrued interest, per 100 of face.
  (clean_price + accrued)::DOUBLE AS dirty_price, -- Their sum.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  coupon_pct::DOUBLE, -- The current period's rate, per cent a year.
  final_time::DOUBLE AS years_to_maturity, -- Under the bond's day count.
  compounding_years::DOUBLE, -- How often the yield compounds.
  to_maturity.yield_pct::DOUBLE, -- Yield to maturity, per cent.
  IF(to_worst.yield_pct < to_maturity.yield_pct, to_worst.yield_pct, to_maturity.yield_pct)::DOUBLE AS yield_to_worst_pct, -- The lowest of that and the yields to its calls.
  IF(to_worst.yield_pct < to_maturity.yield_pct - 1e-9, call_duration, mean_time)::DOUBLE AS duration_to_worst, -- The Macaulay duration to the date that gives it.
  mean_time::DOUBLE AS macaulay_duration, -- In years.
  (mean_time / growth)::DOUBLE AS modified_duration, -- In years.
  IF(fixing_pct IS NULL, mean_time / growth, next_time)::DOUBLE AS rate_duration, -- For a floater, years to its next reset.
  ((mean_square_time + mean_time * compounding_years) / (growth * growth))::DOUBLE AS convexity, -- In years squared.
  (100 * (to_maturity.yield_pct - fixing_pct))::DOUBLE AS discount_margin_bp -- A floater's yield over its latest fixing.
FROM bonds.accruals AS accruals
LEFT JOIN to_maturity
  ON to_maturity.basis = accruals.basis
  AND to_maturity.valuation_date = accruals.valuation_date
  AND to_maturity.bond_id = accruals.bond_id
LEFT JOIN to_worst
  ON to_worst.basis = accruals.basis
  AND to_worst.valuation_date = accruals.valuation_date
  AND to_worst.bond_id = accruals.bond_id
WHERE accruals.valuation_date BETWEEN @start_date AND @end_date
