-- One row for each warning about a carbon-returns study.
MODEL (name studies.carbon_hrp_warnings, kind VIEW, grain (check_name, message));

WITH notes AS (
  SELECT study_id, note, rebalance_date, COUNT(weight) OVER (PARTITION BY study_id, year) = 0 AS is_empty
  FROM studies.carbon_hrp_solutions JOIN countries.country_rebalances USING (study_id, year)
), warnings AS (
  SELECT IF(is_empty, 'no_portfolio', 'study_note') AS check_name, MIN(rebalance_date) AS first_date, MAX(rebalance_date) AS last_date,
    CONCAT('Study ', study_id, IF(is_empty, ' has no portfolio ', ', '), @on_days(rebalance_date), ': ', note, '.') AS message
  FROM notes
  WHERE note IS NOT NULL
  GROUP BY study_id, note, is_empty
  UNION ALL
  SELECT DISTINCT 'study_incomplete', NULL, NULL, CONCAT('Study ', study_id, ', ', test, ' test: ', reason, '.')
  FROM studies.carbon_hrp_summary
  WHERE status <> 'ok' AND configuration <> 'benchmark'
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings
