-- One row for each base currency, bond currency and day for which a rate can be found.
-- The most recent route wins; between equals, a direct quote beats a cross.
MODEL (
  name indices.exchange_rates,
  kind FULL,
  grain (base_currency, currency, level_date),
  audits (is_key(columns := (base_currency, currency, level_date)), holds(criterion := spot > 0))
);

WITH needed AS (
  SELECT DISTINCT rulebooks.base_currency, currencies.currency, days.level_date
  FROM indices.index_days AS days
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = days.index_id
  CROSS JOIN (SELECT DISTINCT currency FROM staging.bonds) AS currencies
), routes AS (
  SELECT needed.*, '' AS via, level_date AS rate_date, 1 AS spot, 1 AS forward_1m
  FROM needed
  WHERE currency = base_currency
  UNION ALL
  SELECT
    needed.*,
    COALESCE(second_leg.from_currency, ''),
    LEAST(first_leg.rate_date, second_leg.rate_date),
    first_leg.spot * COALESCE(second_leg.spot, 1),
    first_leg.forward_1m * CASE WHEN second_leg.spot IS NULL THEN 1 ELSE second_leg.forward_1m END
  FROM needed
  JOIN staging.daily_fx AS first_leg
    ON first_leg.from_currency = needed.currency AND first_leg.calendar_date = needed.level_date
  LEFT JOIN staging.daily_fx AS second_leg
    ON second_leg.from_currency = first_leg.to_currency
    AND second_leg.to_currency = needed.base_currency
    AND second_leg.calendar_date = needed.level_date
  WHERE needed.currency <> needed.base_currency
    AND (first_leg.to_currency = needed.base_currency OR second_leg.spot IS NOT NULL)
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
  routes.level_date::DATE, -- The day.
  routes.rate_date::DATE, -- The day of the oldest quote used.
  routes.spot::DOUBLE, -- Units of the base currency for one of the bond's.
  (routes.spot * FIRST_VALUE(routes.forward_1m / routes.spot) OVER (
    PARTITION BY routes.base_currency, routes.currency, routes.level_date, routes.rate_date
    ORDER BY routes.forward_1m IS NULL, routes.via
  ))::DOUBLE AS forward_1m, -- The one-month forward, if some route as recent quotes one.
  LEAST(base_rates.rate_date, bond_rates.rate_date)::DATE AS short_rate_date, -- The day of the older of the two rates below.
  base_rates.rate_pct::DOUBLE AS base_rate_pct, -- The base currency's shortest interest rate.
  bond_rates.rate_pct::DOUBLE AS bond_rate_pct -- The bond currency's.
FROM routes
LEFT JOIN shortest_rates AS base_rates
  ON base_rates.currency = routes.base_currency AND base_rates.calendar_date = routes.level_date
LEFT JOIN shortest_rates AS bond_rates
  ON bond_rates.currency = routes.currency AND bond_rates.calendar_date = routes.level_date
QUALIFY ROW_NUMBER() OVER (
  PARTITION BY routes.base_currency, routes.currency, routes.level_date
  ORDER BY routes.rate_date DESC, routes.via
) = 1
