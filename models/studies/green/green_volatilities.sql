-- One row for each green study, bond and window of trading days for which it has enough prices.
-- Trading days are the weekdays on which any bond has a price, up to the study's common date.
MODEL (
  name studies.green_volatilities,
  kind FULL,
  grain (study_id, bond_id, window_days),
  audits (is_key(columns := (study_id, bond_id, window_days)))
);

WITH trading_days AS (
  SELECT study_id, price_date, days_per_year,
    ROW_NUMBER() OVER (PARTITION BY study_id ORDER BY price_date DESC) - 1 AS days_back,
    MAX(price_date) OVER (PARTITION BY study_id) AS last_date
  FROM raw.green_studies
  JOIN (SELECT DISTINCT study_id, common_date FROM studies.green_quotes) AS ends USING (study_id)
  CROSS JOIN (SELECT DISTINCT price_date FROM staging.prices) AS dates
  WHERE price_date <= common_date AND @friday_of(price_date) < price_date + 5
), spans AS (
  -- A window that takes far longer than its weekdays is not of daily prices.
  SELECT study_id, window_days, days_per_year
  FROM trading_days
  JOIN (VALUES (30), (90), (260)) AS lengths (window_days) ON days_back = window_days
  WHERE @days_between(price_date, last_date) <= 1.6 * window_days + 10
), changes AS (
  -- A change over several days is scaled to one.
  SELECT study_id, bond_id, days_back, LAG(days_back) OVER by_day AS earlier_back,
    LN(mid / LAG(mid) OVER by_day) / SQRT((LAG(days_back) OVER by_day) - days_back) AS change
  FROM staging.prices
  JOIN trading_days USING (price_date)
  WHERE days_back <= 300
  WINDOW by_day AS (PARTITION BY study_id, bond_id ORDER BY price_date)
)
SELECT
  study_id::TEXT, -- The study.
  bond_id::TEXT, -- The bond.
  window_days::INT, -- 30, 90 or 260.
  (100 * SQRT(days_per_year) * STDDEV_SAMP(change))::DOUBLE AS volatility_pct -- The annual deviation of its daily log changes at mid, per cent.
FROM changes
JOIN spans USING (study_id)
WHERE days_back < window_days
GROUP BY study_id, bond_id, window_days, days_per_year
HAVING MAX(earlier_back) >= window_days AND COUNT(change) >= 0.8 * window_days
