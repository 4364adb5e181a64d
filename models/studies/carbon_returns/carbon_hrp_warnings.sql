-- One row for each warning about a carbon-returns study.
MODEL (name studies.carbon_hrp_warnings, kind VIEW, grain (check_name, message));

WITH notes AS (
  SELECT study_id, note, MAKE_DATE(year, 12, 31) AS rebalance_date
  FROM studies.carbon_hrp_solutions
  WHERE note IS NOT NULL
), warnings AS (
  SELECT 'study_note' AS check_name, MIN(rebalance_date) AS first_date, MAX(rebalance_date) AS last_date,
    CONCAT('Study ', study_id, ', ', @on_days(rebalance_date), ': ', note, '.') AS message
  FROM notes
  GROUP BY study_id, note
  UNION ALL
  SELECT DISTINCT 'study_incomplete', NULL, NULL, CONCAT('Study ', study_id, ', ', test, ' test: ', reason, '.')
  FROM studies.carbon_hrp_summary
  WHERE status <> 'ok' AND configuration <> 'benchmark'
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings
