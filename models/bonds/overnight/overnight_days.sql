-- One row for each series of an overnight rate and calendar day, with the rows of overnight_sums that
-- matter if a run of days starts or ends there, or if it is the day being valued.
MODEL (
  name bonds.overnight_days,
  kind FULL,
  grain (series_key, calendar_date),
  audits (is_key(columns := (series_key, calendar_date)))
);

WITH series AS (
  SELECT series_key, reference_rate, calendar, lag_days, shift_days, MIN(business_date) AS first_date, MAX(business_date) AS last_date
  FROM bonds.overnight_sums
  GROUP BY series_key, reference_rate, calendar, lag_days, shift_days
), days AS (
  SELECT series.*, calendar_date, business_day_number + lag_days + 1 AS unfixed_number,
    business_day_number - shift_days + IF(shift_days > 0 AND NOT is_business_day, 1, 0) AS own_number,
    business_day_number - shift_days + IF(is_business_day, 0, 1) AS next_number
  FROM series
  JOIN staging.calendar_days AS days ON days.calendar = series.calendar AND calendar_date BETWEEN first_date AND last_date
)
SELECT
  days.series_key::BIGINT, -- The series.
  days.calendar_date::DATE, -- The day.
  IF(days.shift_days > 0, own.business_date, days.calendar_date)::DATE AS observed_date, -- The day, after any shift.
  own.business_date::DATE, -- The last business day on or before that one,
  own.rate_pct::DOUBLE, -- its fixing,
  own.growth::DOUBLE, -- and its running sums: of growth,
  own.squares::INT, -- of squared weights,
  own.cubes::INT, -- and of cubed weights.
  next_day.business_date::DATE AS next_date, -- The first business day on or after that one,
  next_day.growth::DOUBLE AS next_growth, -- and its running sums: of growth,
  next_day.squares::INT AS next_squares, -- of squared weights,
  next_day.cubes::INT AS next_cubes, -- and of cubed weights.
  rates.rate_pct::DOUBLE AS latest_pct, -- The latest fixing on the day itself.
  unfixed.business_date::DATE AS unfixed_date, -- The first business day whose fixing is then still to come,
  unfixed.growth::DOUBLE AS unfixed_growth, -- and its running sums: of growth,
  unfixed.squares::INT AS unfixed_squares, -- of squared weights,
  unfixed.cubes::INT AS unfixed_cubes -- and of cubed weights.
FROM days
JOIN bonds.overnight_sums AS own ON own.series_key = days.series_key AND own.business_day_number = own_number
JOIN bonds.overnight_sums AS next_day ON next_day.series_key = days.series_key AND next_day.business_day_number = next_number
LEFT JOIN bonds.overnight_sums AS unfixed ON unfixed.series_key = days.series_key AND unfixed.business_day_number = unfixed_number
LEFT JOIN staging.daily_rates AS rates ON rate_name = days.reference_rate AND rates.calendar_date = days.calendar_date
