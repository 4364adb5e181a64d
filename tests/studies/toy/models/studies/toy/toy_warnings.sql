-- One row for each warning about a toy study.
MODEL (name studies.toy_warnings, kind VIEW, grain (check_name, message));

SELECT @warning('study_note', CONCAT('Study ', study_id, ': it has only ', COUNT(*), ' days.'))
FROM studies.toy_returns
GROUP BY study_id
