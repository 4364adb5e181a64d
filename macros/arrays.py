"""Loops within one row, over arrays. Engines spell these differently."""

from sqlglot import exp
from sqlmesh.core.macros import MacroEvaluator

from macros.engines import is_spark
from macros.templates import fill


def sum_over(evaluator: MacroEvaluator, array: str, term: str) -> exp.Expr:
    """The sum of a term, which is SQL in the array's element `each`."""
    terms = fill("LIST_TRANSFORM($array, each -> $term)", array=fill(array), term=fill(term))
    if is_spark(evaluator):
        return fill("AGGREGATE($terms, 0::DOUBLE, (so_far, more) -> so_far + more)", terms=terms)
    return fill("LIST_SUM($terms)", terms=terms)


def repeated(evaluator: MacroEvaluator, first: exp.Expr, step: exp.Expr, most: int) -> exp.Expr:
    """Applies a step to a struct called `state` until its `is_done`, or `most` times."""
    parts = {"first": first, "step": step, "most": exp.Literal.number(most)}
    again = "(state, unused) -> IF(state.is_done, state, $step)"
    if is_spark(evaluator):
        return fill(f"AGGREGATE(ARRAY_REPEAT(0, $most), $first, {again})", **parts)
    return fill(f"LIST_REDUCE(LIST_RESIZE([$first], $most + 1), {again})", **parts)


def using(value: exp.Expr, result: str) -> exp.Expr:
    """`result`, in which `given` is a value that is worked out only once."""
    return fill("LIST_TRANSFORM([$x], given -> $result)[1]", x=value, result=fill(result))
