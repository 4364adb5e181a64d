-- One row for each quoted currency pair, both ways round, and calendar day, with its latest rate.
MODEL (
  name staging.daily_fx,
  kind FULL,
  grain (from_currency, to_currency, calendar_date),
  audits (is_key(columns := (from_currency, to_currency, calendar_date)))
);

WITH both_ways AS (
  SELECT base_currency AS from_currency, quote_currency AS to_currency, rate_date, spot, forward_1m,
    FALSE AS is_inverted
  FROM raw.fx_rates
  UNION ALL
  SELECT quote_currency, base_currency, rate_date, 1 / spot, 1 / forward_1m, TRUE
  FROM raw.fx_rates
), as_quoted_first AS (
  SELECT from_currency, to_currency, rate_date, spot,
    COALESCE(
      both_ways.forward_1m,
      spot * MAX(both_ways.forward_1m / spot) OVER (PARTITION BY from_currency, to_currency, rate_date)
    ) AS forward_1m
  FROM both_ways
  WHERE from_currency <> to_currency
  QUALIFY ROW_NUMBER() OVER (
    PARTITION BY from_currency, to_currency, rate_date ORDER BY is_inverted
  ) = 1
), spans AS (
  SELECT from_currency, to_currency, spot, forward_1m, rate_date AS valid_from,
    @valid_until(rate_date, from_currency, to_currency) AS valid_until
  FROM as_quoted_first
)
SELECT
  spans.from_currency::TEXT, -- The currency of which one unit is priced.
  spans.to_currency::TEXT, -- The currency in which it is priced.
  days.calendar_date::DATE, -- The day.
  spans.valid_from::DATE AS rate_date, -- The day of the latest rate.
  spans.spot::DOUBLE, -- That day's spot.
  spans.forward_1m::DOUBLE -- That day's one-month forward, if given.
FROM spans
JOIN staging.days AS days ON @as_of(days.calendar_date, spans)
