-- One row for each factor portfolio and week after its lookback, with what the weights of the week
-- before earned.
MODEL (
  name studies.factor_returns,
  kind FULL,
  grain (study_id, week_end, factor, holding_weeks, side),
  tags [published],
  audits (is_key(columns := (study_id, week_end, factor, holding_weeks, side)), holds(criterion := IF(net_return IS NULL, reason IS NOT NULL, net_return <= excess_return + 1e-12)))
);

WITH weights AS (
  SELECT study_id, factor, holding_weeks, side, week_number, bond_id, long_weight + short_weight AS weight
  FROM studies.factor_holdings
), expected AS (
  SELECT study_id, factor, holding_weeks, side, week_number + 1 AS week_number, gap, cohorts
  FROM studies.factor_portfolios
)
SELECT
  study_id::TEXT, -- The study.
  week_end::DATE, -- The week's Friday.
  factor::TEXT, -- The factor.
  holding_weeks::INT, -- How long each week's cohort is held.
  side::TEXT, -- long_short or long_only.
  week_number::INT, -- The week, counted from the index's first.
  CASE WHEN portfolio IS NULL THEN 'no_portfolio' WHEN shortfall IS NULL AND gap IS NULL THEN 'ok' ELSE 'partial' END::TEXT AS status, -- ok, partial or no_portfolio.
  @reasons(gap, shortfall)::TEXT AS reason, -- Why the week before added no cohort, or why a return is missing or in doubt.
  cohorts::INT, -- The cohorts held: holding_weeks, but fewer at the start and after a week that added none. With 0, it holds only what it could not sell.
  gain::DOUBLE AS excess_return, -- Over the risk-free return, before costs.
  net_gain::DOUBLE AS net_return, -- The same less half the bid-ask spread on the trade into the week's weights.
  traded_weight::DOUBLE AS turnover, -- That trade: the weights bought and sold.
  ((1 + gain) * @product_before(COALESCE(1 + gain, 1), portfolio, week_number) - 1)::DOUBLE AS cumulative_return, -- The excess returns so far, compounded.
  long_count::INT, -- The bonds held long.
  short_count::INT, -- The bonds held short.
  stale_weight::DOUBLE, -- The weight, long and short, on prices older than the rulebook allows.
  risk_free_return::DOUBLE, -- The week's.
  (market_return - risk_free_return)::DOUBLE AS market_excess_return, -- The universe index's.
  carried_share::DOUBLE, -- The share of its weight, long and short, whose return starts or ends on a carried price.
  repeated_share::DOUBLE, -- The share whose return starts on a price that counts as that day's, but equals the bond's last.
  defaulted_weight::DOUBLE -- The weight in defaulted bonds that are still valued at a price from before the default.
FROM expected
JOIN studies.factor_weeks USING (study_id, week_number)
LEFT JOIN @outcomes_of(weights, expected) AS outcomes USING (study_id, factor, holding_weeks, side, week_number)
