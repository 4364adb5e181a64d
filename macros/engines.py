"""What one engine needs and another does not."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


def is_spark(evaluator: MacroEvaluator) -> bool:
    return bool(evaluator.gateway == "spark")


@macro()
def join_as_written(evaluator: MacroEvaluator, is_on: bool) -> exp.Expr | None:
    """A statement that makes the first table stream past the others, or that undoes that.

    DuckDB's estimates would sometimes put all the quotes into a hash table.
    """
    if is_spark(evaluator):
        return None
    optimisers = exp.Literal.string("join_order,build_side_probe_side" if is_on else "")
    return fill("SET disabled_optimizers = $optimisers", optimisers=optimisers)
