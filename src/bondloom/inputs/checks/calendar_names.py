"""Finds the calendars whose names promise another calendar than they are."""

from collections.abc import Callable, Iterable
from datetime import date

from bondloom.quant.calendars import Calendar, bond_market_of

# The city of each exchange, and the calendar that its letters suggest.
_EXCHANGES = {
    "OSE": ("Osaka, not Oslo", "XOSL or NO_BONDS for Oslo, or XJPX for Osaka"),
    "SSE": ("Shanghai, not Stockholm", "XSTO or SE_BONDS for Stockholm, or XSHG for Shanghai"),
    "TSE": ("Tokyo, not Toronto", "XTSE or CA_BONDS for Toronto, or XJPX for Tokyo"),
}


def likely_mistake(
    calendar: Calendar, years: Iterable[int], named: Callable[[str], Calendar]
) -> tuple[str, str] | None:
    """The cause and remedy, if another calendar may have been meant for those years."""
    if calendar.name in _EXCHANGES:
        city, choices = _EXCHANGES[calendar.name]
        return f"calendar {calendar.name} is the exchange of {city}", f"Write {choices}."
    market = bond_market_of(calendar.name)
    day = _first_difference(calendar, named(market), years) if market else None
    if day is None:
        return None
    is_open = day in calendar.business_days(day.year)
    ours, theirs = ("open", "closed") if is_open else ("closed", "open")
    cause = (
        f"calendar {calendar.name} has the country's public holidays, not its bond market's: "
        f"it is {ours} on {day}, when the market is {theirs}"
    )
    return cause, f"Use {market} for the market's days."


def _first_difference(one: Calendar, other: Calendar, years: Iterable[int]) -> date | None:
    """It takes whole years, so that the warning comes before the day, and reads the same after."""
    for year in sorted(years):
        if one.covers(year) and other.covers(year):
            days = set(one.business_days(year)) ^ set(other.business_days(year))
            if days:
                return min(days)
    return None
