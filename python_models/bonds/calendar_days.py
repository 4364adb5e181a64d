from pkgutil import resolve_name
from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch

FUNCTION = "bondloom.quant.calendars:day_tables"
INPUTS = ["raw.calendars", "raw.holidays"]
COLUMNS = {
    "calendar": ("TEXT", "The calendar's name."),
    "calendar_date": ("DATE", "The day."),
    "is_business_day": ("BOOLEAN", "Whether it is neither a weekend nor a holiday."),
    "business_day_number": ("INT", "A count that rises by 1 on each business day."),
    "following_date": ("DATE", "The first business day on or after it."),
    "preceding_date": ("DATE", "The last business day on or before it."),
}


@model(
    "staging.calendar_days",
    description="One row for each calendar and day. Past its last year, only weekends close it.",
    depends_on=INPUTS,
    **declare(["calendar", "calendar_date"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    yield as_result(resolve_name(FUNCTION)(*(fetch(context, name) for name in INPUTS)), COLUMNS)
