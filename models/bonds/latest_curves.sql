-- One row for each currency and day since its first curve, with the curves that hold that day.
MODEL (
  name bonds.latest_curves,
  kind FULL,
  grain (currency, calendar_date),
  audits (is_key(columns := (currency, calendar_date)))
);

WITH spans AS (
  SELECT currency, curve, curve_key, curve_date AS valid_from, @valid_until(curve_date, currency, curve) AS valid_until
  FROM (SELECT DISTINCT currency, curve, curve_date, curve_key FROM bonds.curve_points) AS curves
)
SELECT
  spans.currency::TEXT, -- The currency.
  days.calendar_date::DATE, -- The day.
  MIN(valid_from)::DATE AS oldest_date, -- The day of the older of its latest curves.
  MAX(curve_key) FILTER (WHERE curve = 'government')::BIGINT AS government_key, -- The government curve.
  MAX(curve)::TEXT AS zero_curve, -- The curve for Z-spreads: swap if there is one, else government.
  MAX_BY(curve_key, curve)::BIGINT AS zero_key -- That curve.
FROM spans
JOIN staging.days AS days ON @as_of(days.calendar_date, spans)
GROUP BY spans.currency, days.calendar_date
