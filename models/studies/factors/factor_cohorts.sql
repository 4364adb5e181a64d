-- One row for each factor study, factor, week and bond with a signal other than 0, and its rank weight.
MODEL (
  name studies.factor_cohorts,
  kind FULL,
  grain (study_id, factor, week_number, bond_id),
  audits (is_key(columns := (study_id, factor, week_number, bond_id)), legs_sum_to_one)
);

WITH ranked AS (
  -- Ties share their mean rank.
  SELECT study_id, factor, week_number, bond_id, SIGN(signal) AS leg,
    RANK() OVER (PARTITION BY study_id, factor, week_number, SIGN(signal) ORDER BY ABS(signal))
      + (COUNT(*) OVER (PARTITION BY study_id, factor, week_number, signal) - 1) / 2 AS mean_rank
  FROM studies.factor_signals
  WHERE signal <> 0
)
SELECT
  study_id::TEXT, -- The study.
  factor::TEXT, -- The factor.
  week_number::INT, -- The week at whose end it is formed.
  bond_id::TEXT, -- The bond.
  (leg * mean_rank / SUM(mean_rank) OVER (PARTITION BY study_id, factor, week_number, leg))::DOUBLE AS rank_weight -- Its share of its leg; negative in the short one.
FROM ranked
