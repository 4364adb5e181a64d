from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "staging.calendar_days",
    "One row for each calendar and day. Past its last year, only weekends close it.",
    function="bondloom.quant.calendars:day_tables",
    inputs=["raw.calendars", "raw.holidays"],
    key=["calendar", "calendar_date"],
    columns={
        "calendar": ("TEXT", "The calendar's name."),
        "calendar_date": ("DATE", "The day."),
        "is_business_day": ("BOOLEAN", "Whether it is neither a weekend nor a holiday."),
        "business_day_number": ("INT", "A count that rises by 1 on each business day."),
        "following_date": ("DATE", "The first business day on or after it."),
        "preceding_date": ("DATE", "The last business day on or before it."),
    },
)
