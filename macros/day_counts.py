"""Year fractions and accrued interest under the day counts.

For each YEAR, MONTH or DAY in a query, DuckDB makes a table of 80 years' dates, over and over.
These formulas would need dozens, so they use DAYOFMONTH and DATE_DIFF where they can.
"""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.engines import is_spark
from macros.templates import fill

IS_FEBRUARY_END = "MONTH($day) = 2 AND $day = LAST_DAY($day)"

# The part of its own year that has passed. Its differences are ACT/ACT ISDA.
PART_OF_YEAR = "(DAYOFYEAR($day) - 1) / DAYOFYEAR(MAKE_DATE(YEAR($day), 12, 31))"

# Time, as yields count it.
YEARS_BETWEEN = """
CASE
  WHEN $day_count IN ('ACT/ACT ICMA', 'ACT/365 Canadian') THEN $icma
  WHEN $day_count = 'ACT/360' THEN DATE_DIFF('day', $a, $b) / 360
  WHEN $day_count = 'ACT/365F' THEN DATE_DIFF('day', $a, $b) / 365
  WHEN $day_count = 'ACT/ACT ISDA' THEN YEAR($b) - YEAR($a) + $part_b - $part_a
  WHEN $day_count = '30E/360' THEN ($whole_months + LEAST($day_b, 30) - LEAST($day_a, 30)) / 360
  WHEN $day_count IN ('30/360 US', '30/360 bond basis') THEN IF(
    $february_a, ($whole_months + IF($february_b, 30, LEAST($day_b, 30)) - 30) / 360, $bond_basis)
END
"""
# 30/360 US without its rules for the end of February.
BOND_BASIS = """
($whole_months + IF($day_a >= 30, LEAST($day_b, 30), $day_b) - LEAST($day_a, 30)) / 360
"""
# Canada counts days over 365, and counts back from the coupon once that would overtake it.
YEARS_ACCRUED = """
CASE $day_count
  WHEN '30/360 bond basis' THEN $bond_basis
  WHEN 'ACT/365 Canadian' THEN IF(
    $is_regular AND DATE_DIFF('day', $period_start, $day) / 365 >= $period_years,
    $period_years - DATE_DIFF('day', $day, $period_end) / 365,
    DATE_DIFF('day', $period_start, $day) / 365)
  ELSE $years_gone
END
"""


@macro()
def years_between(
    evaluator: MacroEvaluator, day_count: exp.Expr, start: exp.Expr, end: exp.Expr, icma: exp.Expr
) -> exp.Expr:
    """Time from start to end. ACT/ACT ICMA needs the schedule, so the caller supplies it."""
    return fill(
        YEARS_BETWEEN,
        day_count=day_count,
        a=start,
        b=end,
        icma=icma,
        part_a=fill(PART_OF_YEAR, day=start),
        part_b=fill(PART_OF_YEAR, day=end),
        february_a=fill(IS_FEBRUARY_END, day=start),
        february_b=fill(IS_FEBRUARY_END, day=end),
        bond_basis=_bond_basis(evaluator, start, end),
        **_months_and_days(evaluator, start, end),
    )


@macro()
def year_fraction(
    evaluator: MacroEvaluator, day_count: exp.Expr, start: exp.Expr, end: exp.Expr, icma: exp.Expr
) -> exp.Expr:
    """The same as interest counts it, which differs only under 30/360 bond basis."""
    return fill(
        "IF($day_count = '30/360 bond basis', $bond_basis, $time)",
        day_count=day_count,
        bond_basis=_bond_basis(evaluator, start, end),
        time=years_between(evaluator, day_count, start, end, icma),
    )


@macro()
def years_gone(evaluator: MacroEvaluator, piece: exp.Expr, day: exp.Expr) -> exp.Expr:
    """Time from the start of the coupon period to a day in a row of accrual_pieces."""
    row = _columns(piece)
    template = "$icma_years_before + DATE_DIFF('day', $valid_from, $day) / $icma_days_in_year"
    icma = fill(template, day=day, **row)
    return years_between(evaluator, row["day_count"], row["period_start"], day, icma)


@macro()
def years_accrued(evaluator: MacroEvaluator, piece: exp.Expr, day: exp.Expr) -> exp.Expr:
    """What the rate is multiplied by to give accrued interest. The row also has years_gone."""
    row = _columns(piece)
    return fill(
        YEARS_ACCRUED, day=day, bond_basis=_bond_basis(evaluator, row["period_start"], day), **row
    )


@macro()
def years_left(evaluator: MacroEvaluator, piece: exp.Expr, day: exp.Expr) -> exp.Expr:
    """The same for the interest still to run, which an ex-dividend buyer is owed."""
    row = _columns(piece)
    icma = fill("$period_years - $years_gone", **row)
    return fill(
        "IF($day_count = 'ACT/365 Canadian', DATE_DIFF('day', $day, $period_end) / 365, $others)",
        day=day,
        others=year_fraction(evaluator, row["day_count"], day, row["period_end"], icma),
        **row,
    )


def _columns(piece: exp.Expr) -> dict[str, exp.Expr]:
    names = (
        "day_count period_start period_end period_years is_regular "
        "valid_from icma_years_before icma_days_in_year years_gone"
    )
    return {name: exp.column(name, piece.name) for name in names.split()}


def _months_and_days(evaluator: MacroEvaluator, a: exp.Expr, b: exp.Expr) -> dict[str, exp.Expr]:
    """Each date's day of the month, and 30 days for each turn of the month between them."""
    turns = "12 * (YEAR($b) - YEAR($a)) + MONTH($b) - MONTH($a)"
    if not is_spark(evaluator):
        turns = "DATE_DIFF('month', $a, $b)"
    return {
        "day_a": fill("DAYOFMONTH($a)", a=a),
        "day_b": fill("DAYOFMONTH($b)", b=b),
        "whole_months": fill(f"30 * ({turns})", a=a, b=b),
    }


def _bond_basis(evaluator: MacroEvaluator, a: exp.Expr, b: exp.Expr) -> exp.Expr:
    return fill(BOND_BASIS, **_months_and_days(evaluator, a, b))
