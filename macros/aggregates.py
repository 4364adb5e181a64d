"""Averages and products, written once."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.engines import is_spark
from macros.templates import described, fill

_WEIGHTED_MEAN = "SUM($x * $w) / NULLIF(SUM($w + 0 * $x), 0)"


@macro()
def weighted_mean(evaluator: MacroEvaluator, value: exp.Expr, weight: exp.Expr) -> exp.Expr:
    """The mean over the rows that have a value. Adding 0 * x drops the others' weights quickly."""
    return fill(_WEIGHTED_MEAN, x=value, w=weight)


@macro()
def weighted_means(evaluator: MacroEvaluator, weight: exp.Expr, *of: exp.Expr) -> list[exp.Expr]:
    """A column for each of those, under its own name."""
    means = {column.name: fill(_WEIGHTED_MEAN, x=column, w=weight) for column in of}
    comment = f"The mean, weighted by {weight.name}."
    return [described(mean, name, "DOUBLE", comment) for name, mean in means.items()]


@macro()
def product_before(
    evaluator: MacroEvaluator, factor: exp.Expr, series: exp.Expr, *order: exp.Expr
) -> exp.Expr:
    """The product of a series' earlier factors: 1 if there are none, 0 once one is not positive."""
    return _product_before(factor, series, list(order))


@macro()
def chained(evaluator: MacroEvaluator, growth: exp.Expr, series: exp.Expr) -> exp.Expr:
    """Growth in all, from growth since each rebalance. Needs level_date and is_rebalance."""
    at_rebalances = fill("IF(is_rebalance, $growth, 1)", growth=growth)
    before = _product_before(at_rebalances, series, [exp.column("level_date")])
    return fill("$growth * $before", growth=growth, before=before)


@macro()
def sum_if_whole(evaluator: MacroEvaluator, value: exp.Expr) -> exp.Expr:
    """The sum, or NULL if any row's value is."""
    return fill("CASE WHEN COUNT($x) = COUNT(*) THEN SUM($x) END", x=value)


@macro()
def sorted_sum(evaluator: MacroEvaluator, value: exp.Expr) -> exp.Expr:
    """On DuckDB, the same to the last bit in any order of rows. A solver would magnify that bit."""
    return fill("SUM($x)" if is_spark(evaluator) else "SUM($x ORDER BY $x)", x=value)


@macro()
def quantile(evaluator: MacroEvaluator, value: exp.Expr, share: exp.Expr) -> exp.Expr:
    """The exact one, interpolated between neighbours."""
    name = "PERCENTILE" if is_spark(evaluator) else "QUANTILE_CONT"
    return exp.Anonymous(this=name, expressions=[value, share])


def _product_before(factor: exp.Expr, series: exp.Expr, order: list[exp.Expr]) -> exp.Expr:
    window = (
        "OVER (PARTITION BY $series ORDER BY $ordering"
        " ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)"
    )
    template = f"""
        CASE WHEN MIN($factor) {window} <= 0 THEN 0
          ELSE COALESCE(EXP(SUM(LN(CASE WHEN $factor > 0 THEN $factor END)) {window}), 1) END"""
    return fill(template, factor=factor, series=series, ordering=order)
