-- One row for each pair of factor portfolios with the same holding period and side.
MODEL (
  name studies.factor_correlations,
  kind FULL,
  grain (study_id, holding_weeks, side, factor, other_factor),
  tags [published],
  audits (is_key(columns := (study_id, holding_weeks, side, factor, other_factor)))
);

WITH moments AS (
  SELECT study_id, holding_weeks, side, own.factor, other.factor AS other_factor,
    COUNT(own.excess_return + other.excess_return) AS week_count,
    COVAR_POP(own.excess_return, other.excess_return) AS covariance,
    STDDEV_POP(own.excess_return + 0 * other.excess_return) * STDDEV_POP(other.excess_return + 0 * own.excess_return) AS scale
  FROM studies.factor_returns AS own
  JOIN studies.factor_returns AS other USING (study_id, holding_weeks, side, week_end)
  GROUP BY study_id, holding_weeks, side, own.factor, other.factor
)
SELECT
  study_id::TEXT, -- The study.
  holding_weeks::INT, -- The holding period.
  side::TEXT, -- long_short or long_only.
  factor::TEXT, -- One factor.
  other_factor::TEXT, -- The other.
  week_count::INT AS weeks, -- The weeks in which both have a return.
  IF(week_count > 2 AND scale > 1e-20, covariance / scale, NULL)::DOUBLE AS correlation, -- Of their returns before costs.
  CASE WHEN week_count <= 2 THEN 'they share under three weeks' WHEN scale <= 1e-20 THEN 'one does not vary' END::TEXT AS reason -- Why there is none.
FROM moments
