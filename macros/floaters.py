"""From a floater's fixings to its rate."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def lowest_rate(evaluator: MacroEvaluator, margin: exp.Expr) -> exp.Expr:
    """The higher of the floor under the fixing, with the margin, and that under the whole rate."""
    return fill("GREATEST(floor_pct + $margin, coupon_floor_pct)", margin=margin)


@macro()
def floating_rate(evaluator: MacroEvaluator, fixing: exp.Expr) -> exp.Expr:
    """With a row's margin_pct, between its lowest_pct and highest_pct. NULL stays NULL."""
    return fill(
        """CASE WHEN $x + margin_pct > highest_pct OR ($x IS NOT NULL AND lowest_pct > highest_pct)
               THEN highest_pct
             WHEN $x + margin_pct < lowest_pct THEN lowest_pct ELSE $x + margin_pct END""",
        x=fixing,
    )
