"""Hands quotes to the valuation kernel, in the middle of a model."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator


@macro()
def valued(evaluator: MacroEvaluator, quotes: exp.Expr, more: exp.Expr | None = None) -> exp.Expr:
    """A CTE's rows, with the kernel's figures in place of the `quote` from `@with_accrued`.

    The kernel runs between two queries: this CTE, and the rest of the model. `more` is one of
    MORE_FIGURES, such as `key_rates`.
    """
    from bondloom.engines.local import SOURCES, VALUED

    feed = _feed(evaluator, quotes, more)
    if "feeds" in evaluator.locals:
        # A build does that itself, some days at a time.
        evaluator.locals["feeds"].append(feed)
    elif evaluator.locals["runtime_stage"] in ("loading", "testing"):
        return _stand_in(quotes, more)
    else:
        from bondloom.engines.valuing import Valuer

        flows, curves = map(evaluator.resolve_table, SOURCES)
        query = evaluator.resolve_tables(feed)
        Valuer(evaluator.engine_adapter.cursor, flows, curves).register(query.sql("duckdb"))
    return exp.select("*").from_(VALUED).subquery()


def _feed(evaluator: MacroEvaluator, quotes: exp.Expr, more: exp.Expr | None) -> exp.Expr:
    """The CTE as a query of its own, with those before it and their macros worked out."""
    ctes = list(quotes.root().args["with_"].expressions)
    last = [cte.alias for cte in ctes].index(quotes.name)
    asks = [exp.true().as_(f"wants_{more.name}")] if more else []
    query = exp.select("*", *asks).from_(quotes.name)
    query.set("with_", exp.With(expressions=[cte.copy() for cte in ctes[: last + 1]]))
    rendered = evaluator.transform(query)
    assert isinstance(rendered, exp.Expr)
    # Until it is parsed again, a macro's subquery stands where a table's name should.
    return evaluator.parse_one(rendered.sql("duckdb"))


def _stand_in(quotes: exp.Expr, more: exp.Expr | None) -> exp.Expr:
    """A query from which SQLMesh learns the columns, and the models that the kernel reads.

    Its unit tests get this too, so in them every figure is NULL.
    """
    from bondloom.engines.local import SOURCES
    from bondloom.quant.flow_records import FIGURES, MORE_FIGURES

    names = (*FIGURES, *(MORE_FIGURES[more.name] if more else ()))
    figures = (exp.cast(exp.null(), "DOUBLE").as_(name) for name in names)
    reads = (exp.Exists(this=exp.select("1").from_(name)) for name in SOURCES)
    return exp.select("*", *figures).from_(quotes.name).where(*reads).subquery()
