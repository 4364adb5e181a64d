"""Numbers that stand for text in the largest joins."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.engines import is_spark


@macro()
def key_of(evaluator: MacroEvaluator, value: exp.Expr) -> exp.Expr:
    """A hash of 63 bits or more, as a BIGINT. An audit proves that no two bonds share one."""
    if is_spark(evaluator):
        return exp.Anonymous(this="XXHASH64", expressions=[value])
    whole = exp.Anonymous(this="HASH", expressions=[value])
    return exp.cast(exp.BitwiseRightShift(this=whole, expression=exp.Literal.number(1)), "BIGINT")
