"""Rules about a row of cash flows, and the rounding that bonds' terms ask for."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def is_paid(evaluator: MacroEvaluator, flow_type: exp.Expr) -> exp.Expr:
    """The other flows only serve to find yields."""
    return fill("$kind IN ('coupon', 'sinking', 'paydown', 'call', 'maturity')", kind=flow_type)


@macro()
def face_factor(evaluator: MacroEvaluator) -> exp.Expr:
    """What a flow multiplies the face by. A coupon in kind with no fixing stops the build."""
    return fill("IF(is_in_kind, 1 + COALESCE(rate_pct * interest_years, 0) / 100, 1 - fraction)")


@macro()
def rounded(evaluator: MacroEvaluator, value: exp.Expr, decimals: exp.Expr) -> exp.Expr:
    """A half goes away from 0, even where binary fractions have left it a hair short."""
    return fill(
        "SIGN($x) * FLOOR(ABS($x) * POWER(10, $n) + 0.50000001) / POWER(10, $n)",
        x=value,
        n=decimals,
    )
