-- One row for each warning about the data under a sovereign study, or about what it holds.
MODEL (name countries.country_warnings, kind VIEW, grain (check_name, message));

WITH allocations AS (
  SELECT study_id, portfolio, year, country, weight FROM @union_of('_allocations') AS each_kind
), large AS (
  SELECT study_id, country, rebalance_date, own.weight, other.weight AS benchmark_weight,
    ROW_NUMBER() OVER (PARTITION BY study_id ORDER BY rebalance_date DESC, own.weight - other.weight DESC, country) AS place
  FROM allocations AS own
  JOIN allocations AS other USING (study_id, year, country)
  JOIN countries.country_rebalances USING (study_id, year)
  JOIN raw.country_studies USING (study_id)
  WHERE other.portfolio = 'benchmark' AND @is_large_holding(own.weight, other.weight)
), all_large AS (
  SELECT study_id, MIN(first_day) AS first_day, COUNT(*) AS country_count, STRING_AGG(country, ', ' ORDER BY country) AS names
  FROM (SELECT study_id, country, MIN(rebalance_date) AS first_day FROM large GROUP BY study_id, country) AS each_country
  GROUP BY study_id
), warnings AS (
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
  SELECT DISTINCT 'missing_return', returns_until, returns_until,
    CONCAT('Study ', study_id, ': there is no portfolio after ', returns_until, ' until ', awaited_country, ' has later returns, as other countries do.')
  FROM countries.country_rebalances
  WHERE awaited_country IS NOT NULL AND (is_provisional OR reason IS NOT NULL)
  UNION ALL
  SELECT 'unfinished_month', MIN(month_end), MAX(month_end),
    CONCAT(
      'Study ', study_id, ': the last rows of ', input_table, ' are dated before their month''s end, ', @on_days(month_end),
      ', and are not used. If the month is complete, give its last day.'
    )
  FROM raw.country_studies CROSS JOIN countries.unfinished_months
  WHERE benchmark IS NULL
  GROUP BY study_id, input_table
  UNION ALL
  SELECT 'stale_weights', MIN(rebalance_date), MAX(rebalance_date),
    CONCAT(
      'Study ', study_id, ': the benchmark weights of ', weight_date, ' stand for ',
      IF(is_provisional, CONCAT('those of ', MAX(rebalance_date)), CONCAT('the ends of ', MIN(year), ' to ', MAX(year))), '.'
    )
  FROM countries.benchmark_weights JOIN countries.country_rebalances USING (study_id, year)
  WHERE YEAR(weight_date) < year OR (is_provisional AND LAST_DAY(weight_date) < rebalance_date)
  GROUP BY study_id, weight_date, is_provisional
  UNION ALL
  SELECT 'study_note', rebalance_date, rebalance_date,
    CONCAT(
      'Study ', study_id, ', on ', rebalance_date, ': the emissions of ', emissions_year, ' are used, as those of ',
      emissions_year + 1, ' are not all out. The year end will need them, or a longer data_lag_years.'
    )
  FROM countries.country_rebalances JOIN raw.country_studies USING (study_id)
  WHERE emissions_year < year - data_lag_years
  UNION ALL
  SELECT 'large_holding', first_day, rebalance_date,
    CONCAT(
      'Study ', study_id, ': a portfolio holds ', ROUND(100 * weight, 1), '% in ', country, ' on ', rebalance_date,
      ', against a benchmark weight of ', ROUND(100 * benchmark_weight, 2), '%. Set weight_bounds to limit it.',
      IF(country_count > 1, CONCAT(' Over all rebalances, there are such holdings in ', names, '.'), '')
    )
  FROM large JOIN all_large USING (study_id)
  WHERE place = 1
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings
