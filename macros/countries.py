"""What the studies of countries share."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def is_large_holding(evaluator: MacroEvaluator, weight: exp.Expr, benchmark: exp.Expr) -> exp.Expr:
    """Whether a weight is far above the benchmark's. Needs the study's row of country_studies."""
    return fill(
        "($own > large_holding_multiple * $other AND $own > $other + large_holding_pct / 100)",
        own=weight,
        other=benchmark,
    )
