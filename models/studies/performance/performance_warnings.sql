-- One row for each warning about a performance study, in the shape of data_quality.
MODEL (name studies.performance_warnings, kind VIEW, grain (check_name, message));

WITH warnings AS (
  SELECT 'unmatched_group' AS check_name, MIN(level_date) AS first_date, MAX(level_date) AS last_date,
    CONCAT(
      'Study ', study_id, ': ', source_id, ' has no ', group_name, ' bonds ', @on_days(level_date),
      ', so ', benchmark, ' holds only the other groups, if any.'
    ) AS message
  FROM studies.matched_groups
  WHERE index_weight > 0 AND benchmark_return IS NULL
  GROUP BY study_id, source_id, benchmark, group_name
  UNION ALL
  SELECT 'unmatched_group', MIN(level_date), MAX(level_date),
    CONCAT(
      'Study ', study_id, ': ', source_id, ' no longer has ', group_name, ' bonds ', @on_days(level_date),
      ', so ', benchmark, ' holds their value as cash.'
    )
  FROM studies.matched_groups
  WHERE index_weight > 0 AND is_dropped
  GROUP BY study_id, source_id, benchmark, group_name
  UNION ALL
  SELECT 'study_incomplete', start_date, end_date,
    CONCAT('Study ', study_id, ', against ', benchmark, ': ', reason, '.')
  FROM studies.performance_summary
  WHERE period = 'all' AND status <> 'ok'
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings
