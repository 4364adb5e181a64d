-- One row for each index whose cash earns an old value of its cash_rate.
MODEL (name quality.cash_warnings, kind FULL, grain (check_name, message));

SELECT @warning(
  index_id,
  check_name := 'stale_cash_rate',
  first_date := MIN(level_date),
  last_date := MAX(level_date),
  message := CONCAT(
    'Index ', index_id, ' earns on its cash a value of ', cash_rate, ' over ', stale_curve_days, ' days old, ', @on_days(level_date), '.'
  )
)
FROM (SELECT DISTINCT index_id, level_date FROM indices.cash_balances) AS days
JOIN staging.rulebooks USING (index_id)
JOIN staging.daily_rates ON rate_name = cash_rate AND calendar_date = level_date
CROSS JOIN raw.thresholds
WHERE rate_date < level_date - stale_curve_days
GROUP BY index_id, cash_rate, stale_curve_days
