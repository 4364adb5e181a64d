-- One row for each wealth study, series and whole month, with its last level.
MODEL (
  name studies.wealth_months,
  kind FULL,
  grain (study_id, role, month_end),
  audits (is_key(columns := (study_id, role, month_end)))
);

WITH last_in_month AS (
  SELECT study_id, role, MAX(levels.level_date) AS level_date, MAX_BY(levels.level, levels.level_date) AS level, COUNT(*) AS level_count
  FROM raw.wealth_series AS named
  JOIN raw.benchmarks AS levels ON levels.series_id = named.source
  GROUP BY study_id, role, LAST_DAY(levels.level_date)
), stated AS (
  -- Unless the series is monthly, a month needs a level in its last week; the latest, in its last days.
  SELECT study_id, role, level_date, level
  FROM last_in_month
  WINDOW whole AS (PARTITION BY study_id, role)
  QUALIFY MAX(level_count) OVER whole = 1
    OR level_date >= LAST_DAY(level_date) - IF(level_date = MAX(level_date) OVER whole, 3, 7)
), rates AS (
  SELECT rate_name, rate_pct, rate_date AS valid_from, @valid_until(rate_date, rate_name) AS valid_until FROM raw.rates
)
SELECT
  study_id::TEXT, -- The study.
  role::TEXT, -- green, fossil or third.
  LAST_DAY(level_date)::DATE AS month_end, -- The month's last day.
  levels.level::DOUBLE, -- The level.
  IF(risk_free_rate IS NULL, 0, rates.rate_pct)::DOUBLE AS risk_free_pct -- The risk-free rate on the level's day.
FROM @union_of('_month_levels', stated) AS levels
JOIN raw.wealth_series AS named USING (study_id, role)
LEFT JOIN rates ON rates.rate_name = named.risk_free_rate AND @as_of(level_date, rates)
