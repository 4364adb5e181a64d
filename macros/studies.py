"""What the studies' models share."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def of_series(evaluator: MacroEvaluator, series: exp.Expr, suffix: exp.Expr) -> exp.Expr:
    """The local_, unhedged_ or hedged_ column with that suffix, as `series` says."""
    return fill(
        "CASE $series WHEN 'local' THEN $local WHEN 'unhedged' THEN $unhedged ELSE $hedged END",
        series=series,
        **{name: exp.column(f"{name}_{suffix.name}") for name in ("local", "unhedged", "hedged")},
    )


@macro()
def log_gap_ratio(evaluator: MacroEvaluator, own: exp.Expr, other: exp.Expr) -> exp.Expr:
    """Carino's factor, which turns a gap between two returns into the gap between their logs."""
    return fill(
        """IF(ABS($a - $b) < 1e-6, 2 / (2 + $a + $b), (LN(1 + $a) - LN(1 + $b)) / ($a - $b))""",
        a=own,
        b=other,
    )
