-- One row for each coupon of a bond's terms, per 100 of face, whatever calls or defaults follow.
-- A zero has coupons of 0. A floater's future coupons are projected at its latest fixing.
MODEL (
  name bonds.bond_coupons,
  kind FULL,
  grain (bond_id, period_number),
  tags [published],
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
    COALESCE(steps.coupon_pct, bonds.coupon_pct) AS fixed_pct,
    CASE WHEN coupon_type = 'floating' THEN COALESCE(steps.margin_pct, bonds.margin_pct) END AS period_margin_pct
  FROM bonds.accrual_pieces AS pieces
  JOIN staging.bonds AS bonds ON bonds.bond_id = pieces.bond_id
  LEFT JOIN staging.coupon_steps AS steps
    ON steps.bond_id = pieces.bond_id AND @as_of(pieces.period_start, steps)
  WHERE pieces.valid_from = pieces.period_start
), with_fixing_dates AS (
  SELECT
    periods.*,
    CASE
      WHEN coupon_type <> 'floating' THEN NULL
      WHEN fixing_lag_days = 0 THEN period_start
      ELSE fixing_day.calendar_date
    END AS fixing_date
  FROM periods
  LEFT JOIN staging.calendar_days AS eve
    ON eve.calendar = periods.calendar AND eve.calendar_date = periods.period_start - 1
  LEFT JOIN staging.calendar_days AS fixing_day
    ON fixing_day.calendar = periods.calendar
    AND fixing_day.business_day_number = eve.business_day_number - periods.fixing_lag_days + 1
    AND fixing_day.is_business_day
), with_rates AS (
  SELECT
    periods.*,
    CASE
      WHEN coupon_type = 'floating' THEN @floored(rates.rate_pct, floor_pct) + period_margin_pct
      ELSE fixed_pct
    END AS period_rate_pct
  FROM with_fixing_dates AS periods
  CROSS JOIN (SELECT MAX(calendar_date) AS last_day FROM staging.days) AS today
  LEFT JOIN staging.daily_rates AS rates
    ON rates.rate_name = periods.reference_rate
    AND rates.calendar_date = CASE WHEN fixing_date > last_day THEN last_day ELSE fixing_date END
)
SELECT
  bond_id::TEXT, -- The bond.
  ROW_NUMBER() OVER (PARTITION BY bond_id ORDER BY period_end)::INT AS period_number, -- 1 for its first coupon.
  period_start::DATE, -- The first day of the period.
  period_end::DATE AS coupon_date, -- The day on which the coupon is due.
  entitlement_date::DATE, -- The first settlement date on which a buyer misses it.
  fixing_date::DATE, -- The day on which a floater's rate is set.
  period_margin_pct::DOUBLE AS margin_pct, -- A floater's margin, per cent.
  period_rate_pct::DOUBLE AS rate_pct, -- The period's rate, per cent a year; NULL if its fixing is older than the rates.
  period_years::DOUBLE AS year_fraction, -- The period's length under the bond's day count.
  SUM(period_years) OVER (PARTITION BY bond_id ORDER BY period_end)::DOUBLE AS years_from_issue, -- The year fractions so far, summed.
  CASE
    WHEN is_regular AND coupon_type = 'fixed' AND day_count <> 'ACT/360' THEN period_rate_pct / frequency
    ELSE period_rate_pct * period_years
  END::DOUBLE AS coupon -- The amount, per 100 of face.
FROM with_rates
