"""Year fractions and accrued interest under the six day counts."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill

IS_FEBRUARY_END = "MONTH($day) = 2 AND $day = LAST_DAY($day)"

# The part of its own year that has passed. Its differences are ACT/ACT ISDA.
PART_OF_YEAR = "(DAYOFYEAR($day) - 1) / DAYOFYEAR(MAKE_DATE(YEAR($day), 12, 31))"

YEAR_FRACTION = """
CASE $day_count
  WHEN 'ACT/ACT ICMA' THEN $icma
  WHEN 'ACT/ACT ISDA' THEN YEAR($b) - YEAR($a) + $part_b - $part_a
  WHEN 'ACT/360' THEN DATE_DIFF('day', $a, $b) / 360
  WHEN 'ACT/365F' THEN DATE_DIFF('day', $a, $b) / 365
  WHEN '30E/360' THEN ($whole_months + LEAST(DAY($b), 30) - LEAST(DAY($a), 30)) / 360
  WHEN '30/360 US' THEN (
    $whole_months
    + CASE
        WHEN $february_a AND $february_b THEN 30
        WHEN $february_a OR DAY($a) >= 30 THEN LEAST(DAY($b), 30)
        ELSE DAY($b)
      END
    - CASE WHEN $february_a THEN 30 ELSE LEAST(DAY($a), 30) END
  ) / 360
END
"""


@macro()
def year_fraction(
    evaluator: MacroEvaluator, day_count: exp.Expr, start: exp.Expr, end: exp.Expr, icma: exp.Expr
) -> exp.Expr:
    """Years from start to end. ACT/ACT ICMA needs the schedule, so the caller supplies it."""
    return _year_fraction(day_count, start, end, icma)


@macro()
def years_accrued(evaluator: MacroEvaluator, piece: exp.Expr, day: exp.Expr) -> exp.Expr:
    """Years from the start of the coupon period to a day in a row of accrual_pieces."""
    return _years_accrued(_columns(piece), day)


@macro()
def interest_years(evaluator: MacroEvaluator, piece: exp.Expr, day: exp.Expr) -> exp.Expr:
    """What the rate is multiplied by to give accrued interest: negative when ex-dividend."""
    row = _columns(piece)
    accrued = _years_accrued(row, day)
    icma_left = fill("$period_years - $icma", icma=_icma_years(row, day), **row)
    left = _year_fraction(row["day_count"], day, row["period_end"], icma_left)
    template = "CASE WHEN $day >= $entitlement_date THEN -$years_left ELSE $accrued END"
    return fill(template, day=day, years_left=left, accrued=accrued, **row)


def _columns(piece: exp.Expr) -> dict[str, exp.Expr]:
    names = (
        "day_count period_start period_end period_years entitlement_date "
        "valid_from icma_years_before icma_days_in_year"
    )
    return {name: exp.column(name, piece.name) for name in names.split()}


def _icma_years(row: dict[str, exp.Expr], day: exp.Expr) -> exp.Expr:
    template = "$icma_years_before + DATE_DIFF('day', $valid_from, $day) / $icma_days_in_year"
    return fill(template, day=day, **row)


def _years_accrued(row: dict[str, exp.Expr], day: exp.Expr) -> exp.Expr:
    return _year_fraction(row["day_count"], row["period_start"], day, _icma_years(row, day))


def _year_fraction(day_count: exp.Expr, a: exp.Expr, b: exp.Expr, icma: exp.Expr) -> exp.Expr:
    return fill(
        YEAR_FRACTION,
        day_count=day_count,
        a=a,
        b=b,
        icma=icma,
        part_a=fill(PART_OF_YEAR, day=a),
        part_b=fill(PART_OF_YEAR, day=b),
        february_a=fill(IS_FEBRUARY_END, day=a),
        february_b=fill(IS_FEBRUARY_END, day=b),
        whole_months=fill("360 * (YEAR($b) - YEAR($a)) + 30 * (MONTH($b) - MONTH($a))", a=a, b=b),
    )
