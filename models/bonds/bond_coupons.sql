-- One row for each coupon of a bond's terms, per 100 of face, whatever calls or defaults follow.
-- A zero has coupons of 0. A floater's future coupons are projected at its latest fixing.
MODEL (
  name bonds.bond_coupons,
  kind FULL,
  grain (bond_id, period_number),
  tags [published],
  audits (is_key(columns := (bond_id, period_number)))
);

WITH with_rates AS (
  SELECT periods.*,
    COALESCE(fixed_pct, @floored(rates.rate_pct, floor_pct) + periods.margin_pct) AS period_rate_pct
  FROM bonds.coupon_periods AS periods
  JOIN staging.bonds AS bonds ON bonds.bond_id = periods.bond_id
  CROSS JOIN (SELECT MAX(calendar_date) AS last_day FROM staging.days) AS today
  LEFT JOIN staging.daily_rates AS rates
    ON rates.rate_name = bonds.reference_rate
    AND rates.calendar_date = CASE WHEN fixing_date > last_day THEN last_day ELSE fixing_date END
)
SELECT
  bond_id::TEXT, -- The bond.
  period_number::INT, -- 1 for its first coupon.
  period_start::DATE, -- The first day of the period.
  coupon_date::DATE, -- The day on which the coupon is due.
  entitlement_date::DATE, -- The first settlement date on which a buyer misses it.
  fixing_date::DATE, -- The day on which a floater's rate is set.
  margin_pct::DOUBLE, -- A floater's margin, per cent.
  period_rate_pct::DOUBLE AS rate_pct, -- The period's rate, per cent a year; NULL if its fixing is older than the rates.
  year_fraction::DOUBLE, -- The period's length under the bond's day count.
  years_from_issue::DOUBLE, -- The year fractions so far, summed.
  (period_rate_pct * paid_years)::DOUBLE AS coupon -- The amount, per 100 of face.
FROM with_rates
