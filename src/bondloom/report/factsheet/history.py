"""An index's levels, and the returns and risks that follow from them."""

from bisect import bisect_right
from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from bondloom.quant.growth import growth_rate, years_between
from bondloom.quant.types import Floats

DAYS_PER_YEAR = 252


@dataclass(frozen=True)
class Period:
    """From the close of one day of a history to that of another, both given by position."""

    start: int
    end: int
    is_whole: bool = True

    def gain(self, levels: Floats) -> float:
        return float(levels[self.end] / levels[self.start] - 1)

    def of(self, values: Floats) -> Floats:
        return values[self.start : self.end + 1]


@dataclass(frozen=True)
class Calendar:
    """The days that an index and its sub-indices share."""

    days: list[date]
    ends_month: bool
    """Whether the last day is its month's last business day."""
    is_quarterly: bool = False

    @property
    def last(self) -> int:
        return len(self.days) - 1

    @cached_property
    def labels(self) -> list[str]:
        return [day.isoformat() for day in self.days]

    @cached_property
    def months(self) -> list[Period]:
        return self._split([(day.year, day.month) for day in self.days], self.ends_month)

    @cached_property
    def years(self) -> list[Period]:
        ends_year = self.ends_month and self.days[-1].month == 12
        return self._split([(day.year,) for day in self.days], ends_year)

    @cached_property
    def rebalances(self) -> list[date]:
        ends = [month.end for month in self.months if month.end < self.last or self.ends_month]
        days = (self.days[position] for position in ends)
        return [self.days[0], *(day for day in days if day.month % 3 == 0 or not self.is_quarterly)]

    @cached_property
    def landmarks(self) -> list[date]:
        """The last day, and the ends of the month and of the year before it."""
        starts = [period.start for period in (self.month_to_date(), self.year_to_date()) if period]
        return [self.days[position] for position in (self.last, *starts)]

    def since_base(self) -> Period | None:
        return Period(0, self.last) if self.last else None

    def month_to_date(self) -> Period | None:
        return self._since(self.days[-1].replace(day=1).toordinal() - 1)

    def year_to_date(self) -> Period | None:
        return self._since(date(self.days[-1].year - 1, 12, 31).toordinal())

    def trailing(self, months: int) -> Period | None:
        """From a month end to a month end, or else from the same day of the month."""
        last = self.days[-1]
        year, month = divmod(12 * last.year + last.month - 1 - months, 12)
        length = monthrange(year, month + 1)[1]
        day = length if self.ends_month else min(last.day, length)
        return self._since(date(year, month + 1, day).toordinal())

    def years_since_base(self) -> float | None:
        """None under a year, which is never annualised."""
        return years_between(self.days[0], self.days[-1]) if self.trailing(12) else None

    def _since(self, ordinal: int) -> Period | None:
        start = bisect_right(self.days, date.fromordinal(ordinal)) - 1
        return Period(start, self.last) if start >= 0 else None

    def _split(self, keys: list[tuple[int, ...]], is_last_whole: bool) -> list[Period]:
        ends = [n for n in range(1, self.last + 1) if n == self.last or keys[n] != keys[n + 1]]
        return [
            Period(start, end, keys[start] != keys[end] and (end < self.last or is_last_whole))
            for start, end in zip([0, *ends], ends, strict=False)
        ]


def gain(period: Period | None, levels: Floats) -> float | None:
    return period.gain(levels) if period else None


def yearly_gain(period: Period | None, levels: Floats, years: float | None) -> float | None:
    return growth_rate(period.gain(levels), years) if period and years else None


def drawdowns(levels: Floats) -> Floats:
    falls: Floats = levels / np.maximum.accumulate(levels) - 1
    return falls


def volatility(levels: Floats) -> float:
    return float(np.std(levels[1:] / levels[:-1] - 1, ddof=1) * DAYS_PER_YEAR**0.5)
