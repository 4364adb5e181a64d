-- One row for each factor portfolio and week after its lookback. A cohort is one week's rank weights.
MODEL (
  name studies.factor_portfolios,
  kind FULL,
  grain (study_id, factor, holding_weeks, side, week_number),
  audits (is_key(columns := (study_id, factor, holding_weeks, side, week_number)), holds(criterion := cohorts BETWEEN 0 AND holding_weeks))
);

WITH first_weeks AS (
  SELECT study_id, factor, side, CASE
    WHEN factor IN ('C1', 'Q2') THEN 1
    WHEN factor IN ('C2', 'V1') THEN lookback_weeks + 1
    WHEN factor = 'Q1' THEN lookback_weeks + 2
    ELSE lookback_weeks + skip_weeks + 2
  END AS first_week
  FROM raw.factor_studies
  CROSS JOIN (VALUES ('C1'), ('C2'), ('V1'), ('M1'), ('M2'), ('Q1'), ('Q2')) AS factors (factor)
  CROSS JOIN (VALUES ('long_short'), ('long_only')) AS sides (side)
), legs AS (
  SELECT study_id, factor, week_number, MAX(signal) AS highest, MIN(signal) AS lowest
  FROM studies.factor_signals
  GROUP BY study_id, factor, week_number
), priced_weeks AS (
  SELECT study_id, week_number, COUNT(*) AS bond_count FROM studies.factor_inputs GROUP BY study_id, week_number
), formed AS (
  SELECT study_id, factor, side, week_number, CASE
    WHEN bond_count IS NULL THEN 'no constituent has a price printed that day'
    WHEN highest IS NULL THEN 'no bond has a signal'
    WHEN highest <= 0 THEN 'the long leg is empty'
    WHEN lowest >= 0 AND side = 'long_short' THEN 'the short leg is empty'
  END AS gap
  FROM first_weeks
  JOIN studies.factor_weeks USING (study_id)
  LEFT JOIN priced_weeks USING (study_id, week_number)
  LEFT JOIN legs USING (study_id, factor, week_number)
  WHERE week_number >= first_week
)
SELECT
  formed.study_id::TEXT, -- The study.
  formed.factor::TEXT, -- The factor.
  periods.holding_weeks::INT, -- How long each cohort is held.
  formed.side::TEXT, -- long_short or long_only.
  formed.week_number::INT, -- The week.
  formed.gap::TEXT, -- Why this week adds no cohort, if so.
  (COUNT(*) - COUNT(earlier.gap))::INT AS cohorts -- The cohorts held at its end.
FROM formed
JOIN raw.holding_periods AS periods ON periods.study_id = formed.study_id
JOIN formed AS earlier
  ON earlier.study_id = formed.study_id AND earlier.factor = formed.factor AND earlier.side = formed.side
  AND earlier.week_number BETWEEN formed.week_number - periods.holding_weeks + 1 AND formed.week_number
GROUP BY formed.study_id, formed.factor, periods.holding_weeks, formed.side, formed.week_number, formed.gap
