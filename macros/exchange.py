"""Exchange rates between any two currencies: as quoted, inverted, or crossed through a third."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill

# The most recent route gives the spot; between equals, a direct quote beats a cross. The forward's
# premium can come from any route as recent.
ROUTES = """
WITH both_ways AS (
  SELECT base_currency AS from_currency, quote_currency AS to_currency, rate_date, spot,
    forward_1m / spot AS premium, FALSE AS is_inverted
  FROM raw.fx_rates
  UNION ALL
  SELECT quote_currency, base_currency, rate_date, 1 / spot, spot / forward_1m, TRUE
  FROM raw.fx_rates
), as_quoted_first AS (
  SELECT from_currency, to_currency, rate_date, spot,
    COALESCE(premium, MAX(premium) OVER same_day) AS known_premium
  FROM both_ways
  WHERE from_currency <> to_currency
  WINDOW same_day AS (PARTITION BY from_currency, to_currency, rate_date)
  QUALIFY ROW_NUMBER() OVER (
    PARTITION BY from_currency, to_currency, rate_date ORDER BY is_inverted) = 1
), spans AS (
  SELECT *, LEAD(rate_date, 1, DATE '9999-12-31')
    OVER (PARTITION BY from_currency, to_currency ORDER BY rate_date) AS next_date
  FROM as_quoted_first
), needed_days AS (
  SELECT DISTINCT on_date FROM needed
), legs AS (
  -- Most quotes serve only their own day, and a join on a range is slow.
  SELECT spans.*, on_date FROM spans JOIN needed_days ON on_date = rate_date
  UNION ALL
  SELECT spans.*, on_date
  FROM spans JOIN needed_days ON on_date > rate_date AND on_date < next_date
  WHERE next_date > rate_date + 1
), routes AS (
  SELECT base_currency, currency, on_date, '' AS via, on_date AS rate_date, 1 AS spot, 1 AS premium
  FROM needed
  WHERE currency = base_currency
  UNION ALL
  SELECT base_currency, currency, needed.on_date, COALESCE(second_leg.from_currency, ''),
    LEAST(first_leg.rate_date, second_leg.rate_date), first_leg.spot * COALESCE(second_leg.spot, 1),
    first_leg.known_premium * IF(second_leg.spot IS NULL, 1, second_leg.known_premium)
  FROM needed
  JOIN legs AS first_leg
    ON first_leg.from_currency = needed.currency AND first_leg.on_date = needed.on_date
  LEFT JOIN legs AS second_leg
    ON second_leg.from_currency = first_leg.to_currency
    AND second_leg.to_currency = needed.base_currency
    AND second_leg.on_date = needed.on_date
  WHERE currency <> base_currency
    AND (first_leg.to_currency = base_currency OR second_leg.spot IS NOT NULL)
)
SELECT base_currency, currency, on_date, rate_date, spot,
  spot * FIRST_VALUE(premium) OVER (
    PARTITION BY base_currency, currency, on_date, rate_date ORDER BY premium IS NULL, via
  ) AS forward_1m
FROM routes
QUALIFY ROW_NUMBER() OVER (
  PARTITION BY base_currency, currency, on_date ORDER BY rate_date DESC, via) = 1
"""


@macro()
def exchange_rates(evaluator: MacroEvaluator, needed: exp.Expr) -> exp.Expr:
    """For each distinct base_currency, currency and on_date of a table: the latest rate, if any.

    `spot` and `forward_1m` are units of the base currency; `rate_date` is the oldest quote's.
    """
    return exp.Subquery(this=fill(ROUTES, needed=exp.to_table(needed.name)))


@macro()
def hedge_size(evaluator: MacroEvaluator, yield_pct: exp.Expr) -> exp.Expr:
    """The amount sold forward for a month: what 1 is expected to grow to at that yield."""
    return fill("POWER(1 + LEAST(GREATEST(COALESCE($y, 0), -50), 100) / 200, 1 / 6)", y=yield_pct)


@macro()
def forward_premium(evaluator: MacroEvaluator, days: exp.Expr, share: exp.Expr) -> exp.Expr:
    """A share of a one-month forward's points, or else what short rates imply for those days."""
    return fill(
        """COALESCE((forward_1m / spot - 1) * $share,
             (1 + base_rate_pct * $days / 36000) / (1 + bond_rate_pct * $days / 36000) - 1)""",
        days=days,
        share=share,
    )
