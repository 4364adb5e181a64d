-- One row for each warning about the data under a sovereign study.
MODEL (name countries.country_warnings, kind VIEW, grain (check_name, message));

WITH warnings AS (
  SELECT 'missing_return' AS check_name, MIN(month_end) AS first_date, MAX(month_end) AS last_date,
    CONCAT(
      'Study ', study_id, ': ', country, ' is held but has no return for ', COUNT(DISTINCT month_end),
      ' months from ', MIN(month_end), ' to ', MAX(month_end), ', so figures that need them are missing.',
      ' A return needs two month ends of yields, short rates and FX rates, or a place in the index.'
    ) AS message
  FROM countries.drifted_weights AS drifted
  WHERE hedged_return IS NULL AND month_end <= (
    SELECT COALESCE(MAX(month_end), DATE '9999-12-31')
    FROM countries.monthly_returns AS returns
    WHERE returns.study_id = drifted.study_id
  )
  GROUP BY study_id, country
  UNION ALL
  SELECT 'stale_weights', MAKE_DATE(MIN(year), 12, 31), MAKE_DATE(MAX(year), 12, 31),
    CONCAT('Study ', study_id, ': the benchmark weights of ', weight_date, ' stand for the ends of ', MIN(year), ' to ', MAX(year), '.')
  FROM countries.benchmark_weights
  WHERE YEAR(weight_date) < year
  GROUP BY study_id, weight_date
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings
