-- One row for each currency and day since its first curve, with the curves that hold that day.
MODEL (
  name bonds.latest_curves,
  kind FULL,
  grain (currency, calendar_date),
  audits (is_key(columns := (currency, calendar_date)))
);

WITH spans AS (
  SELECT currency, curve, curve_date AS valid_from, @valid_until(curve_date, currency, curve) AS valid_until,
    ARRAY_AGG({'from_years': from_years, 'to_years': to_years, 'rate': rate_pct, 'slope': rate_slope, 'frequency': frequency}) AS as_quoted,
    ARRAY_AGG({'from_years': from_years, 'to_years': to_years, 'rate': zero_rate, 'slope': zero_slope}) AS as_zero
  FROM bonds.curve_segments
  GROUP BY currency, curve, curve_date
)
SELECT
  spans.currency::TEXT, -- The currency.
  days.calendar_date::DATE, -- The day.
  MIN(valid_from)::DATE AS oldest_date, -- The day of the older of its latest curves.
  (ARRAY_AGG(as_quoted) FILTER (WHERE curve = 'government'))[1]
    ::STRUCT(from_years DOUBLE, to_years DOUBLE, rate DOUBLE, slope DOUBLE, frequency INT)[] AS government_segments, -- The government curve as quoted, per cent.
  MAX(curve)::TEXT AS zero_curve, -- The curve for Z-spreads: swap if there is one, else government.
  MAX_BY(as_zero, curve)
    ::STRUCT(from_years DOUBLE, to_years DOUBLE, rate DOUBLE, slope DOUBLE)[] AS zero_segments -- Its zero rates.
FROM spans
JOIN staging.days AS days ON @as_of(days.calendar_date, spans)
GROUP BY spans.currency, days.calendar_date
