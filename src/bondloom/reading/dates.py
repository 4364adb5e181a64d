"""What a date's text can mean, under each order of day and month."""

import re
from datetime import date, timedelta

ORDERS = ("dmy", "mdy")
# Where a past date's two-digit year starts. It is fixed, so that no reading changes with the clock.
PAST_YEARS_FROM = 1950

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for length in (3, 4, len(name))
}
_TIME = re.compile(r"(,? +|t)\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d(:?\d\d)?)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +")
_YEAR = r"(?P<y>\d{4}|\d\d)"
_DAY = r"(?P<d>\d\d?)(st|nd|rd|th)?"
_ONE_MEANING = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?|[a-z]+)[-/.](?P<d>\d\d?)",
        r"(?P<y>(19|20|21)\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        rf"{_DAY}[-/. ]*(?P<m>[a-z]+)[-/., ]*{_YEAR}",
        rf"(?P<m>[a-z]+)[-/. ]*{_DAY}[-/., ]+{_YEAR}",
    )
]
_MONTH_ALONE = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<y>\d{4})(?:[-/. ]?m|[-/. ])(?P<m>\d\d?)",
        r"(?P<y>\d{4})[-/. ]?(?P<m>[a-z]+)",
        r"(?P<m>\d\d?|[a-z]+)[-/., ]+(?P<y>\d{4})",
    )
]
_DAY_AND_MONTH = re.compile(rf"(\d\d?)[-/.] ?(\d\d?)[-/.] ?{_YEAR}", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d\d)[-/.] ?(\d\d?)[-/.] ?(\d\d?)", re.ASCII)
_EXCEL_SERIAL = re.compile(r"(\d{5})([.,]\d+(e0)?)?", re.ASCII)
_EXCEL_EPOCH = date(1899, 12, 30)


def date_readings(
    text: str, first_year: int | None = None, is_year_first: bool = False
) -> dict[str, date]:
    """The date for each order under which the text is one: `03/04/2020` has two.

    A two-digit year is read only if `first_year` says where its hundred years start. With
    `is_year_first`, `24-01-15` has the one meaning, 15 January 2024.
    """
    if len(text) > 60:
        return {}
    text = _bare(text)
    if serial := _EXCEL_SERIAL.fullmatch(text):
        return dict.fromkeys(ORDERS, _EXCEL_EPOCH + timedelta(int(serial[1])))
    parts: dict[str, tuple[str, str, str]]
    if is_year_first and (match := _YEAR_FIRST.fullmatch(text)):
        parts = dict.fromkeys(ORDERS, (match[1], match[2], match[3]))
    elif match := _DAY_AND_MONTH.fullmatch(text):
        parts = {"dmy": (match["y"], match[2], match[1]), "mdy": (match["y"], match[1], match[2])}
    elif match := next(filter(None, (form.fullmatch(text) for form in _ONE_MEANING)), None):
        parts = dict.fromkeys(ORDERS, (match["y"], match["m"], match["d"]))
        # Under ymd, 24-Jan-15 is still day first, and proves it, so that the user is told.
        if (
            is_year_first
            and text[0].isdigit()
            and text.endswith(match["y"])
            and len(match["y"]) == 2
        ):
            del parts["mdy"]
    else:
        return {}
    return {order: day for order in parts if (day := _make_date(*parts[order], first_year))}


def with_first_day(text: str) -> str:
    """A month such as `2024-01` or `Jan 2024` as its first day, and other text as it is."""
    match = next(filter(None, (form.fullmatch(text.lower()) for form in _MONTH_ALONE)), None)
    return f"{match['y']}-{match['m']}-01" if match else text


def is_in_figures(text: str) -> bool:
    """Whether it is a date such as `24-01-15` or `3/4/2020`, whose order is not plain to see."""
    return len(text) <= 60 and bool(_DAY_AND_MONTH.fullmatch(_bare(text)))


def can_be_year_first(text: str) -> bool:
    is_short = len(text) <= 60 and _YEAR_FIRST.fullmatch(_bare(text))
    return bool(is_short and date_readings(text, PAST_YEARS_FROM, is_year_first=True))


def _bare(text: str) -> str:
    return _TIME.sub("", _WEEKDAY.sub("", text.lower()))


def _make_date(year: str, month: str, day: str, first_year: int | None) -> date | None:
    full_year = int(year)
    if len(year) == 2:
        if first_year is None:
            return None
        full_year = first_year + (full_year - first_year) % 100
    try:
        return date(full_year, int(month) if month.isdigit() else _MONTHS.get(month, 0), int(day))
    except ValueError:
        return None
