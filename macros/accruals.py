"""Accrued interest: the same for a trade, for an index's holding and for a study."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.day_counts import interest_years, years_accrued
from macros.floaters import floored
from macros.templates import fill

WITH_ACCRUED = """
WITH in_period AS (
  SELECT *, $years_accrued AS years_accrued, $floored_fixing AS projected_fixing_pct,
    CASE WHEN settlement_date >= entitlement_date THEN $interest_years END AS ex_dividend_years,
    IF(default_date <= valuation_date, 'defaulted', ended) AS no_flows
  FROM quotes
), with_rate AS (
  SELECT *, years_from_issue - (period_years - years_accrued) AS years_since_issue,
    CASE
      WHEN no_flows IS NOT NULL THEN NULL
      WHEN fixing_date > valuation_date THEN projected_fixing_pct + margin_pct
      ELSE rate_pct
    END AS coupon_pct
  FROM in_period
), with_interest AS (
  SELECT *, IF(no_flows = 'defaulted', 0, coupon_pct * COALESCE(ex_dividend_years, years_accrued))
    AS accrued
  FROM with_rate
)
SELECT *, clean_price + accrued AS dirty_price,
  COALESCE(no_flows, IF(coupon_pct IS NULL, 'no_fixing', 'ok')) AS status,
  CASE WHEN fixing_pct + coupon_pct IS NOT NULL THEN period_years - years_accrued END
    AS years_to_reset,
  {
    'bond_key': bond_key, 'valuation_date': valuation_date, 'settlement_date': settlement_date,
    'dirty_price': CASE WHEN no_flows IS NULL THEN clean_price + accrued END,
    'years_since_issue': years_since_issue, 'projected_fixing_pct': projected_fixing_pct,
    'compounding_years': compounding_years, 'is_street': is_street, 'year_length': year_length,
    'government_key': government_key, 'zero_key': zero_key, 'is_on_swaps': zero_curve = 'swap'
  } AS quote
FROM with_interest
"""


@macro()
def with_accrued(evaluator: MacroEvaluator, quotes: exp.Expr) -> exp.Expr:
    """Adds status, coupon_pct, accrued, dirty_price, and the `quote` that `@valued` needs.

    Each row has a clean_price, a valuation_date and a settlement_date, and the columns of its rows
    in bonds.stretches and bonds.market_days.
    """
    row, day = exp.to_identifier("quotes"), exp.column("settlement_date")
    query = fill(
        WITH_ACCRUED,
        quotes=exp.to_table(quotes.name),
        years_accrued=years_accrued(evaluator, row, day),
        interest_years=interest_years(evaluator, row, day),
        floored_fixing=floored(evaluator, exp.column("fixing_pct"), exp.column("floor_pct")),
    )
    return exp.Subquery(this=query)
