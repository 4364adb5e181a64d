"""The date that a sheet gives once, in a title above its header."""

import re
from collections.abc import Iterator
from datetime import date

from bondloom.reading.dates import PAST_YEARS_FROM, date_readings
from bondloom.reading.formats import Sheet
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.settings import Description, Reading

_BEFORE_A_DATE = re.compile(r"\b(as (of|at|on)|date)\b", re.IGNORECASE)


def title_date(sheet: Sheet, words: str, reading: Reading) -> date:
    """The date that follows those words. Raises unless there is just one date."""
    found = dict(_dates_after(sheet, words, reading))
    if not found:
        cause = f"has no date after {words!r} above its header, as date_from_title says"
        raise InputError(Fault(sheet.label, cause, "Correct the key, or narrow its pattern."))
    row, days = min(found), sorted(set().union(*found.values()))
    if len(days) > 1:
        cause = f"the date after {words!r} is ambiguous: it can be {' or '.join(map(str, days))}"
        remedy = "Give date_from_title more of the right title's words."
        if len(found[row]) > 1:
            remedy = 'Add date_order = "dmy" or date_order = "mdy" to its block in bondloom.toml.'
        raise InputError(Fault(sheet.label, cause, remedy, row))
    return days[0]


def is_dated_title(sheet: Sheet, row: int | None, reading: Description) -> bool:
    words = reading.date_from_title
    return words is not None and row in dict(_dates_after(sheet, words, reading))


def likely_title(sheet: Sheet) -> str | None:
    """The first words above the header that announce a date and have one after them."""
    cells = (cell for _, row in sheet.titles for cell in row)
    starts = (
        cell[: mark.end()].strip() for cell in cells for mark in _BEFORE_A_DATE.finditer(cell)
    )
    return next((words for words in starts if any(_dates_after(sheet, words, Reading()))), None)


def _dates_after(sheet: Sheet, words: str, reading: Reading) -> Iterator[tuple[int, set[date]]]:
    """Each such title's row, and what its date can mean. A comma may have cut the date in two."""
    pattern = r"\s+".join(map(re.escape, words.split()))
    first_year = reading.two_digit_years_from or PAST_YEARS_FROM
    for row, cells in sheet.titles:
        parts = re.split(pattern, " ".join(cells), maxsplit=1, flags=re.IGNORECASE)
        following = parts[1].strip(" :,;=-").split() if parts[1:] else []
        for count in range(min(len(following), 4), 0, -1):
            text = " ".join(following[:count]).strip("().,;")
            if readings := date_readings(text, first_year, reading.date_order == "ymd"):
                settled = readings.get(reading.date_order or "")
                yield row, {settled} if settled else set(readings.values())
                break
