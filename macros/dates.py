"""Date arithmetic and as-of joins, in forms that every engine reads the same way."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def days_between(evaluator: MacroEvaluator, start: exp.Expr, end: exp.Expr) -> exp.Expr:
    return fill("DATE_DIFF('day', $first, $last)", first=start, last=end)


@macro()
def month_number(evaluator: MacroEvaluator, day: exp.Expr) -> exp.Expr:
    return fill("YEAR($day) * 12 + MONTH($day)", day=day)


@macro()
def months_after(evaluator: MacroEvaluator, day: exp.Expr, months: exp.Expr) -> exp.Expr:
    """Keeps the day of the month, or takes the month's last if there is no such day."""
    return fill("CAST($day + $months * INTERVAL '1' MONTH AS DATE)", day=day, months=months)


@macro()
def rolled(
    evaluator: MacroEvaluator, day: exp.Expr, convention: exp.Expr, days: exp.Expr
) -> exp.Expr:
    """A day after a business day convention. `days` is that day's row of calendar_days."""
    return fill(
        """CASE WHEN $convention = 'none' THEN $day
             WHEN $convention = 'following' OR MONTH($later) = MONTH($day) THEN $later
             ELSE $earlier END""",
        day=day,
        convention=convention,
        later=exp.column("following_date", days.name),
        earlier=exp.column("preceding_date", days.name),
    )


@macro()
def valid_until(evaluator: MacroEvaluator, day: exp.Expr, *series: exp.Expr) -> exp.Expr:
    """The date of the series' next row, on which this row stops being the latest."""
    return fill(
        "COALESCE(LEAD($day) OVER (PARTITION BY $series ORDER BY $day), DATE '9999-12-31')",
        day=day,
        series=list(series),
    )


@macro()
def as_of(evaluator: MacroEvaluator, day: exp.Expr, table: exp.Expr) -> exp.Expr:
    """The join condition for the row of a table with valid_from and valid_until that holds."""
    return fill(
        "$day >= $valid_from AND $day < $valid_until",
        day=day,
        valid_from=exp.column("valid_from", table.name),
        valid_until=exp.column("valid_until", table.name),
    )


@macro()
def friday_of(evaluator: MacroEvaluator, day: exp.Expr) -> exp.Expr:
    """The Friday on or after the day. It counts from a Saturday, as engines number days apart."""
    return fill("$day + CAST(6 - DATE_DIFF('day', DATE '1800-01-04', $day) % 7 AS INT)", day=day)
