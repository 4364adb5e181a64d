-- One row for each warning about a net-zero study.
MODEL (name studies.net_zero_warnings, kind VIEW, grain (check_name, message));

WITH warnings AS (
  SELECT 'out_of_reach' AS check_name, MIN(rebalance_date) AS first_date, MAX(rebalance_date) AS last_date,
    CONCAT('Study ', study_id, ': a cut of ', annual_cut_pct, '% a year is out of reach ', @on_days(rebalance_date), '.') AS message
  FROM studies.net_zero_path
  WHERE status = 'out_of_reach'
  GROUP BY study_id, annual_cut_pct
  UNION ALL
  SELECT IF(intensity IS NULL, 'no_portfolio', 'study_note'), MIN(rebalance_date), MAX(rebalance_date),
    CONCAT('Study ', study_id, IF(intensity IS NULL, ' has no portfolio ', ', '), @on_days(rebalance_date), ': ', reason, '.',
      IF(reason LIKE '% has no intensity for %', ' If the figures are not out yet, raise data_lag_years.', ''))
  FROM studies.net_zero_path
  WHERE reason IS NOT NULL
  GROUP BY study_id, reason, intensity IS NULL
  UNION ALL
  SELECT DISTINCT 'study_incomplete', NULL, NULL, CONCAT('Study ', study_id, ': ', reason, '.')
  FROM studies.net_zero_summary
  WHERE status <> 'ok' AND portfolio = 'net_zero'
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings
