-- One row for each warning about a toy study.
MODEL (name studies.toy_warnings, kind VIEW, grain (check_name, message));

SELECT @warning(check_name := 'study_note', message := CONCAT('Study ', study_id, ': it has only ', COUNT(*), ' days.'))
FROM studies.toy_returns
GROUP BY study_id
