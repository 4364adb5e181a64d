"""Accrued interest: the same for a trade, for an index's holding and for a study."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.day_counts import years_accrued, years_gone, years_left
from macros.floaters import floating_rate
from macros.flows import rounded
from macros.templates import fill

WITH_ACCRUED = """
WITH in_period AS (
  SELECT quotes.*, daily.* EXCLUDE (bond_key, valuation_date, settlement_date),
    $years_gone AS years_gone,
    COALESCE(default_date <= quotes.valuation_date, FALSE) AS is_defaulted,
    CASE
      WHEN default_date <= quotes.valuation_date OR lacks_fixing THEN NULL
      WHEN fixing_date > quotes.valuation_date THEN $projected_pct
      ELSE COALESCE(rate_pct, period_pct)
    END AS coupon_pct
  FROM quotes
  LEFT JOIN bonds.daily_terms AS daily
    ON daily.bond_key = quotes.bond_key AND daily.valuation_date = quotes.valuation_date
    AND daily.settlement_date = quotes.settlement_date
), with_interest AS (
  SELECT *,
    CASE
      WHEN is_defaulted THEN 0
      WHEN settlement_date < entitlement_date THEN COALESCE(accrued_pct, coupon_pct) * $accrued
      WHEN accrued_pct IS NULL THEN -coupon_pct * $left
      ELSE accrued_pct * years_gone - coupon_pct * period_years
    END AS exact_accrued
  FROM in_period
), as_quoted AS (
  SELECT *, IF(accrued_decimals IS NULL, exact_accrued, $rounded) AS real_accrued FROM with_interest
)
SELECT *, real_accrued * COALESCE(index_ratio, 1) AS accrued,
  (clean_price + real_accrued) * COALESCE(index_ratio, 1) AS dirty_price,
  CASE
    WHEN is_defaulted THEN 'defaulted' WHEN is_redeemed THEN 'redeemed'
    WHEN is_perpetual THEN 'perpetual' WHEN coupon_pct IS NULL THEN 'no_fixing' ELSE 'ok'
  END AS status,
  years_from_issue - (period_years - years_gone) AS years_since_issue,
  {
    'bond_key': bond_key, 'valuation_date': valuation_date, 'settlement_date': settlement_date,
    'dirty_price': CASE WHEN NOT is_defaulted THEN clean_price + real_accrued END,
    'years_since_issue': years_from_issue - (period_years - years_gone),
    'coupon_pct': coupon_pct, 'fixing_pct': fixing_pct,
    'years_to_reset': CASE WHEN margin_pct + coupon_pct IS NOT NULL
      THEN IF(period_pct IS NULL, period_years - years_gone, 1 / 365) END,
    'call_date': call_date, 'call_price': call_price,
    'call_years_from_issue': call_years_from_issue, 'call_interest_years': call_interest_years,
    'government_key': government_key, 'zero_key': zero_key, 'is_on_swaps': zero_curve = 'swap'
  } AS quote
FROM as_quoted
"""


@macro()
def with_accrued(evaluator: MacroEvaluator, quotes: exp.Expr) -> exp.Expr:
    """Adds status, coupon_pct, accrued, dirty_price, index_ratio, and the `quote` for `@valued`.

    Each row has a clean_price, a valuation_date and a settlement_date, and the columns of its rows
    in bonds.stretches and bonds.market_days. A linked bond's quote is real, like its flows.
    """
    row, day = exp.to_identifier("in_period"), exp.column("settlement_date")
    query = fill(
        WITH_ACCRUED,
        quotes=exp.to_table(quotes.name),
        years_gone=years_gone(
            evaluator, exp.to_identifier("quotes"), exp.column("settlement_date", "quotes")
        ),
        projected_pct=floating_rate(evaluator, exp.column("fixing_pct")),
        accrued=years_accrued(evaluator, row, day),
        left=years_left(evaluator, row, day),
        rounded=rounded(evaluator, exp.column("exact_accrued"), exp.column("accrued_decimals")),
    )
    return exp.Subquery(this=query)
