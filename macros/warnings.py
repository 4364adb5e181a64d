"""The row that every model of warnings gives. `data_quality` joins them up, and audits them."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import described


@macro()
def warning(
    evaluator: MacroEvaluator,
    check_name: exp.Expr,
    message: exp.Expr,
    first_date: exp.Expr | None = None,
    last_date: exp.Expr | None = None,
    index_id: exp.Expr | None = None,
    bond_id: exp.Expr | None = None,
) -> list[exp.Expr]:
    """Its columns, cast and commented. Those that are not given are NULL."""
    return [
        described(check_name, "TEXT", "check_name", "The kind of warning."),
        described(index_id, "TEXT", "index_id", "The index concerned, if any."),
        described(bond_id, "TEXT", "bond_id", "The bond concerned, if any."),
        described(first_date, "DATE", "first_date", "The first day affected."),
        described(last_date, "DATE", "last_date", "The last day affected."),
        described(message, "TEXT", "message", "The warning, in words."),
    ]
