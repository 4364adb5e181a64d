-- One row for each warning about a green study.
MODEL (name studies.green_warnings, kind VIEW, grain (check_name, message));

WITH fits AS (
  SELECT study_id, COUNT(*) AS fit_count, COUNT(*) FILTER (WHERE status = 'skipped') AS skipped_count
  FROM studies.green_regressions
  WHERE term = 'green'
  GROUP BY study_id
), warnings AS (
  SELECT 'study_incomplete' AS check_name, NULL::DATE AS first_date, NULL::DATE AS last_date,
    CONCAT('Study ', study_id, ': ', skipped_count, ' of ', fit_count, ' regressions were skipped. See reason in green_regressions.') AS message
  FROM fits
  WHERE skipped_count > 0
  UNION ALL
  SELECT 'study_note', MIN(price_date), MAX(price_date),
    CONCAT(
      'Study ', study_id, ': for ', COUNT(DISTINCT green_bond_id), ' of the green bonds, such as ', MIN(green_bond_id),
      ', the greenium compares yields of different conventions. See is_same_convention.'
    )
  FROM studies.greenium
  WHERE NOT is_same_convention
  GROUP BY study_id
  UNION ALL
  SELECT 'study_note', last_day, last_day, CONCAT('Study ', study_id, ': prices end before ', as_of, ', so it is as of ', last_day, '.')
  FROM raw.green_studies
  CROSS JOIN (SELECT MAX(calendar_date) AS last_day FROM staging.days) AS today
  WHERE as_of > last_day
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings
