"""Finds dates such as 24-01-15 that were read with the day first, and look year first.

Either order gives real dates, so only their pattern tells. Read the wrong way round, the days of
one month fall on one day of many years.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from bondloom.reading.dates import PAST_YEARS_FROM, can_be_year_first, date_readings
from bondloom.workspace.errors import Fault
from bondloom.workspace.findings import Findings

_REMEDY = (
    "Settle it with a line at the top of the workspace's bondloom.toml: "
    'date_order = "ymd" if the year is first, or date_order = "dmy" if the day is.'
)


class ShortDates(NamedTuple):
    """A column's dates that can have the year first, and the row of the first of them."""

    file: str
    column: str
    row: int
    words: list[str]
    heading: str


def short_dates(file: str, columns: Mapping[str, tuple[int, set[str]]]) -> list[ShortDates]:
    """Of a file's dates in figures. One that can only end in its year speaks for them all."""
    if not all(can_be_year_first(word) for _, words in columns.values() for word in words):
        return []
    return [
        ShortDates(file, name, row, sorted(words), name) for name, (row, words) in columns.items()
    ]


def check_year_first(found: list[ShortDates], series_by: str | None, findings: Findings) -> None:
    """Each file is judged alone, and then all together, as each may hold a single day.

    `series_by` is the column that dates the rows, if they are observations.
    """
    for column in dict.fromkeys(dates.column for dates in found):
        files = [dates for dates in found if dates.column == column]
        is_series = column == series_by
        doubted = [
            _has_no_day(dates, findings) or _judge([dates], is_series, findings) for dates in files
        ]
        if len(files) > 1 and not any(doubted):
            _judge(files, is_series, findings)


def _has_no_day(dates: ShortDates, findings: Findings) -> bool:
    """Records a fault if one of them, such as 99-12-31, cannot start with its day."""
    for word in dates.words:
        if not date_readings(word, PAST_YEARS_FROM):
            cause = f"its dates, such as {word!r}, are real ones only with the year first"
            remedy = 'If it is first, put date_order = "ymd" at the top of bondloom.toml.'
            findings.faults.append(Fault(dates.file, cause, remedy, dates.row, dates.heading))
            return True
    return False


def _judge(files: list[ShortDates], is_series: bool, findings: Findings) -> bool:
    """Records a fault if the year is plainly first, and a warning if it well may be."""
    words = sorted({word for dates in files for word in dates.words})
    day_first = [date_readings(word, PAST_YEARS_FROM)["dmy"] for word in words]
    year_first = [date_readings(word, PAST_YEARS_FROM, True)["dmy"] for word in words]
    if _span(year_first) >= _span(day_first):
        return False
    years: dict[tuple[int, int], set[int]] = defaultdict(set)
    for day in day_first:
        years[day.day, day.month].add(day.year)
    recurs = any(len(each) > 1 for each in years.values())
    if len({day.day for day in day_first}) == 1:
        is_plain = recurs or is_series
    elif all((day + timedelta(4)).month != day.month for day in day_first):
        # The month ends of many years would pass for the days of a few.
        return False
    elif recurs and _has_weekend(day_first) and not _has_weekend(year_first):
        is_plain = True
    elif 4 * _span(year_first) < _span(day_first):
        is_plain = False
    else:
        return False
    file, _, row, _, column = files[0]
    whose = "its dates" if len(files) == 1 else f"the dates of this file and {len(files) - 1} more"
    cause = (
        f"{whose}, such as {files[0].words[0]!r}, are ambiguous: with the day first they run from "
        f"{min(day_first)} to {max(day_first)}, and with the year first from "
        f"{min(year_first)} to {max(year_first)}"
    )
    if is_plain:
        findings.faults.append(Fault(file, cause, _REMEDY, row, column))
    else:
        cause += ". They were read with the day first"
        findings.warnings.append(Fault(file, cause, _REMEDY, row, column))
    return True


def _span(days: Collection[date]) -> timedelta:
    return max(days) - min(days)


def _has_weekend(days: Collection[date]) -> bool:
    return any(day.weekday() > 4 for day in days)
