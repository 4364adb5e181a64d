"""A floater's fixing, and the figures that only a floater has."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def floored(evaluator: MacroEvaluator, fixing: exp.Expr, floor: exp.Expr) -> exp.Expr:
    """Unlike GREATEST, this keeps a missing fixing missing."""
    return fill("CASE WHEN $x < $lowest THEN $lowest ELSE $x END", x=fixing, lowest=floor)


@macro()
def rate_duration(evaluator: MacroEvaluator) -> exp.Expr:
    return fill("COALESCE(years_to_reset, modified_duration)")


@macro()
def discount_margin_bp(evaluator: MacroEvaluator) -> exp.Expr:
    return fill("100 * (yield_pct - fixing_pct)")
