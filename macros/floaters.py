"""A floater's rate, as it is known on a day."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def floored(evaluator: MacroEvaluator, fixing: exp.Expr, floor: exp.Expr) -> exp.Expr:
    """Unlike GREATEST, this keeps a missing fixing missing."""
    return fill("CASE WHEN $x < $lowest THEN $lowest ELSE $x END", x=fixing, lowest=floor)


@macro()
def rate_as_known(evaluator: MacroEvaluator, period: exp.Expr, quote: exp.Expr) -> exp.Expr:
    """A period's rate; if it is not fixed yet, at the quote's latest fixing."""
    return fill(
        "IF($fixing_date > $valuation_date, $projected_fixing_pct + $margin_pct, $rate_pct)",
        **{name: exp.column(name, period.name) for name in ("fixing_date", "margin_pct", "rate_pct")},
        **{name: exp.column(name, quote.name) for name in ("valuation_date", "projected_fixing_pct")},
    )
