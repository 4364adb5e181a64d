from datetime import date
from typing import Any

import pandas as pd
from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import declare

DATE_RANGE = """
SELECT MIN(first_day) AS first_day, MAX(last_day) AS last_day
FROM (
  SELECT MIN(issue_date) AS first_day, MAX(maturity_date) AS last_day FROM raw.bonds
  UNION ALL SELECT MIN(price_date), MAX(price_date) FROM raw.prices
  UNION ALL SELECT MIN(base_date), MAX(base_date) FROM raw.rulebooks
) AS ranges
"""

CALENDARS = """
SELECT calendar FROM raw.bonds UNION SELECT calendar FROM raw.rulebooks UNION SELECT 'weekdays'
"""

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
    description="One row for each calendar and day. A year that a calendar lacks has no rows.",
    **declare(["calendar", "calendar_date"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> pd.DataFrame:
    from bondloom.quant.calendars import named_calendar

    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    first, last = context.fetchdf(DATE_RANGE).fillna(pd.Timestamp(date(2000, 1, 1))).iloc[0]
    years = range(first.year - 2, max(first, last).year + 2)
    holidays = context.fetchdf("SELECT calendar, holiday_date FROM raw.holidays")
    names = context.fetchdf(CALENDARS)["calendar"]
    tables = [named_calendar(name, holidays).day_table(years) for name in names]
    return pd.concat(tables, ignore_index=True)
