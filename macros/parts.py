"""Joins up the parts of the project, of which a build loads only those that it needs."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator


@macro()
def union_of(evaluator: MacroEvaluator, suffix: exp.Expr, *tables: exp.Expr) -> exp.Expr:
    """The rows of those tables, and of every loaded model whose name ends in the suffix."""
    loaded = [name for name in evaluator.var("models") or [] if name.endswith(suffix.name)]
    if schema := evaluator.var("stand_in_schema"):
        loaded = [f"{schema}.{suffix.name}"]
    first, *others = (exp.select("*").from_(name) for name in [*(t.name for t in tables), *loaded])
    query: exp.Query = first
    for other in others:
        query = query.union(other, distinct=False)
    return query.subquery()
