-- One row for each interest rate and calendar day since its first value, with its latest value.
MODEL (
  name staging.daily_rates,
  kind FULL,
  grain (rate_name, calendar_date),
  audits (is_key(columns := (rate_name, calendar_date)))
);

WITH spans AS (
  SELECT
    rate_name,
    rate_pct,
    currency,
    tenor_months,
    rate_date AS valid_from,
    @valid_until(rate_date, rate_name) AS valid_until
  FROM raw.rates
)
SELECT
  spans.rate_name::TEXT, -- The rate.
  days.calendar_date::DATE, -- The day.
  spans.valid_from::DATE AS rate_date, -- The day of its latest value.
  spans.rate_pct::DOUBLE, -- That value, per cent a year.
  spans.currency::TEXT, -- Its currency, if given.
  spans.tenor_months::DOUBLE -- Its term, if given.
FROM spans
JOIN staging.days AS days ON @as_of(days.calendar_date, spans)
