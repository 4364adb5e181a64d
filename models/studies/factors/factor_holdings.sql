-- One row for each factor portfolio, week and bond: the mean of its cohorts' rank weights.
MODEL (
  name studies.factor_holdings,
  kind FULL,
  grain (study_id, factor, holding_weeks, side, week_number, bond_id),
  audits (
    is_key(columns := (study_id, factor, holding_weeks, side, week_number, bond_id)),
    holds(criterion := long_weight BETWEEN 0 AND 1.000001 AND short_weight BETWEEN -1.000001 AND 0),
    legs_sum_to_one
  )
);

WITH ranked AS (
  -- Ties share their mean rank.
  SELECT study_id, factor, week_number, bond_id, SIGN(signal) AS leg,
    RANK() OVER (PARTITION BY study_id, factor, week_number, SIGN(signal) ORDER BY ABS(signal))
      + (COUNT(*) OVER (PARTITION BY study_id, factor, week_number, signal) - 1) / 2 AS mean_rank
  FROM studies.factor_signals
  WHERE signal <> 0
), cohort_weights AS (
  SELECT study_id, factor, week_number, bond_id,
    leg * mean_rank / SUM(mean_rank) OVER (PARTITION BY study_id, factor, week_number, leg) AS rank_weight
  FROM ranked
), portfolios AS (
  -- A number sorts far quicker than four names.
  SELECT study_id, factor, holding_weeks, side, week_number, gap, cohorts,
    DENSE_RANK() OVER (ORDER BY study_id, factor, holding_weeks, side) AS portfolio
  FROM studies.factor_portfolios
), moves AS (
  -- A cohort is bought, and sold holding_weeks later. Whole units of 1e-15 cancel exactly.
  SELECT portfolio, bond_id, week_number + IF(direction = 1, 0, holding_weeks) AS from_week,
    SUM(direction * CAST(ROUND(GREATEST(rank_weight, 0) * 1e15) AS BIGINT))::BIGINT AS long_move,
    SUM(direction * CAST(ROUND(LEAST(rank_weight, 0) * 1e15) AS BIGINT))::BIGINT AS short_move
  FROM cohort_weights
  JOIN portfolios USING (study_id, factor, week_number)
  CROSS JOIN (VALUES (1), (-1)) AS directions (direction)
  WHERE gap IS NULL AND (side = 'long_short' OR rank_weight > 0)
  GROUP BY portfolio, bond_id, week_number + IF(direction = 1, 0, holding_weeks)
), positions AS (
  SELECT portfolio, bond_id, from_week, (LEAD(from_week) OVER so_far) - from_week AS weeks_held,
    SUM(long_move) OVER so_far / 1e15 AS long_sum, SUM(short_move) OVER so_far / 1e15 AS short_sum
  FROM moves
  WINDOW so_far AS (PARTITION BY portfolio, bond_id ORDER BY from_week)
), weekly AS (
  SELECT portfolio, bond_id, from_week + ages.n AS week_number, long_sum, short_sum
  FROM positions
  JOIN (
    SELECT lengths.n AS weeks_held, ages.n
    FROM staging.counting_numbers AS lengths
    JOIN staging.counting_numbers AS ages ON ages.n < lengths.n
    WHERE lengths.n <= (SELECT MAX(holding_weeks) FROM portfolios)
  ) AS ages USING (weeks_held)
  WHERE long_sum > short_sum
)
SELECT
  study_id::TEXT, -- The study.
  factor::TEXT, -- The factor.
  holding_weeks::INT, -- How long each cohort is held.
  side::TEXT, -- long_short or long_only.
  week_number::INT, -- The week at whose end it is set.
  bond_id::TEXT, -- The bond.
  (long_sum / cohorts)::DOUBLE AS long_weight, -- Its weight in the long leg.
  (short_sum / cohorts)::DOUBLE AS short_weight -- Its weight in the short leg; negative.
FROM weekly
JOIN portfolios USING (portfolio, week_number)
