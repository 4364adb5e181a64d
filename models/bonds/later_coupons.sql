-- One row for each coupon, summing up those that follow it, for the yield solver's annuity.
MODEL (
  name bonds.later_coupons,
  kind FULL,
  grain (bond_id, coupon_date),
  audits (is_key(columns := (bond_id, coupon_date)))
);

SELECT
  bond_id::TEXT, -- The bond.
  coupon_date::DATE, -- The coupon that they follow.
  COUNT(*) OVER later::INT AS later_count, -- How many follow.
  COALESCE(SUM(year_fraction) OVER later, 0)::DOUBLE AS later_years, -- Their year fractions, summed.
  COALESCE(AVG(CASE WHEN fixing_date IS NULL THEN coupon END) OVER later, 0)::DOUBLE AS mean_fixed_coupon, -- A fixed bond's mean coupon.
  AVG(margin_pct) OVER later::DOUBLE AS mean_margin_pct, -- A floater's mean margin.
  (
    COUNT(*) OVER later = 0 OR (
      fixing_date IS NULL
      AND MAX(coupon) OVER later = MIN(coupon) OVER later
      AND (
        MAX(coupon) OVER later = 0
        OR MAX(year_fraction) OVER later = MIN(year_fraction) OVER later
      )
    )
  )::BOOLEAN AS is_level -- Whether they are an exact annuity: known, equal and evenly spaced.
FROM bonds.bond_coupons
WINDOW later AS (
  PARTITION BY bond_id ORDER BY period_number ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING
)
