"""Hands quotes to the valuation kernel, in the middle of a model."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator


@macro()
def valued(evaluator: MacroEvaluator, quotes: exp.Expr) -> exp.Expr:
    """A CTE's rows, with the kernel's figures in place of the `quote` from `@with_accrued`.

    The kernel runs between two queries: this CTE, and the rest of the model.
    """
    from bondloom.engines.local import SOURCES, VALUED

    ctes = quotes.root().find(exp.With)
    assert ctes
    last = [cte.alias for cte in ctes.expressions].index(quotes.name)
    feed = exp.select("*").from_(quotes.name)
    feed.set("with_", exp.With(expressions=[cte.copy() for cte in ctes.expressions[: last + 1]]))
    feed = evaluator.parse_one(evaluator.transform(feed).sql("duckdb"))  # type: ignore[assignment,union-attr]
    if "feeds" in evaluator.locals:
        # A build does that itself, some days at a time.
        evaluator.locals["feeds"].append(feed)
    elif evaluator.locals["runtime_stage"] in ("loading", "testing"):
        return _stand_in(quotes)
    else:
        from bondloom.engines.valuing import Valuer

        tables = [evaluator.resolve_table(name) for name in SOURCES]
        query = evaluator.resolve_tables(feed)
        Valuer(evaluator.engine_adapter.cursor, *tables).register(query.sql("duckdb"))
    return exp.select("*").from_(VALUED).subquery()


def _stand_in(quotes: exp.Expr) -> exp.Expr:
    """A query from which SQLMesh learns the columns, and the models that the kernel reads.

    Its unit tests get this too, so in them every figure is NULL.
    """
    from bondloom.engines.local import SOURCES
    from bondloom.quant.discounting import FIGURES

    figures = (exp.cast(exp.null(), "DOUBLE").as_(name) for name in FIGURES)
    reads = (exp.Exists(this=exp.select("1").from_(name)) for name in SOURCES)
    return exp.select("*", *figures).from_(quotes.name).where(*reads).subquery()
