-- One row for each market and day, with what its bonds share that day. A market is a currency, a
-- reference rate and a way of settling. Linked bonds have markets of their own, with no curves.
MODEL (
  name bonds.market_days,
  kind EMBEDDED,
  grain (market_key, market_date)
);

WITH markets AS (
  SELECT DISTINCT market_key, currency, calendar, settlement_days, followed_rate, inflation_index IS NULL AS is_nominal
  FROM bonds.lifetimes JOIN staging.bonds USING (bond_id)
), open_days AS (
  SELECT calendar, business_day_number, calendar_date FROM staging.calendar_days
  WHERE is_business_day AND calendar_date BETWEEN @start_date AND @end_date + 90
)
SELECT
  market_key::BIGINT, -- The market.
  days.calendar_date::DATE AS market_date, -- The day.
  markets.currency::TEXT, -- Its currency.
  later.calendar_date::DATE AS trade_settlement_date, -- When a trade of that day settles.
  rates.rate_pct::DOUBLE AS fixing_pct, -- The reference rate's latest value, if it has one.
  (followed_rate IS NOT NULL AND rates.rate_pct IS NULL)::BOOLEAN AS lacks_fixing, -- Whether it has a rate with no value yet.
  government_key::BIGINT, -- The latest government curve.
  zero_key::BIGINT, -- The latest curve for Z-spreads.
  zero_curve::TEXT -- Which that is: swap or government.
FROM markets
JOIN staging.days AS days ON days.calendar_date BETWEEN @start_date AND @end_date
LEFT JOIN staging.calendar_days AS today ON today.calendar = markets.calendar AND today.calendar_date = days.calendar_date
LEFT JOIN open_days AS later
  ON later.calendar = markets.calendar
  AND later.business_day_number = today.business_day_number + GREATEST(settlement_days, IF(today.is_business_day, 0, 1))
LEFT JOIN staging.daily_rates AS rates ON rates.rate_name = followed_rate AND rates.calendar_date = days.calendar_date
LEFT JOIN bonds.latest_curves AS curves
  ON curves.currency = CASE WHEN is_nominal THEN markets.currency END AND curves.calendar_date = days.calendar_date
