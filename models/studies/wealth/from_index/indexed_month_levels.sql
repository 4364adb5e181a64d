-- One row for each built index that a wealth study names, and each month end at which it held bonds.
MODEL (
  name studies.indexed_month_levels,
  kind VIEW,
  grain (study_id, role, level_date),
  audits (is_key(columns := (study_id, role, level_date)))
);

SELECT
  named.study_id::TEXT, -- The study.
  named.role::TEXT, -- green, fossil or third.
  levels.level_date::DATE, -- The month's last business day.
  @of_series(series, 'level')::DOUBLE AS level -- The level.
FROM raw.wealth_series AS named
JOIN indices.index_levels AS levels ON levels.index_id = named.source
JOIN indices.daily_totals AS totals ON totals.index_id = levels.index_id AND totals.level_date = levels.level_date
JOIN indices.indices AS family ON family.index_id = levels.index_id
JOIN indices.index_days AS days ON days.index_id = family.parent_id AND days.level_date = levels.level_date
WHERE days.is_month_end
