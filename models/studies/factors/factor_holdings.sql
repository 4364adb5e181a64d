-- One row for each factor portfolio, week and bond: the mean of its cohorts' rank weights.
MODEL (
  name studies.factor_holdings,
  kind FULL,
  grain (study_id, factor, holding_weeks, side, week_number, bond_id),
  audits (is_key(columns := (study_id, factor, holding_weeks, side, week_number, bond_id)), legs_sum_to_one)
);

WITH ranked AS (
  -- Ties share their mean rank.
  SELECT study_id, factor, week_number, bond_id, SIGN(signal) AS leg,
    RANK() OVER (PARTITION BY study_id, factor, week_number, SIGN(signal) ORDER BY ABS(signal))
      + (COUNT(*) OVER (PARTITION BY study_id, factor, week_number, signal) - 1) / 2 AS mean_rank
  FROM studies.factor_signals
  WHERE signal <> 0
), cohort_weights AS (
  SELECT study_id, factor, week_number AS formed_week, bond_id,
    leg * mean_rank / SUM(mean_rank) OVER (PARTITION BY study_id, factor, week_number, leg) AS rank_weight
  FROM ranked
), cohorts_held AS (
  SELECT study_id, factor, holding_weeks, side, held.week_number, held.cohorts, formed.week_number AS formed_week
  FROM studies.factor_portfolios AS held
  JOIN studies.factor_portfolios AS formed USING (study_id, factor, holding_weeks, side)
  WHERE formed.gap IS NULL AND held.week_number - formed.week_number BETWEEN 0 AND holding_weeks - 1
)
SELECT
  study_id::TEXT, -- The study.
  factor::TEXT, -- The factor.
  holding_weeks::INT, -- How long each cohort is held.
  side::TEXT, -- long_short or long_only.
  week_number::INT, -- The week at whose end it is set.
  bond_id::TEXT, -- The bond.
  SUM(GREATEST(rank_weight, 0) / cohorts)::DOUBLE AS long_weight, -- Its weight in the long leg.
  SUM(LEAST(rank_weight, 0) / cohorts)::DOUBLE AS short_weight -- Its weight in the short leg; negative.
FROM cohort_weights
JOIN cohorts_held USING (study_id, factor, formed_week)
WHERE side = 'long_short' OR rank_weight > 0
GROUP BY study_id, factor, holding_weeks, side, week_number, bond_id
