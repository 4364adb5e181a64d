"""The columns of the models that `@union_of` joins up, each list written once.

A model gives the columns that it has, as `name` or as `name := value`. The others are NULL.
"""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import described

Shape = dict[str, tuple[str, str]]
_WARNING: Shape = {
    "check_name": ("TEXT", "The kind of warning."),
    "index_id": ("TEXT", "The index concerned, if any."),
    "bond_id": ("TEXT", "The bond concerned, if any."),
    "first_date": ("DATE", "The first day affected."),
    "last_date": ("DATE", "The last day affected."),
    "message": ("TEXT", "The warning, in words."),
}
_DAILY_TERMS: Shape = {
    "bond_key": ("BIGINT", "The bond."),
    "valuation_date": ("DATE", "The day being valued."),
    "settlement_date": ("DATE", "The day to which interest is accrued."),
    "period_pct": ("DOUBLE", "An overnight floater's rate for its period, as it looks that day."),
    "accrued_pct": ("DOUBLE", "Its rate for the days up to settlement."),
    "index_ratio": ("DOUBLE", "A linked bond's ratio at settlement."),
    "call_date": ("DATE", "The day of a call of which notice is given at settlement."),
    "call_price": ("DOUBLE", "Its clean price."),
    "call_years_from_issue": ("DOUBLE", "Its time."),
    "call_interest_years": ("DOUBLE", "What the rate is multiplied by for its accrued interest."),
}


@macro()
def warning(evaluator: MacroEvaluator, *own: exp.Expr, **made: exp.Expr) -> list[exp.Expr]:
    return _shaped(_WARNING, own, made)


@macro()
def daily_terms(evaluator: MacroEvaluator, *own: exp.Expr, **made: exp.Expr) -> list[exp.Expr]:
    return _shaped(_DAILY_TERMS, own, made)


def _shaped(shape: Shape, own: tuple[exp.Expr, ...], made: dict[str, exp.Expr]) -> list[exp.Expr]:
    given = {column.name: column for column in own} | made
    if unknown := given.keys() - shape.keys():
        raise ValueError(f"{min(unknown)} is not one of the columns {', '.join(shape)}")
    return [described(given.get(name), name, *about) for name, about in shape.items()]
