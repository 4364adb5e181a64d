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


@macro()
def is_in_tail(
    evaluator: MacroEvaluator, value: exp.Expr, low: exp.Expr, high: exp.Expr, *sample: exp.Expr
) -> exp.Expr:
    """Whether a value and all its equals lie under the low percentile, or over the high one."""
    return fill(
        """100 * CUME_DIST() OVER (PARTITION BY $sample ORDER BY $x) <= $low + 1e-9
           OR 100 * CUME_DIST() OVER (PARTITION BY $sample ORDER BY $x DESC) <= 100 - $high + 1e-9
        """,
        x=value,
        low=low,
        high=high,
        sample=list(sample),
    )
