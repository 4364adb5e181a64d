-- One row for each bond, rating rule and stretch of days with the same ratings.
MODEL (
  name bonds.rating_history,
  kind FULL,
  grain (bond_id, rating_rule, valid_from),
  audits (
    is_key(columns := (bond_id, rating_rule, valid_from)),
    holds(criterion := score BETWEEN 1 AND 22)
  )
);

WITH stretches AS (
  SELECT bond_id, valid_from, @valid_until(valid_from, bond_id) AS valid_until
  FROM (SELECT DISTINCT bond_id, valid_from FROM staging.ratings) AS changes
), own_else_issuers AS (
  SELECT stretches.bond_id, stretches.valid_from, stretches.valid_until, ratings.score
  FROM stretches
  JOIN staging.ratings AS ratings
    ON ratings.bond_id = stretches.bond_id AND @as_of(stretches.valid_from, ratings)
  QUALIFY ROW_NUMBER() OVER (
    PARTITION BY stretches.bond_id, stretches.valid_from, ratings.agency ORDER BY ratings.is_own DESC
  ) = 1
), best_first AS (
  SELECT
    own_else_issuers.*,
    ROW_NUMBER() OVER (PARTITION BY bond_id, valid_from ORDER BY score) AS place,
    COUNT(*) OVER (PARTITION BY bond_id, valid_from) AS agency_count
  FROM own_else_issuers
  WHERE score IS NOT NULL
)
SELECT
  bond_id::TEXT, -- The bond.
  rules.rating_rule::TEXT, -- middle, worst, best or average.
  valid_from::DATE, -- The stretch's first day.
  valid_until::DATE, -- The day after its last.
  CASE rules.rating_rule
    WHEN 'best' THEN MIN(score)
    WHEN 'worst' THEN MAX(score)
    WHEN 'average' THEN FLOOR(AVG(score) + 0.5)
    WHEN 'middle' THEN MAX(score) FILTER (WHERE place = FLOOR(agency_count / 2) + 1)
  END::INT AS score -- From 1 (AAA) to 22 (D); a tie goes to the worse.
FROM best_first
CROSS JOIN (
  SELECT rating_rule FROM staging.rulebooks UNION SELECT rating_rule FROM raw.study_needs WHERE rating_rule IS NOT NULL
) AS rules
GROUP BY bond_id, rules.rating_rule, valid_from, valid_until
