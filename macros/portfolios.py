"""The returns, turnover and trading cost of weekly portfolios: factors and their blends alike."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill

KEY = ("study_id", "factor", "holding_weeks", "side")

# A bond that has been repaid is cash: it earns the risk-free rate, and costs nothing to sell.
# Weights drift as shares of the capital, which a long-short portfolio keeps as cash.
OUTCOMES = """
WITH next_week AS (
  SELECT $key, week_number + 1 AS week_number, bond_id, weight FROM holdings
), earned AS (
  SELECT $key, week_number, bond_id, weight, risk_free_return, is_stale,
    IF(total_return IS NULL, 0, excess_return) AS bond_excess
  FROM next_week
  JOIN studies.factor_weeks USING (study_id, week_number)
  LEFT JOIN studies.bond_weekly USING (study_id, week_number, bond_id)
), gains AS (
  SELECT $key, week_number,
    IF(MAX(risk_free_return) IS NULL, NULL, SUM(weight * bond_excess)) AS gain,
    COUNT(*) FILTER (WHERE weight > 1e-12) AS long_count,
    COUNT(*) FILTER (WHERE weight < -1e-12) AS short_count,
    COALESCE(SUM(ABS(weight)) FILTER (WHERE is_stale), 0) AS stale_weight
  FROM earned
  GROUP BY $key, week_number
), changes AS (
  SELECT $key, week_number, bond_id, weight AS change FROM holdings
  UNION ALL
  SELECT $key, week_number, bond_id,
    -weight * (1 + risk_free_return + bond_excess) / NULLIF(1 + risk_free_return + gain, 0)
  FROM earned
  JOIN gains USING (study_id, factor, holding_weeks, side, week_number)
), trades AS (
  SELECT $key, week_number, bond_id, ABS(SUM(change)) AS traded
  FROM changes
  GROUP BY $key, week_number, bond_id
), costs AS (
  SELECT $key, trades.week_number + 1 AS next_number, SUM(traded) AS traded_weight,
    IF(COUNT(*) FILTER (WHERE half_spread IS NULL AND traded > 1e-12) = 0,
      SUM(traded * COALESCE(half_spread, 0)), NULL) AS paid
  FROM trades
  JOIN studies.weekly_states USING (study_id, week_number, bond_id)
  WHERE NOT is_repaid
  GROUP BY $key, trades.week_number
)
SELECT $key, week_number, gain, long_count, short_count, stale_weight,
  COALESCE(traded_weight, 0) AS traded_weight,
  gain - IF(traded_weight IS NULL, 0, paid) AS net_gain,
  CONCAT_WS(CHR(31), study_id, factor, holding_weeks, side) AS portfolio,
  CASE
    WHEN gain IS NULL THEN 'the risk-free rate has no value yet'
    WHEN traded_weight IS NOT NULL AND paid IS NULL THEN 'a bond that it traded has no bid and ask'
  END AS shortfall
FROM gains
LEFT JOIN (SELECT $key, next_number AS week_number, traded_weight, paid FROM costs) AS earlier_costs
  USING (study_id, factor, holding_weeks, side, week_number)
"""


@macro()
def outcomes_of(evaluator: MacroEvaluator, holdings: exp.Expr) -> exp.Expr:
    """What a table's weights earn in the next week, and what the trade into them cost."""
    key: list[exp.Expr] = [exp.column(name) for name in KEY]
    return exp.Subquery(this=fill(OUTCOMES, key=key, holdings=exp.to_table(holdings.name)))
