"""A floater's rate and coupons, as they are known on a day."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def floored(evaluator: MacroEvaluator, fixing: exp.Expr, floor: exp.Expr) -> exp.Expr:
    """Unlike GREATEST, this keeps a missing fixing missing."""
    return fill("CASE WHEN $x < $lowest THEN $lowest ELSE $x END", x=fixing, lowest=floor)


@macro()
def rate_as_known(evaluator: MacroEvaluator, period: exp.Expr, valuation: exp.Expr) -> exp.Expr:
    """A period's rate; if it is not fixed yet, at the valuation's latest fixing."""
    return _as_known(period.name, valuation.name, "1", "$rate_pct")


@macro()
def coupon_as_known(evaluator: MacroEvaluator, coupon: exp.Expr, valuation: exp.Expr) -> exp.Expr:
    return known_coupon(coupon.name, valuation.name)


def known_coupon(coupon: str, valuation: str) -> exp.Expr:
    return _as_known(coupon, valuation, "$year_fraction", "$coupon")


def _as_known(period: str, valuation: str, years: str, if_fixed: str) -> exp.Expr:
    names = ("fixing_date", "margin_pct", "year_fraction", "rate_pct", "coupon")
    return fill(
        f"IF($fixing_date > $day, ($projected + $margin_pct) * {years}, {if_fixed})",
        day=exp.column("valuation_date", valuation),
        projected=exp.column("projected_fixing_pct", valuation),
        **{name: exp.column(name, period) for name in names},
    )
