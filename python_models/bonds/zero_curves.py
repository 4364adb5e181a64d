from pkgutil import resolve_name
from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch

FUNCTION = "bondloom.quant.curves:with_zero_rates"
COLUMNS = {
    "curve_date": ("DATE", "The day of the curve."),
    "currency": ("TEXT", "Its currency."),
    "curve": ("TEXT", "government or swap."),
    "tenor_years": ("DOUBLE", "The point's term."),
    "rate_pct": ("DOUBLE", "The rate as quoted, per cent."),
    "frequency": ("INT", "How often that compounds or pays."),
    "zero_rate": ("DOUBLE", "The continuously compounded zero rate; NULL if none gives the quote."),
}


@model(
    "bonds.zero_curves",
    description="One row for each point of a curve, with its bootstrapped zero rate.",
    depends_on=["raw.curves"],
    **declare(["curve_date", "currency", "curve", "tenor_years"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    yield as_result(resolve_name(FUNCTION)(fetch(context, "raw.curves")), COLUMNS)
