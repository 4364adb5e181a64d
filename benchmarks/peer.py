"""The peer: a single-process QuantLib loop over prices, for the benchmark's kinds of bond.

Dates and cash flows are made beforehand and are not timed, even a floater's, which change with
each day's fixing. A quote gets only the flows still to come. Each yield starts from the bond's last
one, by the secant method, which is the fastest of QuantLib's here.
"""

import time
from bisect import bisect_right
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
# Of a yield as a fraction. The solver's last step leaves it far closer than this.
ACCURACY = 1e-8
# The price's day, settlement, the clean price, the bond that accrues, and the bond that pays.
Quote = tuple[date, Any, float, Any, Any]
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
        legs = [_bond(schedule, self.day_count, rates).cashflows() for rates in ([rate], paid)]
        self._ends = list(schedule)[1:]
        self._by_period = [
            [ql.Bond(0, CALENDAR, 100.0, self._ends[-1], ql.Date(), leg[past:]) for leg in legs]
            for past in range(len(self._ends))
        ]

    def remaining(self, day: date, settlement: Any) -> list[Any]:
        """The bond that accrues, and the bond that pays."""
        return self._by_period[bisect_right(self._ends, settlement)]


class Floater:
    def __init__(self, terms: Any, fixings: Fixings) -> None:
        self.terms, self.day_count = terms, DAY_COUNTS[terms.day_count]
        first, *later = _schedule(terms)
        dates = [first, *(CALENDAR.adjust(day, ql.ModifiedFollowing) for day in later)]
        dates = list(dict.fromkeys(dates))
        self._ends, self._fixings = dates[1:], fixings[terms.reference_rate]
        self._schedules = [ql.Schedule(dates[past:]) for past in range(len(self._ends))]
        self._floor = -1e9 if pd.isna(terms.floor_pct) else terms.floor_pct
        self._fixed_on = [CALENDAR.advance(day, -2, ql.Days).to_date() for day in dates[:-1]]
        self._known = [self._rate(day) for day in self._fixed_on if day in self._fixings]
        self._made: dict[tuple[float, ...], Any] = {}

    def remaining(self, day: date, settlement: Any) -> list[Any]:
        past = bisect_right(self._ends, settlement)
        known = self._known[past : bisect_right(self._fixed_on, day)]
        rates = [*known, self._rate(day)][: len(self._ends) - past]
        if (key := (past, *rates)) not in self._made:
            self._made[key] = _bond(self._schedules[past], self.day_count, rates)
        return [self._made[key]] * 2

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
    by_bond = dict(list(prices[prices["bond_id"].isin(bonds["bond_id"])].groupby("bond_id")))
    rows, seconds = [], 0.0
    for terms in bonds[bonds["bond_id"].isin(by_bond)].itertuples():
        bond = Floater(terms, fixings) if terms.coupon_type == "floating" else FixedBond(terms)
        quotes = _quotes(bond, by_bond[terms.bond_id])
        started = time.process_time()
        figures = _figures(quotes, bond.day_count, int(terms.frequency))
        seconds += time.process_time() - started
        rows += [(terms.bond_id, *row) for row in figures]
    return pd.DataFrame(rows, columns=["bond_id", "price_date", *FIGURES]), seconds


def _quotes(bond: FixedBond | Floater, prices: pd.DataFrame) -> list[Quote]:
    quotes, lag = [], int(bond.terms.settlement_days)
    mids = (prices["bid"] + prices["ask"]) / 2
    for day, clean in zip(prices["price_date"].dt.date, mids, strict=True):
        settlement = CALENDAR.advance(ql.Date.from_date(day), lag, ql.Days)
        accruing, paying = bond.remaining(day, settlement)
        quotes.append((day, settlement, clean, accruing, paying))
    return quotes


def _figures(quotes: list[Quote], day_count: Any, frequency: int) -> list[tuple[Any, ...]]:
    functions, solver = ql.BondFunctions, ql.Secant()
    solve, duration, convexity = functions.yieldSecant, functions.duration, functions.convexity
    dirty, compounded, modified = ql.BondPrice.Dirty, ql.Compounded, ql.Duration.Modified
    rows, rate = [], 0.05
    for day, on, clean, accruing, paying in quotes:
        accrued = accruing.accruedAmount(on)
        price = ql.BondPrice(clean + accrued, dirty)
        rate = solve(solver, paying, price, day_count, compounded, frequency, on, ACCURACY, rate)
        slope = duration(paying, rate, day_count, compounded, frequency, modified, on)
        bend = convexity(paying, rate, day_count, compounded, frequency, on)
        rows.append((day, accrued, 100 * rate, slope, bend))
    return rows


def _schedule(terms: Any) -> Any:
    issue, maturity = (ql.Date.from_date(day) for day in (terms.issue_date, terms.maturity_date))
    plain = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward)
    tenor = ql.Period(12 // int(terms.frequency), ql.Months)
    return ql.Schedule(issue, maturity, tenor, *plain, ql.Date.isEndOfMonth(maturity))


def _bond(schedule: Any, day_count: Any, rates: list[float]) -> Any:
    """The last rate holds for the remaining periods."""
    return ql.FixedRateBond(0, 100.0, schedule, rates, day_count, ql.Unadjusted)
