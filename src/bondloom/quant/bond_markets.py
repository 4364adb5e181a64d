"""The days on which bond markets close: a calendar of the holidays library, and what it lacks."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd


@dataclass(frozen=True)
class BondMarket:
    """`source` is a country or an exchange, and `also_closed` gives a year's other closed days."""

    source: str
    categories: tuple[str, ...] = ("public",)
    subdivision: str | None = None
    also_closed: Callable[[int], list[date]] = lambda _: []


def _monday_from(day: date) -> date:
    return day + timedelta(-day.weekday() % 7)


def _eves(year: int) -> list[date]:
    return [date(year, 12, 24), date(year, 12, 31)]


def _good_friday(year: int) -> list[date]:
    return [(pd.Timestamp(year, 1, 1) + pd.offsets.Easter()).date() - timedelta(2)]


def _denmark(year: int) -> list[date]:
    """Constitution Day, the two eves, and since 2009 the Friday after Ascension Day."""
    easter = (pd.Timestamp(year, 1, 1) + pd.offsets.Easter()).date()
    return [date(year, 6, 5), *_eves(year), *([easter + timedelta(40)] if year >= 2009 else [])]


def _norway(year: int) -> list[date]:
    """Christmas Eve, since 2002."""
    return [date(year, 12, 24)] if year >= 2002 else []


def _zurich(year: int) -> list[date]:
    """St Berchtold's Day."""
    return [date(year, 1, 2)]


def _toronto(year: int) -> list[date]:
    """The Civic Holiday, and since 2008 Family Day."""
    family_day = [_monday_from(date(year, 2, 15))] if year >= 2008 else []
    return [_monday_from(date(year, 8, 1)), *family_day]


def _sydney(year: int) -> list[date]:
    """The days in lieu of New Year's, Australia, Christmas and Boxing Days on a weekend."""
    january, december = [date(year, 1, 1), date(year, 1, 26)], [date(year, 12, n) for n in (25, 26)]
    return [
        *(_monday_from(day) for day in january if day.weekday() > 4),
        *(day + timedelta(2) for day in december if day.weekday() > 4),
    ]


BOND_MARKETS = {
    "AU_BONDS": BondMarket("AU", ("public", "bank"), "NSW", _sydney),
    "CA_BONDS": BondMarket("CA", ("government",), also_closed=_toronto),
    "CH_BONDS": BondMarket("CH", ("public", "optional", "de_facto"), "ZH", _zurich),
    "DE_BONDS": BondMarket("XECB", also_closed=_eves),
    "DK_BONDS": BondMarket("DK", also_closed=_denmark),
    "FI_BONDS": BondMarket("FI"),
    "JP_BONDS": BondMarket("JP", ("public", "bank")),
    "NO_BONDS": BondMarket("NO", also_closed=_norway),
    "SE_BONDS": BondMarket("SE", ("public", "de_facto")),
    "US_BONDS": BondMarket("XSIF"),
    # There is no SOFR for a Good Friday, even in a year when the bond market opens.
    "US_SOFR": BondMarket("XSIF", also_closed=_good_friday),
}
