"""Business-day calendars, which know the years they cover and refuse to guess at others."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import holidays
import numpy as np
import pandas as pd
from holidays.registry import EntityLoader

from bondloom.quant.bond_markets import BOND_MARKETS, BondMarket

WEEKDAYS = "weekdays"
_ALIASES = {"UK": "GB", "GBR": "GB", "TARGET": "XECB", "TARGET2": "XECB", "T2": "XECB"}
# Without a subdivision, GB has only the holidays that all four nations share.
_SUBDIVISIONS = {"GB": "ENG"}


def canonical_name(text: str) -> str:
    return WEEKDAYS if text.casefold() == WEEKDAYS else _ALIASES.get(text.upper(), text.upper())


@cache
def built_in_names() -> frozenset[str]:
    return frozenset({WEEKDAYS, *EntityLoader.get_country_codes(), *_exchanges(), *BOND_MARKETS})


@cache
def bond_market_of(name: str) -> str | None:
    """The calendar of a country's bond market, if the name is a country's that has one."""
    if name not in built_in_names() - {WEEKDAYS, *_exchanges(), *BOND_MARKETS}:
        return None
    market = f"{holidays.country_holidays(name).country}_BONDS"
    return market if market in BOND_MARKETS else None


@dataclass(frozen=True)
class Calendar:
    """A built-in calendar with extra holidays, or a calendar made of those holidays alone."""

    name: str
    extra_holidays: frozenset[date] = frozenset()

    def covers(self, year: int) -> bool:
        return _built_in_year(self.name, year) is not None or any(
            holiday.year == year for holiday in self.extra_holidays
        )

    def business_days(self, year: int) -> list[date]:
        if not self.covers(year):
            raise ValueError(f"calendar {self.name} does not cover {year}")
        days = _built_in_year(self.name, year) or _weekdays(year)
        return [day for day in days if day not in self.extra_holidays]

    def day_table(self, years: Iterable[int]) -> pd.DataFrame:
        """Every day of those years that the calendar covers, numbered for business-day sums.

        The numbers jump over a year that is not covered, so no sum lands on its far side. Years
        past the last that is covered have weekends only, for a perpetual's distant dates.
        """
        years = list(years)
        covered = [year for year in years if self.covers(year)]
        covered += [year for year in years if covered and year > covered[-1]]
        runs = np.split(np.array(covered, dtype=int), np.flatnonzero(np.diff(covered) > 1) + 1)
        return pd.concat([self._run_table(run.tolist()) for run in runs], ignore_index=True)

    def _run_table(self, years: list[int]) -> pd.DataFrame:
        days = pd.DatetimeIndex([day for year in years for day in _days(year)])
        by_year = (self.business_days(y) if self.covers(y) else _weekdays(y) for y in years)
        is_open = days.isin(pd.DatetimeIndex([day for year in by_year for day in year]))
        open_days = pd.Series(days).where(is_open)
        return pd.DataFrame(
            {
                "calendar": self.name,
                "calendar_date": days,
                "is_business_day": is_open,
                "business_day_number": 1000 * min(years, default=0) + is_open.cumsum(),
                "following_date": open_days.bfill(),
                "preceding_date": open_days.ffill(),
            }
        )


def named_calendar(name: str, holiday_table: pd.DataFrame) -> Calendar:
    """The calendar with its rows of a table of `calendar` and `holiday_date`."""
    extra = holiday_table.loc[holiday_table["calendar"] == name, "holiday_date"]
    return Calendar(name, frozenset(pd.to_datetime(extra).dt.date))


def day_tables(spans: pd.DataFrame, holiday_table: pd.DataFrame) -> pd.DataFrame:
    """The days of each calendar, first year and last year in `spans`."""
    tables = [
        named_calendar(name, holiday_table).day_table(range(first, last + 1))
        for name, first, last in spans.itertuples(index=False)
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


@cache
def _exchanges() -> frozenset[str]:
    # Some exchanges' short names (SET, JSE) could be taken for countries' three-letter codes.
    return frozenset(EntityLoader.get_financial_codes()) - set(EntityLoader.get_country_codes())


def _days(year: int) -> list[date]:
    first = date(year, 1, 1)
    return [first + timedelta(n) for n in range((date(year + 1, 1, 1) - first).days)]


def _weekdays(year: int) -> list[date]:
    return [day for day in _days(year) if day.weekday() < 5]


@cache
def _built_in_year(name: str, year: int) -> list[date] | None:
    """A year's business days, or None if the holidays library does not know them all."""
    if name == WEEKDAYS:
        return _weekdays(year)
    if name not in built_in_names():
        return None
    # The library warns where it has a year's fixed holidays but not its lunar ones.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        if market := BOND_MARKETS.get(name):
            known = _market_holidays(market, year)
        elif name in _exchanges():
            known = holidays.financial_holidays(name, years=year)
        else:
            known = holidays.country_holidays(name, subdiv=_SUBDIVISIONS.get(name), years=year)
    is_partial = any(warning.category is UserWarning for warning in caught)
    if is_partial or not known.start_year <= year <= known.end_year:
        return None
    return [day for day in _days(year) if known.is_working_day(day)]


def _market_holidays(market: BondMarket, year: int) -> holidays.HolidayBase:
    find = (
        holidays.financial_holidays if market.source in _exchanges() else holidays.country_holidays
    )
    known = find(market.source, market.subdivision, year, categories=market.categories)
    known.update(dict.fromkeys(market.also_closed(year), "Market holiday"))
    return known
