-- One row for each warning about a wealth study.
MODEL (name studies.wealth_warnings, kind VIEW, grain (check_name, message));

WITH reasons AS (
  SELECT study_id, 'a wealth path is missing' AS what, reason FROM studies.wealth_paths
  UNION
  SELECT study_id, 'a frontier is missing', reason FROM studies.two_asset_frontier
  UNION
  SELECT study_id, 'the harmonics use only the latest months', note FROM studies.harmonic_terms
), warnings AS (
  SELECT 'study_incomplete' AS check_name, NULL AS first_date, NULL AS last_date,
    CONCAT('Study ', study_id, ': ', what, ', as ', reason, '.') AS message
  FROM reasons
  WHERE reason IS NOT NULL
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings
