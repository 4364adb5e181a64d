"""Checks that every calendar exists, covers every date looked up in it, and is the one meant."""

from calendar import monthrange
from collections.abc import Iterable
from datetime import date, timedelta

from bondloom.inputs.checks.calendar_names import likely_mistake
from bondloom.inputs.duplicates import POSITION
from bondloom.inputs.raw import price_span
from bondloom.inputs.reader import FILE, ROW
from bondloom.inputs.rulebook_tables import Index
from bondloom.inputs.schema import EARLIEST_DATE, LATEST_DATE
from bondloom.quant.calendars import WEEKDAYS, Calendar, built_in_names, named_calendar
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import Fault, did_you_mean
from bondloom.workspace.findings import Findings

_BY_PERIODS = "('ACT/ACT ICMA', 'ACT/365 Canadian')"
# For each bond, the spans of dates that need its calendar. N business days fit in 1.5 N + 5 days.
# Terms that are out of range have been reported already, and could overflow here.
# A perpetual's later dates need only avoid weekends.
_BOND_NEEDS = f"""
    SELECT "{FILE}", "{ROW}", calendar, spans.first_day, spans.last_day, settlement_days,
        least(
          CASE WHEN business_day_convention <> 'none' AND day_count IN {_BY_PERIODS}
                 THEN CAST(start - to_months(12 // frequency) AS DATE)
               WHEN coupon_type = 'floating' THEN start - (3 * fixing_lag_days // 2 + 5)
               WHEN business_day_convention <> 'none' THEN start
               WHEN ex_dividend_days > 0 THEN coalesce(issue_date, spans.first_day) END,
          if(coupon_type = 'fixed', float_from_date - (3 * fixing_lag_days // 2 + 5), NULL),
          if(yield_roll <> 'none', spans.first_day, NULL),
          if(yield_convention LIKE 'money%' AND maturity_date <= spans.last_day + 400,
             spans.first_day, NULL)),
        coalesce(maturity_date, spans.last_day), business_day_convention = 'following'
    FROM delivered.bonds LEFT JOIN raw.price_spans AS spans USING (bond_id),
        LATERAL (SELECT coalesce(
            issue_date, CAST(spans.first_day - to_months(12 // frequency) AS DATE)) AS start)
    WHERE fixing_lag_days BETWEEN 0 AND 30
        AND coalesce(start, maturity_date, first_coupon_date) >= '{EARLIEST_DATE}'
    ORDER BY "{POSITION}" """


class Calendars:
    """The built-in calendars with the workspace's own holidays."""

    def __init__(self, connection: Connection) -> None:
        self._holidays = connection.table("raw.holidays").df().dropna()
        self.names = built_in_names() | set(self._holidays["calendar"])
        self._made: dict[str, Calendar] = {}

    def __getitem__(self, name: str) -> Calendar:
        if name not in self._made:
            self._made[name] = named_calendar(name, self._holidays)
        return self._made[name]

    def problem(self, name: str, years: Iterable[int]) -> tuple[str, str] | None:
        """The cause and remedy, if the calendar cannot answer for all those years."""
        if name not in self.names:
            return f"{name!r} is not a known calendar", (
                f"{did_you_mean(name, self.names)}Use weekdays, a bond market such as US_BONDS, "
                "a country such as GB or an exchange such as XOSL, or define it in holidays."
            )
        usable = [year for year in years if EARLIEST_DATE.year <= year <= LATEST_DATE.year]
        missing = sorted({year for year in usable if not self[name].covers(year)})
        if not missing:
            return None
        listed = ", ".join(
            map(str, missing if len(missing) < 5 else [missing[0], "…", missing[-1]])
        )
        return f"calendar {name} does not cover {listed}", (
            "List all the holidays of each such year in holidays, or choose another calendar."
        )

    def doubt(self, name: str, years: Iterable[int]) -> tuple[str, str] | None:
        """The cause and remedy, if it can answer, but may not be the calendar that was meant."""
        usable = [year for year in years if EARLIEST_DATE.year <= year <= LATEST_DATE.year]
        return likely_mistake(self[name], usable, self.__getitem__)


def check_calendars(connection: Connection, indices: list[Index], findings: Findings) -> None:
    if "holidays" in findings.incomplete:
        return
    calendars = Calendars(connection)
    _check_bonds(connection, calendars, findings)
    span = price_span(connection)
    for index in indices:
        _check_index(index, calendars, span[1] if span else index.rules.base_date, findings)
    query = "SELECT calendar FROM raw.holidays EXCEPT SELECT calendar FROM raw.bonds"
    unused = {name for (name,) in connection.sql(query).fetchall() if name}
    for name in sorted(unused - {WEEKDAYS, *(index.rules.calendar for index in indices)}):
        cause = f"no bond or rulebook uses calendar {name!r}"
        remedy = "Give its holidays the name of the calendar that they belong to."
        findings.warnings.append(Fault("inputs/holidays", cause, remedy))


def _check_bonds(connection: Connection, calendars: Calendars, findings: Findings) -> None:
    rows = connection.sql(_BOND_NEEDS).fetchall()
    # For each file and calendar, its first row, and the years that its bonds need.
    uses: dict[tuple[str, str], tuple[int, set[int]]] = {}
    for file, row, name, first_price, last_price, lag, first_date, maturity, rolls_on in rows:
        years = set(range(first_date.year, maturity.year + 1) if first_date and maturity else ())
        if rolls_on and maturity and not calendars.problem(name, [maturity.year]):
            years.add(_settlement_year(calendars[name], maturity, 0))
        if first_price:
            years.update(range(first_price.year, last_price.year + 1))
            if not calendars.problem(name, [last_price.year]):
                years.add(_settlement_year(calendars[name], last_price, lag))
        if problem := calendars.problem(name, years):
            findings.faults.append(Fault(file, *problem, row, "calendar"))
        uses.setdefault((file, name), (row, set()))[1].update(years)
    for (file, name), (row, years) in uses.items():
        if doubt := calendars.doubt(name, years):
            findings.warnings.append(Fault(file, *doubt, row, "calendar"))


def _settlement_year(calendar: Calendar, day: date, lag: int) -> int:
    if day.month < 11 or not EARLIEST_DATE <= day <= LATEST_DATE:
        return day.year
    first = day + timedelta(1 if lag else 0)
    days_left = sum(later >= first for later in calendar.business_days(day.year))
    return day.year if days_left >= max(lag, 1) else day.year + 1


def _check_index(index: Index, calendars: Calendars, last_day: date, findings: Findings) -> None:
    name, base = index.rules.calendar, index.rules.base_date
    years = range(base.year, max(base, last_day).year + 1)
    if problem := calendars.problem(name, years):
        findings.faults.append(index.file.fault("calendar", *problem))
        return
    if doubt := calendars.doubt(name, years):
        findings.warnings.append(index.file.fault("calendar", *doubt))
    days = calendars[name].business_days(base.year)
    if base not in days:
        month_end = base.replace(day=monthrange(base.year, base.month)[1])
        nearest = min(days, key=lambda day: (day > month_end, abs(day - base)), default=None)
        cause = f"{base} is not a business day in calendar {name}"
        findings.faults.append(index.file.fault("base_date", cause, f"The nearest is {nearest}."))
    elif sum(day < base for day in days) < index.rules.cutoff_days and (
        problem := calendars.problem(name, [base.year - 1])
    ):
        findings.faults.append(index.file.fault("cutoff_days", *problem))
