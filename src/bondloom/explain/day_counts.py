"""A year fraction, written as days over the days in a year."""

from calendar import isleap, monthrange
from collections.abc import Iterator
from datetime import date
from itertools import pairwise, product

from bondloom.workspace.database import Row

# The days from one date to before another, with the days in their year.
Spans = list[tuple[date, date, str]]


def year_fractions(bond: Row, period: Row, first: date, last: date) -> Iterator[tuple[str, str]]:
    """The period's day count, with each way in which it may have counted those days."""
    has_switched = bond["coupon_type"] == "fixed" and period["fixing_date"] is not None
    day_count = (has_switched and bond["float_day_count"]) or bond["day_count"]
    frequency = (has_switched and bond["float_frequency"]) or bond["frequency"]
    if day_count in ("ACT/360", "ACT/365F", "ACT/365 Canadian"):
        yield day_count, f"{(last - first).days} / {day_count[4:7]}"
        if day_count.endswith("Canadian"):
            yield day_count, f"(1 / {frequency} - {(period['coupon_date'] - last).days} / 365)"
    elif day_count.startswith("30"):
        yield day_count, f"{_days_360(first, last, day_count)} / 360"
    elif day_count == "ACT/ACT ISDA":
        edges = [date(year, 1, 1) for year in range(first.year, last.year + 2)]
        spans = [(a, b, f"{365 + isleap(a.year)}") for a, b in pairwise(edges)]
        yield day_count, _summed(spans, first, last)
    else:
        for edges in _regular_dates(bond, period, frequency):
            spans = [(a, b, f"({frequency} * {(b - a).days})") for a, b in pairwise(edges)]
            yield day_count, _summed(spans, first, last)


def _summed(spans: Spans, first: date, last: date) -> str:
    pieces = [((min(last, b) - max(first, a)).days, year) for a, b, year in spans]
    terms = [f"{days} / {year}" for days, year in pieces if days > 0] or ["0"]
    return terms[0] if len(terms) == 1 else f"({' + '.join(terms)})"


def _days_360(first: date, last: date, day_count: str) -> int:
    start, end = min(first.day, 30), min(last.day, 30)
    if day_count == "30/360 US" and first.month == 2 and _is_month_end(first):
        start, end = 30, 30 if last.month == 2 and _is_month_end(last) else end
    elif day_count != "30E/360" and start < 30:
        end = last.day
    return 360 * (last.year - first.year) + 30 * (last.month - first.month) + end - start


def _regular_dates(bond: Row, period: Row, frequency: int) -> Iterator[list[date]]:
    """A period's ends; then, in case it is odd, the dates that span it from each likely anchor."""
    start, end, step = period["period_start"], period["coupon_date"], 12 // frequency
    yield [start, end]
    named = ("float_from_date", "last_coupon_date", "maturity_date")
    anchors = filter(None, [*map(bond.get, named), end])
    for anchor, on_month_ends in product(anchors, (True, False)):
        day = 31 if on_month_ends and _is_month_end(anchor) else anchor.day
        lowest = _month(start) - step - (_month(start) - _month(anchor)) % step
        months = (divmod(month, 12) for month in range(lowest, _month(end) + step + 1, step))
        yield [date(y, m + 1, min(day, monthrange(y, m + 1)[1])) for y, m in months]


def _month(day: date) -> int:
    return day.year * 12 + day.month - 1


def _is_month_end(day: date) -> bool:
    return day.day == monthrange(day.year, day.month)[1]
