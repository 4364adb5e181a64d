-- One row for each base currency, bond currency and day for which a rate can be found.
MODEL (
  name indices.exchange_rates,
  kind FULL,
  grain (base_currency, currency, level_date),
  audits (is_key(columns := (base_currency, currency, level_date)), holds(criterion := spot > 0))
);

WITH needed AS (
  SELECT DISTINCT rulebooks.base_currency, currencies.currency, days.level_date AS on_date
  FROM indices.index_days AS days
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = days.index_id
  CROSS JOIN (SELECT DISTINCT currency FROM staging.bonds) AS currencies
), shortest_rates AS (
  -- A rate that has not been published for five weeks gives way to one that has.
  SELECT currency, calendar_date, rate_date, rate_pct
  FROM staging.daily_rates
  QUALIFY ROW_NUMBER() OVER (
    PARTITION BY currency, calendar_date ORDER BY rate_date < calendar_date - 35, tenor_months NULLS LAST, rate_name
  ) = 1
)
SELECT
  routes.base_currency::TEXT, -- An index's currency.
  routes.currency::TEXT, -- A bond's currency.
  routes.on_date::DATE AS level_date, -- The day.
  routes.rate_date::DATE, -- The day of the oldest quote used.
  routes.spot::DOUBLE, -- Units of the base currency for one of the bond's.
  routes.forward_1m::DOUBLE, -- The one-month forward, if one is quoted.
  LEAST(base_rates.rate_date, bond_rates.rate_date)::DATE AS short_rate_date, -- The day of the older of the two rates below.
  base_rates.rate_pct::DOUBLE AS base_rate_pct, -- The base currency's shortest interest rate.
  bond_rates.rate_pct::DOUBLE AS bond_rate_pct -- The bond currency's.
FROM @exchange_rates(needed) AS routes
LEFT JOIN shortest_rates AS base_rates
  ON base_rates.currency = routes.base_currency AND base_rates.calendar_date = routes.on_date
LEFT JOIN shortest_rates AS bond_rates
  ON bond_rates.currency = routes.currency AND bond_rates.calendar_date = routes.on_date
