"""Comparing our figures with those that a vendor publishes."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def half_last_digit(evaluator: MacroEvaluator, value: exp.Expr) -> exp.Expr:
    """The most that rounding can have moved a number. It has at least 2 decimals, or all past 6."""
    return fill(
        """CASE
          WHEN ABS($x * 1e6 - ROUND($x * 1e6)) > 1e-4 THEN 0e0
          WHEN ABS($x * 1e5 - ROUND($x * 1e5)) > 1e-4 THEN 5e-7
          WHEN ABS($x * 1e4 - ROUND($x * 1e4)) > 1e-4 THEN 5e-6
          WHEN ABS($x * 1e3 - ROUND($x * 1e3)) > 1e-4 THEN 5e-5
          WHEN ABS($x * 1e2 - ROUND($x * 1e2)) > 1e-4 THEN 5e-4
          WHEN $x IS NOT NULL THEN 5e-3
        END""",
        x=value,
    )


@macro()
def for_figure(
    evaluator: MacroEvaluator,
    accrued: exp.Expr,
    dirty_price: exp.Expr,
    yield_pct: exp.Expr,
    duration: exp.Expr,
) -> exp.Expr:
    """The one of the four that the row's `figure` names."""
    return fill(
        """CASE figure WHEN 'accrued' THEN $accrued WHEN 'dirty_price' THEN $dirty_price
             WHEN 'yield_pct' THEN $yield_pct ELSE $duration END""",
        accrued=accrued,
        dirty_price=dirty_price,
        yield_pct=yield_pct,
        duration=duration,
    )
