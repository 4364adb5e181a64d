"""Hands quotes to the valuation kernel, in the middle of a model."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator



@macro()
def valued(evaluator: MacroEvaluator, quotes: exp.Expr) -> exp.Expr:
    """The rows of a CTE that has a `quote` (see `with_accrued`), with the kernel's figures in its place.

    The kernel runs between two queries: this CTE, and the rest of the model.
    """
    from bondloom.engines.local import SOURCES, VALUED

    ctes = quotes.root().find(exp.With)
    assert ctes
    last = [cte.alias for cte in ctes.expressions].index(quotes.name)
    feed = exp.select("*").from_(quotes.name)
    feed.set("with_", exp.With(expressions=[cte.copy() for cte in ctes.expressions[: last + 1]]))
    if "feeds" in evaluator.locals:
        # A build does that itself, some days at a time.
        evaluator.locals["feeds"].append(evaluator.transform(feed))
    elif evaluator.runtime_stage == "loading":
        return _stand_in(quotes)
    else:
        from bondloom.engines.valuing import Valuer

        tables = [evaluator.resolve_table(name) for name in SOURCES]
        query = evaluator.resolve_tables(evaluator.transform(feed))  # type: ignore[arg-type]
        Valuer(evaluator.engine_adapter.cursor, *tables).register(query.sql("duckdb"))
    return exp.select("*").from_(VALUED).subquery()


def _stand_in(quotes: exp.Expr) -> exp.Expr:
    """A query from which SQLMesh learns the columns, and the models that the kernel reads."""
    from bondloom.engines.local import SOURCES
    from bondloom.quant.discounting import FIGURES

    figures = (exp.cast(exp.null(), "DOUBLE").as_(name) for name in FIGURES)
    reads = (exp.Exists(this=exp.select("1").from_(name)) for name in SOURCES)
    return exp.select("*", *figures).from_(quotes.name).where(*reads).subquery()
