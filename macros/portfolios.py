"""The returns, turnover and trading cost of weekly portfolios: factors and their blends alike."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill

KEY = ("study_id", "factor", "holding_weeks", "side")

# A bond that has been repaid is cash: it earns the risk-free rate, and costs nothing to sell.
# Weights drift as shares of the capital, which a long-short portfolio keeps as cash.
# Portfolios are numbered, which takes half the memory of their names.
OUTCOMES = """
WITH portfolios AS (
  SELECT $key, ROW_NUMBER() OVER (ORDER BY $key) AS portfolio
  FROM (SELECT DISTINCT $key FROM listing) AS known
), earned AS (
  SELECT portfolio, week_number, bond_id, weight, is_stale, is_carried, is_repeated,
    default_valuation = 'earlier_price' AS is_unpriced,
    IF(total_return IS NULL, 0, excess_return) AS bond_excess
  FROM (SELECT $key, week_number + 1 AS week_number, bond_id, weight FROM holdings) AS next_week
  JOIN portfolios USING (study_id, factor, holding_weeks, side)
  LEFT JOIN studies.bond_weekly USING (study_id, week_number, bond_id)
), totals AS (
  SELECT portfolio, week_number, SUM(weight * bond_excess) AS total,
    COUNT(*) FILTER (WHERE weight > 1e-12) AS long_count,
    COUNT(*) FILTER (WHERE weight < -1e-12) AS short_count,
    COALESCE(SUM(ABS(weight)) FILTER (WHERE is_stale), 0) AS stale_weight,
    SUM(IF(is_carried, ABS(weight), 0)) / NULLIF(SUM(ABS(weight)), 0) AS carried_share,
    SUM(IF(is_repeated, ABS(weight), 0)) / NULLIF(SUM(ABS(weight)), 0) AS repeated_share,
    SUM(IF(is_unpriced, ABS(weight), 0)) AS defaulted_weight
  FROM earned
  GROUP BY portfolio, week_number
), gains AS (
  SELECT $key, portfolio, week_number, long_count, short_count, stale_weight, risk_free_return,
    carried_share, repeated_share, defaulted_weight,
    IF(risk_free_return IS NULL, NULL, total) AS gain
  FROM totals
  JOIN portfolios USING (portfolio)
  JOIN studies.factor_weeks USING (study_id, week_number)
), changes AS (
  SELECT portfolio, week_number - 1 AS week_number, bond_id, weight AS change FROM earned
  UNION ALL
  SELECT portfolio, week_number, bond_id,
    -weight * (1 + risk_free_return + bond_excess) / NULLIF(1 + risk_free_return + gain, 0)
  FROM earned
  JOIN gains USING (portfolio, week_number)
), trades AS (
  SELECT portfolio, week_number, bond_id, ABS(SUM(change)) AS traded
  FROM changes
  GROUP BY portfolio, week_number, bond_id
), costs AS (
  SELECT portfolio AS payer, trades.week_number + 1 AS next_number, SUM(traded) AS all_traded,
    IF(COUNT(*) FILTER (WHERE half_spread IS NULL AND traded > 1e-12) = 0,
      SUM(traded * COALESCE(half_spread, 0)), NULL) AS paid
  FROM trades
  JOIN portfolios USING (portfolio)
  JOIN studies.weekly_states USING (study_id, week_number, bond_id)
  WHERE NOT is_repaid
  GROUP BY portfolio, trades.week_number
)
SELECT $key, portfolio, week_number, gain, long_count, short_count, stale_weight,
  carried_share, repeated_share, defaulted_weight,
  COALESCE(all_traded, 0) AS traded_weight,
  gain - IF(all_traded IS NULL, 0, paid) AS net_gain,
  CASE
    WHEN gain IS NULL THEN 'the risk-free rate has no value yet'
    WHEN all_traded IS NOT NULL AND paid IS NULL THEN 'a bond that it traded has no bid and ask'
    WHEN defaulted_weight > 0 THEN 'it holds a bond that has no price since its default'
  END AS shortfall
FROM gains
LEFT JOIN costs ON payer = portfolio AND next_number = week_number
"""


@macro()
def outcomes_of(evaluator: MacroEvaluator, holdings: exp.Expr, listing: exp.Expr) -> exp.Expr:
    """What a table's weights earn in the next week, and what the trade into them cost.

    `listing` is a smaller table that names all its portfolios.
    """
    key: list[exp.Expr] = [exp.column(name) for name in KEY]
    tables = {"holdings": exp.to_table(holdings.name), "listing": exp.to_table(listing.name)}
    return exp.Subquery(this=fill(OUTCOMES, key=key, **tables))
