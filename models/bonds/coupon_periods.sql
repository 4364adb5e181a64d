-- One row for each coupon period, with all that follows from a bond's terms alone.
MODEL (
  name bonds.coupon_periods,
  kind FULL,
  grain (bond_id, period_number),
  audits (is_key(columns := (bond_id, period_number)), periods_are_contiguous)
);

WITH periods AS (
  SELECT
    bonds.*,
    pieces.period_start,
    pieces.period_end,
    pieces.entitlement_date,
    pieces.period_years,
    pieces.is_regular,
    CASE WHEN coupon_type <> 'floating' THEN COALESCE(steps.coupon_pct, bonds.coupon_pct) END AS fixed_pct,
    CASE WHEN coupon_type = 'floating' THEN COALESCE(steps.margin_pct, bonds.margin_pct) END AS period_margin_pct
  FROM bonds.accrual_pieces AS pieces
  JOIN staging.bonds AS bonds ON bonds.bond_id = pieces.bond_id
  LEFT JOIN staging.coupon_steps AS steps
    ON steps.bond_id = pieces.bond_id AND @as_of(pieces.period_start, steps)
  WHERE pieces.valid_from = pieces.period_start
)
SELECT
  bond_id::TEXT, -- The bond.
  ROW_NUMBER() OVER (PARTITION BY bond_id ORDER BY period_end)::INT AS period_number, -- 1 for its first coupon.
  period_start::DATE, -- The first day of the period.
  period_end::DATE AS coupon_date, -- The day on which the coupon is due.
  entitlement_date::DATE, -- The first settlement date on which a buyer misses it.
  CASE
    WHEN coupon_type <> 'floating' THEN NULL
    WHEN fixing_lag_days = 0 THEN period_start
    ELSE fixing_day.calendar_date
  END::DATE AS fixing_date, -- The day on which a floater's rate is set.
  period_margin_pct::DOUBLE AS margin_pct, -- A floater's margin, per cent.
  fixed_pct::DOUBLE, -- Another bond's rate, per cent a year.
  period_years::DOUBLE AS year_fraction, -- The period's length under the bond's day count.
  SUM(period_years) OVER (PARTITION BY bond_id ORDER BY period_end)::DOUBLE AS years_from_issue, -- The year fractions so far, summed.
  CASE
    WHEN is_regular AND coupon_type = 'fixed' AND day_count <> 'ACT/360' THEN 1 / frequency
    ELSE period_years
  END::DOUBLE AS paid_years -- What the rate is multiplied by to give the coupon.
FROM periods
LEFT JOIN staging.calendar_days AS eve
  ON eve.calendar = periods.calendar AND eve.calendar_date = periods.period_start - 1
LEFT JOIN staging.calendar_days AS fixing_day
  ON fixing_day.calendar = periods.calendar
  AND fixing_day.business_day_number = eve.business_day_number - periods.fixing_lag_days + 1
  AND fixing_day.is_business_day
