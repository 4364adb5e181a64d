-- One row for each stretch of business days with no prices, and each day with far fewer than usual.
MODEL (name quality.delivery_warnings, kind FULL, grain (check_name, message));

WITH deliveries AS (
  SELECT
    price_date,
    COUNT(*) AS price_count,
    LAG(price_date) OVER (ORDER BY price_date) AS previous_date,
    AVG(COUNT(*)) OVER (ORDER BY price_date ROWS BETWEEN 20 PRECEDING AND 1 PRECEDING) AS usual_count
  FROM staging.prices
  GROUP BY price_date
), calendars AS (
  SELECT calendar FROM staging.rulebooks UNION SELECT calendar FROM staging.bonds
), open_days AS (
  -- Prices are expected on a day when every calendar in use is open.
  SELECT days.calendar_date
  FROM staging.calendar_days AS days
  JOIN calendars ON calendars.calendar = days.calendar
  WHERE days.calendar_date BETWEEN (SELECT MIN(price_date) FROM deliveries) AND (SELECT MAX(price_date) FROM deliveries)
  GROUP BY days.calendar_date
  HAVING BOOL_AND(days.is_business_day)
), warnings AS (
  SELECT 'missing_day' AS check_name, MIN(calendar_date) AS first_date, MAX(calendar_date) AS last_date,
    CONCAT('Prices are missing for every bond ', @on_days(calendar_date), '.') AS message
  FROM deliveries
  JOIN open_days ON calendar_date > previous_date AND calendar_date < price_date
  -- Where prices are weekly or rarer, a day without them is no news.
  WHERE 2 * (SELECT COUNT(*) FROM deliveries) >= (SELECT COUNT(*) FROM open_days)
  GROUP BY price_date
  UNION ALL
  SELECT 'small_delivery', price_date, price_date,
    CONCAT('The delivery for ', price_date, ' is small: ', price_count, ' prices, where about ', CAST(ROUND(usual_count) AS INT), ' are usual.')
  FROM deliveries
  JOIN open_days ON calendar_date = price_date
  CROSS JOIN raw.thresholds
  WHERE price_count < usual_count * small_delivery_pct / 100
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings
