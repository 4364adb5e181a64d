-- One row for each warning about a green study.
MODEL (name studies.green_warnings, kind VIEW, grain (check_name, message));

WITH fits AS (
  SELECT study_id, COUNT(*) AS fit_count, COUNT(*) FILTER (WHERE status = 'skipped') AS skipped_count
  FROM studies.green_regressions
  WHERE term = 'green'
  GROUP BY study_id
), quoted AS (
  SELECT study_id, as_of, common_date, MAX(price_date) AS last_date,
    COUNT(DISTINCT bond_id) AS bond_count, COUNT(*) FILTER (WHERE is_used) AS used_count
  FROM studies.green_quotes
  GROUP BY study_id, as_of, common_date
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
  UNION ALL
  SELECT 'study_note', common_date, as_of,
    CONCAT('Study ', study_id, ': it compares the prices of ', common_date, ', since too few green or conventional bonds have a later one.')
  FROM quoted
  WHERE common_date < last_date
  UNION ALL
  SELECT 'study_note', common_date, common_date,
    CONCAT(
      'Study ', study_id, ': the cross-section leaves out ', bond_count - used_count, ' of ', bond_count,
      ' recently priced bonds, which have no new price on ', common_date, '.'
    )
  FROM quoted
  WHERE used_count < bond_count
  UNION ALL
  SELECT 'study_note', NULL, NULL,
    CONCAT(
      'Study ', study_id, ': bonds labelled ', label, ' are neither green nor conventional, so the greenium, the pairs and the sound ',
      'models leave them out. To count them, add the label to green_labels or conventional_labels.'
    )
  FROM (SELECT DISTINCT study_id, label FROM raw.green_studies CROSS JOIN staging.bonds WHERE label IS NOT NULL
    EXCEPT SELECT study_id, label FROM raw.green_known_labels) AS unknown_labels
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings
