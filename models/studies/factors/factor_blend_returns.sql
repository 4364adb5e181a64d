-- One row for each blend of long-short factors and week. Its trades are netted bond by bond.
MODEL (
  name studies.factor_blend_returns,
  kind FULL,
  grain (study_id, week_end, blend, holding_weeks),
  tags [published],
  audits (is_key(columns := (study_id, week_end, blend, holding_weeks)))
);

WITH weights AS (
  SELECT study_id, blend AS factor, holding_weeks, 'long_short' AS side, week_number, bond_id, weight
  FROM studies.blend_holdings
), blends_listed AS (
  SELECT study_id, blend AS factor, holding_weeks, 'long_short' AS side FROM studies.factor_blend_weights
)
SELECT
  study_id::TEXT, -- The study.
  week_end::DATE, -- The week's Friday.
  factor::TEXT AS blend, -- equal or max_sharpe.
  holding_weeks::INT, -- Its factors' holding period.
  shortfall::TEXT AS reason, -- Why a return is missing or in doubt.
  gain::DOUBLE AS excess_return, -- Over the risk-free return, before costs.
  net_gain::DOUBLE AS net_return, -- The same less half the bid-ask spread on the trade into the week's weights.
  traded_weight::DOUBLE AS turnover, -- That trade: the bond weights bought and sold.
  ((1 + gain) * @product_before(COALESCE(1 + gain, 1), portfolio, week_number) - 1)::DOUBLE AS cumulative_return, -- The excess returns so far, compounded.
  (market_return - risk_free_return)::DOUBLE AS market_excess_return, -- The universe index's.
  carried_share::DOUBLE, -- The share of its weight, long and short, whose return starts or ends on a carried price.
  repeated_share::DOUBLE, -- The share whose return starts on a price that counts as that day's, but equals the bond's last.
  defaulted_weight::DOUBLE -- The weight in defaulted bonds that are still valued at a price from before the default.
FROM @outcomes_of(weights, blends_listed) AS outcomes
JOIN studies.factor_weeks USING (study_id, week_number)
