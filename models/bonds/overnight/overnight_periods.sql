-- One row for each coupon period that follows an overnight rate. Periods that read their fixings
-- in the same way share a series.
MODEL (
  name bonds.overnight_periods,
  kind FULL,
  grain (bond_id, coupon_date),
  audits (is_key(columns := (bond_id, coupon_date)))
);

WITH periods AS (
  SELECT periods.*, market_key, calendar, rate_decimals, fixing_lag_days, rate_method,
    IF(observation_shift, fixing_lag_days, 0) AS shift_days, IF(periods.day_count = 'ACT/360', 360, 365) AS days_in_year
  FROM bonds.coupon_periods AS periods
  JOIN staging.bonds AS bonds ON bonds.bond_id = periods.bond_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = periods.bond_id
  WHERE is_overnight AND period_start <= redemption_date
)
SELECT
  bond_id::TEXT, -- The bond.
  bond_key::BIGINT, -- A number that stands for it.
  market_key::BIGINT, -- Its market.
  period_start::DATE, -- The first day of the period.
  coupon_date::DATE, -- The day after its last.
  first_fixing.calendar_date::DATE AS first_fixing_date, -- The day of its first fixing.
  fixing_date::DATE, -- The day of the last that counts, which any lockout repeats.
  rate_decimals::INT, -- The decimals to which the fixings' result is rounded.
  margin_pct::DOUBLE, -- The margin over that.
  lowest_pct::DOUBLE, -- The least that the two come to.
  highest_pct::DOUBLE, -- The most.
  @key_of(
    CONCAT(periods.calendar, '/', fixing_lag_days, '/', shift_days, '/', days_in_year, '/', rate_method, '/', reference_rate)
  )::BIGINT AS series_key, -- A number that stands for the columns below.
  reference_rate::TEXT, -- The overnight rate.
  periods.calendar::TEXT, -- The calendar of its days.
  (fixing_lag_days - shift_days)::INT AS lag_days, -- Business days from a fixing to the day whose weight it gets.
  shift_days::INT, -- Business days by which the whole period is moved back.
  days_in_year::INT, -- 360 or 365.
  (rate_method = 'compounded')::BOOLEAN AS is_compounded -- Whether fixings are compounded, and not averaged.
FROM periods
LEFT JOIN staging.calendar_days AS opening ON opening.calendar = periods.calendar AND opening.calendar_date = period_start
LEFT JOIN staging.calendar_days AS first_fixing
  ON first_fixing.calendar = periods.calendar AND first_fixing.is_business_day
  AND first_fixing.business_day_number
    = opening.business_day_number - fixing_lag_days + IF(shift_days > 0 AND NOT opening.is_business_day, 1, 0)
