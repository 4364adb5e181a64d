-- One row for each factor study, week and bond in its universe that can be traded, with what the
-- signals are made of. A figure over the lookback is NULL unless the bond has all those weeks, with
-- a stale price in at most a quarter.
MODEL (
  name studies.factor_inputs,
  kind FULL,
  grain (study_id, week_number, bond_id),
  audits (is_key(columns := (study_id, week_number, bond_id)))
);

WITH universe AS (
  SELECT states.*, issuer, currency, grade,
    ROW_NUMBER() OVER (PARTITION BY study_id, week_number, issuer ORDER BY maturity_date, states.bond_id) = 1 AS is_shortest
  FROM studies.weekly_states AS states
  JOIN staging.bonds AS bonds ON bonds.bond_id = states.bond_id
  WHERE in_universe
), history AS (
  SELECT study_id, week_number, bond_id, yield_pct, total_return, states.is_stale
  FROM studies.weekly_states AS states
  LEFT JOIN studies.bond_weekly USING (study_id, week_number, bond_id)
), lagged AS (
  SELECT now.study_id, now.week_number, now.bond_id, lookback_weeks, skip_weeks,
    now.week_number - history.week_number AS age, history.yield_pct, history.total_return,
    history.is_stale
  FROM studies.weekly_states AS now
  JOIN raw.factor_studies AS studies ON studies.study_id = now.study_id
  JOIN history
    ON history.study_id = now.study_id AND history.bond_id = now.bond_id
    AND history.week_number BETWEEN now.week_number - lookback_weeks - skip_weeks AND now.week_number
  WHERE now.in_universe AND now.can_trade
), windowed AS (
  SELECT study_id, week_number, bond_id, lookback_weeks, is_stale,
    IF(age BETWEEN 1 AND lookback_weeks, yield_pct, NULL) AS past_yield,
    IF(age BETWEEN 1 AND lookback_weeks, total_return, NULL) AS past_return,
    IF(age > skip_weeks, total_return, NULL) AS older_return,
    IF(age < lookback_weeks, total_return, NULL) AS latest_return
  FROM lagged
), figures AS (
  SELECT study_id, week_number, bond_id,
    IF(COUNT(past_yield) = lookback_weeks, AVG(past_yield), NULL) AS mean_yield_pct,
    IF(COUNT(older_return) = lookback_weeks, AVG(older_return), NULL) AS momentum,
    IF(COUNT(past_return) = lookback_weeks, STDDEV_SAMP(past_return), NULL) AS past_deviation,
    IF(COUNT(latest_return) = lookback_weeks, STDDEV_SAMP(latest_return), NULL) AS latest_deviation
  FROM windowed
  GROUP BY study_id, week_number, bond_id, lookback_weeks
  HAVING 4 * COUNT(*) FILTER (WHERE is_stale) <= lookback_weeks
)
SELECT
  study_id::TEXT, -- The study.
  week_number::INT, -- The week.
  bond_id::TEXT, -- The bond.
  issuer::TEXT, -- Its issuer.
  currency::TEXT, -- Its currency.
  is_shortest::BOOLEAN, -- Whether it is its issuer's first to mature.
  yield_pct::DOUBLE, -- Its yield to maturity, per cent.
  years_to_maturity::DOUBLE, -- Under its day count.
  g_spread_bp::DOUBLE, -- Its yield over the government curve's.
  rating_score::INT, -- 1 is AAA.
  COALESCE(rating_score <= 10, grade = 'investment_grade')::BOOLEAN AS is_investment_grade, -- By its rating, or else its shadow grade.
  mean_yield_pct::DOUBLE, -- Its mean yield over the lookback before this week.
  momentum::DOUBLE, -- Its mean return over the lookback before the skipped weeks.
  past_deviation::DOUBLE, -- Its returns' deviation over the lookback before this week.
  latest_deviation::DOUBLE -- The same with this week as the last.
FROM universe
LEFT JOIN figures USING (study_id, week_number, bond_id)
WHERE can_trade
