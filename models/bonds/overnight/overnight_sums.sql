-- One row for each series of an overnight rate and business day, with running sums over the days before.
-- The rate for any run of days then comes from two rows, however long the run.
MODEL (
  name bonds.overnight_sums,
  kind FULL,
  grain (series_key, business_day_number),
  audits (is_key(columns := (series_key, business_day_number)))
);

WITH series AS (
  SELECT series_key, reference_rate, calendar, lag_days, shift_days, days_in_year, is_compounded,
    MIN(period_start) - 180 AS first_date, MAX(coupon_date) + 90 AS last_date
  FROM bonds.overnight_periods
  WHERE period_start <= (SELECT MAX(calendar_date) + 90 FROM staging.days)
  GROUP BY series_key, reference_rate, calendar, lag_days, shift_days, days_in_year, is_compounded
), open_days AS (
  SELECT calendar, business_day_number, calendar_date FROM staging.calendar_days WHERE is_business_day
), weighted AS (
  SELECT series.*, today.business_day_number, today.calendar_date, rate_pct,
    @days_between(today.calendar_date, next_day.calendar_date) AS days
  FROM series
  JOIN open_days AS today ON today.calendar = series.calendar AND today.calendar_date BETWEEN first_date AND last_date
  LEFT JOIN open_days AS next_day ON next_day.calendar = series.calendar AND next_day.business_day_number = today.business_day_number + 1
  LEFT JOIN open_days AS fixed ON fixed.calendar = series.calendar AND fixed.business_day_number = today.business_day_number - lag_days
  LEFT JOIN staging.daily_rates AS rates ON rate_name = reference_rate AND rates.calendar_date = fixed.calendar_date
)
SELECT
  series_key::BIGINT, -- The series.
  reference_rate::TEXT, -- Its rate.
  calendar::TEXT, -- Its calendar.
  lag_days::INT, -- Business days from a fixing to the day whose weight it gets.
  shift_days::INT, -- Business days by which a period is moved back.
  business_day_number::INT, -- The day's number in that calendar.
  calendar_date::DATE AS business_date, -- The day.
  rate_pct::DOUBLE, -- Its fixing, or the latest before; NULL until there is one, and past the last price date.
  COALESCE(SUM(CAST(@growth_of(rate_pct, days) AS DECIMAL(28, 18))) OVER earlier, 0)::DOUBLE AS growth, -- The earlier days' interest, or its logarithm if it compounds. Decimals add with no drift.
  COALESCE(SUM(days * days) OVER earlier, 0)::INT AS squares, -- The squares of their weights in days.
  COALESCE(SUM(days * days * days) OVER earlier, 0)::INT AS cubes -- The cubes.
FROM weighted
WINDOW earlier AS (PARTITION BY series_key ORDER BY business_day_number ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
