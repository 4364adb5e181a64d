"""Warns of observations dated ahead of the clock. They are used all the same."""

from datetime import UTC, date, datetime, timedelta

from bondloom.inputs.reader import FILE, ROW
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import Fault
from bondloom.workspace.findings import Findings

# For each table, its date, and the day before which that row cannot be known. A month's figures can
# be those of the month so far. Amounts, calls, paydowns and steps are announced ahead.
_OBSERVATIONS = {
    "prices": ("price_date", "price_date"),
    "fx_rates": ("rate_date", "rate_date"),
    "rates": ("rate_date", "rate_date"),
    "curves": ("curve_date", "curve_date"),
    "benchmarks": ("level_date", "level_date"),
    "ratings": ("rating_date", "rating_date"),
    "events": ("event_date", "if(event_type = 'default', event_date, NULL)"),
    "inflation": ("month", "date_trunc('month', month)"),
    "country_returns": ("month_end", "date_trunc('month', month_end)"),
    "country_yields": ("month_end", "date_trunc('month', month_end)"),
    "country_weights": ("weight_date", "date_trunc('month', weight_date)"),
    "holdings": ("holding_date", "holding_date"),
    "country_holdings": ("holding_date", "holding_date"),
}


def today() -> date:
    return datetime.now(UTC).date()


def check_future_dates(connection: Connection, findings: Findings) -> None:
    """One warning for each file. Tomorrow is allowed, since it has begun in Asia."""
    tomorrow = today() + timedelta(1)
    for table, (column, known_from) in _OBSERVATIONS.items():
        if not findings.rows[table]:
            continue
        latest = connection.sql(
            f"""SELECT DISTINCT ON ("{FILE}") "{FILE}", "{ROW}", {column} FROM delivered.{table}
                WHERE {known_from} > DATE '{tomorrow}' ORDER BY "{FILE}", {column} DESC, "{ROW}" """
        )
        for file, row, day in latest.fetchall():
            cause = f"{day} is in the future, more than a day ahead of the clock"
            if table == "prices":
                cause += ", and every index runs to the last price date"
            remedy = "Correct the date, or date_order if its day and month have changed places."
            findings.warnings.append(Fault(file, cause, remedy, row, column))
