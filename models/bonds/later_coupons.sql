-- One row for each coupon, describing those that follow it as an annuity, for the yield solver.
-- A coupon's size is its amount or, for a floater, its amount for each per cent of the rate.
MODEL (
  name bonds.later_coupons,
  kind FULL,
  grain (bond_id, period_number),
  audits (is_key(columns := (bond_id, period_number)), holds(criterion := later_step > 0))
);

WITH sized AS (
  SELECT bond_id, period_number, coupon_date, fixing_date, margin_pct, year_fraction, years_from_issue,
    COALESCE(fixed_coupon, year_fraction) AS size
  FROM bonds.coupon_periods
)
SELECT
  bond_id::TEXT, -- The bond.
  period_number::INT, -- The coupon that they follow.
  years_from_issue::DOUBLE, -- Its time.
  size::DOUBLE, -- Its own size.
  COUNT(*) OVER later::INT AS later_count, -- How many follow.
  COALESCE(SUM(year_fraction) OVER later, 0)::DOUBLE AS later_years, -- Their year fractions, summed.
  COALESCE(NULLIF(AVG(year_fraction) OVER later, 0), 1)::DOUBLE AS later_step, -- Their mean spacing; 1 if there are none.
  COALESCE(AVG(size) OVER later, 0)::DOUBLE AS later_size, -- Their mean size.
  AVG(margin_pct) OVER later::DOUBLE AS later_margin_pct, -- A floater's mean margin.
  IF(
    MAX(margin_pct) OVER later > MIN(margin_pct) OVER later, DATE '1800-01-01',
    COALESCE(LEAD(fixing_date, 2) OVER by_period, DATE '9999-12-31')
  )::DATE AS one_rate_until, -- The last day on which one rate serves them all, but for the first.
  COALESCE(
    MAX(size) OVER later = MIN(size) OVER later
    AND (MAX(size) OVER later = 0 OR MAX(year_fraction) OVER later = MIN(year_fraction) OVER later)
    AND MIN(year_fraction) OVER later > 0,
    TRUE
  )::BOOLEAN AS is_level -- Whether they are equal in size and evenly spaced.
FROM sized
WINDOW
  by_period AS (PARTITION BY bond_id ORDER BY period_number),
  later AS (PARTITION BY bond_id ORDER BY period_number ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING)
