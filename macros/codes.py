"""Numbers that stand for text in the largest table, where text takes half the time to write."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.engines import is_spark

STATUSES = ("ok", "no_yield", "no_fixing", "defaulted", "redeemed", "perpetual")


@macro()
def key_of(evaluator: MacroEvaluator, *values: exp.Expr) -> exp.Expr:
    """A hash of 63 bits or more, as a BIGINT. An audit proves that no two bonds share one."""
    return hashed(evaluator, *values)


def hashed(evaluator: MacroEvaluator, *values: exp.Expr) -> exp.Expr:
    if is_spark(evaluator):
        return exp.Anonymous(this="XXHASH64", expressions=list(values))
    whole = exp.Anonymous(this="HASH", expressions=list(values))
    return exp.cast(exp.BitwiseRightShift(this=whole, expression=exp.Literal.number(1)), "BIGINT")


@macro()
def status(evaluator: MacroEvaluator, name: exp.Expr) -> exp.Expr:
    return exp.Literal.number(STATUSES.index(name.name))


@macro()
def status_name(evaluator: MacroEvaluator, code: exp.Expr) -> exp.Expr:
    case = exp.case(code)
    for number, name in enumerate(STATUSES):
        case = case.when(exp.Literal.number(number), exp.Literal.string(name))
    return case
