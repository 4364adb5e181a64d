"""The peer: a single-process QuantLib loop over prices, for the benchmark's kinds of bond.

Each bond is built once, and each yield starts from the bond's last one. A floater's leg is made
again, in one call, only on a day when its reference rate has moved.
"""

import time
from bisect import bisect_right
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import Any

import pandas as pd
import QuantLib as ql

FIGURES = ["accrued", "yield_pct", "modified_duration", "convexity"]
CALENDAR = ql.WeekendsOnly()
DAY_COUNTS = {
    "ACT/ACT ICMA": ql.ActualActual(ql.ActualActual.ISMA),
    "ACT/360": ql.Actual360(),
    "30/360 US": ql.Thirty360(ql.Thirty360.USA),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
}
Fixings = dict[str, dict[date, float]]


class FixedBond:
    def __init__(self, terms: Any) -> None:
        self.terms, self.day_count = terms, DAY_COUNTS[terms.day_count]
        schedule, rate = _schedule(terms), terms.coupon_pct / 100
        # A regular period pays the rate over the frequency, whatever its year fraction.
        paid = [
            rate / terms.frequency / self.day_count.yearFraction(start, end, start, end)
            if schedule.isRegular(number)
            else rate
            for number, (start, end) in enumerate(pairwise(schedule), start=1)
        ]
        self._legs = [_leg(schedule, self.day_count, rates) for rates in ([rate], paid)]

    def legs(self, day: date) -> list[Any]:
        """The leg that accrues, and the leg that pays."""
        return self._legs


class Floater:
    def __init__(self, terms: Any, fixings: Fixings) -> None:
        self.terms, self.day_count = terms, DAY_COUNTS[terms.day_count]
        first, *later = _schedule(terms)
        dates = [first, *(CALENDAR.adjust(day, ql.ModifiedFollowing) for day in later)]
        dates = list(dict.fromkeys(dates))
        self._schedule, self._fixings = ql.Schedule(dates), fixings[terms.reference_rate]
        self._floor = -1e9 if pd.isna(terms.floor_pct) else terms.floor_pct
        self._fixed_on = [CALENDAR.advance(day, -2, ql.Days).to_date() for day in dates[:-1]]
        self._known = [self._rate(day) for day in self._fixed_on if day in self._fixings]
        self._rates: list[float] = []

    def legs(self, day: date) -> list[Any]:
        rates = [*self._known[: bisect_right(self._fixed_on, day)], self._rate(day)]
        if rates != self._rates:
            self._rates = rates
            self._leg = _leg(self._schedule, self.day_count, rates[: len(self._fixed_on)])
        return [self._leg, self._leg]

    def _rate(self, day: date) -> float:
        return float(max(self._fixings[day], self._floor) + self.terms.margin_pct) / 100


def run_peer(
    bonds: pd.DataFrame, prices: pd.DataFrame, rates: pd.DataFrame
) -> tuple[pd.DataFrame, float]:
    """The figures for those bonds' prices, and the seconds that the loop took."""
    fixings = {
        str(name): dict(zip(rows["rate_date"].dt.date, rows["rate_pct"], strict=True))
        for name, rows in rates.groupby("rate_name")
    }
    built = {
        terms.bond_id: Floater(terms, fixings)
        if terms.coupon_type == "floating"
        else FixedBond(terms)
        for terms in bonds.itertuples()
    }
    quotes = {
        bond_id: list(zip(rows["price_date"].dt.date, (rows["bid"] + rows["ask"]) / 2, strict=True))
        for bond_id, rows in prices[prices["bond_id"].isin(built)].groupby("bond_id")
    }
    started = time.process_time()
    rows = [row for bond_id in quotes for row in _figures(built[bond_id], quotes[bond_id])]
    seconds = time.process_time() - started
    return pd.DataFrame(rows, columns=["bond_id", "price_date", *FIGURES]), seconds


def _figures(bond: FixedBond | Floater, quotes: list[tuple[date, float]]) -> Iterator[Any]:
    bond_id, lag, guess = bond.terms.bond_id, int(bond.terms.settlement_days), 0.05
    convention = (bond.day_count, ql.Compounded, int(bond.terms.frequency))
    for day, clean in quotes:
        settlement = CALENDAR.advance(ql.Date.from_date(day), lag, ql.Days)
        accruing, paying = bond.legs(day)
        on = (False, settlement, settlement)
        accrued = ql.CashFlows.accruedAmount(accruing, False, settlement)
        guess = ql.CashFlows.yieldRate(paying, clean + accrued, *convention, *on, 1e-10, 100, guess)
        duration = ql.CashFlows.duration(paying, guess, *convention, ql.Duration.Modified, *on)
        convexity = ql.CashFlows.convexity(paying, guess, *convention, *on)
        yield bond_id, day, accrued, 100 * guess, duration, convexity


def _schedule(terms: Any) -> Any:
    issue, maturity = (ql.Date.from_date(day) for day in (terms.issue_date, terms.maturity_date))
    plain = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward)
    tenor = ql.Period(12 // int(terms.frequency), ql.Months)
    return ql.Schedule(issue, maturity, tenor, *plain, ql.Date.isEndOfMonth(maturity))


def _leg(schedule: Any, day_count: Any, rates: list[float]) -> Any:
    """The last rate holds for the remaining periods. A bond keeps its flows on the C++ side."""
    return ql.Leg(ql.FixedRateBond(0, 100.0, schedule, rates, day_count, ql.Unadjusted).cashflows())
