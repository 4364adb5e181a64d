"""Figures as they read in a sentence."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def in_millions(evaluator: MacroEvaluator, currency: exp.Expr, amount: exp.Expr) -> exp.Expr:
    """Such as `NOK 250m` or `EUR 29.625m`."""
    return fill(
        """$currency || ' ' || REGEXP_REPLACE(
             CAST(CAST($amount / 1e6 AS DECIMAL(38, 3)) AS TEXT), '[.]?0+$', '') || 'm'""",
        currency=currency,
        amount=amount,
    )


@macro()
def in_units(evaluator: MacroEvaluator, currency: exp.Expr, amount: exp.Expr) -> exp.Expr:
    """Such as `NOK 250000000` or `EUR 1.5`, as a file would have it."""
    return fill(
        """$currency || ' ' || REGEXP_REPLACE(
             CAST(CAST($amount AS DECIMAL(38, 3)) AS TEXT), '[.]?0+$', '')""",
        currency=currency,
        amount=amount,
    )


@macro()
def basis_name(evaluator: MacroEvaluator, price: exp.Expr) -> exp.Expr:
    """Such as `GB/bid/next_day`, from a row's calendar and settlement."""
    return fill("calendar || '/' || $price || '/' || settlement", price=price)


@macro()
def on_days(evaluator: MacroEvaluator, day: exp.Expr) -> exp.Expr:
    """A group's days, as `on 2024-02-15` or `on 3 days from 2024-02-15 to 2024-02-19`."""
    return fill(
        """IF(MIN($day) = MAX($day), CONCAT('on ', MIN($day)),
             CONCAT('on ', COUNT(DISTINCT $day), ' days from ', MIN($day), ' to ', MAX($day)))""",
        day=day,
    )


@macro()
def reasons(evaluator: MacroEvaluator, *texts: exp.Expr) -> exp.Expr:
    """The texts that are not NULL, with semicolons between them; NULL if all are.

    CONCAT_WS would do, but the query optimiser turns it into one that gives NULL if any text is.
    """
    parts = [fill("COALESCE('; ' || $text, '')", text=text) for text in texts]
    joined = exp.Concat(expressions=parts)
    return fill("NULLIF(SUBSTRING($joined, 3), '')", joined=joined)
