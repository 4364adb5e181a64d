-- One row for each currency and day since its first curve, naming the curves that hold that day.
MODEL (
  name bonds.latest_curves,
  kind FULL,
  grain (currency, calendar_date),
  audits (is_key(columns := (currency, calendar_date)))
);

WITH spans AS (
  SELECT currency, curve, curve_date AS valid_from, @valid_until(curve_date, currency, curve) AS valid_until
  FROM (SELECT DISTINCT currency, curve, curve_date FROM bonds.zero_curves) AS curves
)
SELECT
  spans.currency::TEXT, -- The currency.
  days.calendar_date::DATE, -- The day.
  MAX(valid_from) FILTER (WHERE curve = 'government')::DATE AS government_date, -- The day of its latest government curve.
  MAX(curve)::TEXT AS zero_curve, -- The curve for Z-spreads: swap if there is one, else government.
  COALESCE(MAX(valid_from) FILTER (WHERE curve = 'swap'), MAX(valid_from))::DATE AS zero_date -- That curve's day.
FROM spans
JOIN staging.days AS days ON @as_of(days.calendar_date, spans)
GROUP BY spans.currency, days.calendar_date
