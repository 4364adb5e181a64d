"""Seeded random bonds of each special kind, against legs made of QuantLib's own coupons.

Plain bonds are in test_bond_maths.py, and calls and spreads in test_spreads.py.
"""

import random
from dataclasses import dataclass, field

import pandas as pd
import pytest
import QuantLib as ql

from support.quantlib_bonds import to_ql
from support.random_terms import joined, market_tables
from support.workspaces import bond, built, query, write

DAY, EACH = to_ql("2024-05-15"), 8
MARKET = market_tables(random.Random(1))
THIRTY, ACTUAL = ql.Thirty360(ql.Thirty360.European), ql.Actual360()
WEEKDAYS, ALL_DAYS = ql.WeekendsOnly(), ql.NullCalendar()


@dataclass
class Case:
    """A bond's input rows, and its flows for each 100 that is outstanding on the day."""

    rng: random.Random
    rows: dict = field(default_factory=dict)
    day_count: ql.DayCounter = THIRTY
    ratio: float = 1

    def __post_init__(self):
        self.frequency, self.rate = self.rng.choice([1, 2, 4]), self.rng.randrange(4, 70) / 800
        self.tenor = ql.Period(12 // self.frequency, ql.Months)
        issue = ql.Date(self.rng.randrange(1, 25), self.rng.randrange(1, 13), 2021)
        maturity = issue + ql.Period(self.rng.randrange(6, 20), ql.Years)
        self.dates = list(self.schedule(issue, maturity))
        self.terms = bond(issue_date=issue.ISO(), maturity_date=maturity.ISO(), settlement_days=0)
        self.terms |= {"frequency": self.frequency, "coupon_pct": 100 * self.rate}
        self.ahead = [day for day in self.dates if day > DAY]

    def schedule(self, first, last):
        rules = (ALL_DAYS, ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Forward, False)
        return ql.Schedule(first, last, self.tenor, *rules)

    def fixed(self, dates, faces=(100,)):
        return list(ql.FixedRateLeg(ql.Schedule(dates), THIRTY, faces, [self.rate], ql.Unadjusted))

    def repaid(self, price=100, day=None):
        return [ql.SimpleCashFlow(price, day or self.dates[-1])]


def with_fixings(index, name):
    """The day's own fixing stands for every later one."""
    known = {
        to_ql(r["rate_date"]): r["rate_pct"] for r in MARKET["rates"] if r["rate_name"] == name
    }
    days = list(WEEKDAYS.businessDayList(min(known), ql.Date(1, 1, 2043)))
    index.addFixings(days, [known[min(day, DAY)] / 100 for day in days], True)
    return index


def sinking(case, _):
    days = sorted(case.rng.sample(case.dates[1:-1], 4))
    case.rows["sinking_fund"] = [{"payment_date": day.ISO(), "fraction": 0.15} for day in days]
    left = [1 - 0.15 * sum(paid <= day for paid in days) for day in [DAY, *case.dates[:-1]]]
    faces = [100 * share / left[0] for share in left[1:]]
    dates = case.schedule(case.dates[0], case.dates[-1])
    theirs = ql.AmortizingFixedRateBond(0, faces, dates, [case.rate], THIRTY, ql.Unadjusted)
    return list(theirs.cashflows())


def odd_last_period(case, _):
    last, maturity = case.dates[-2], case.dates[-1] + case.rng.choice([-40, -20, 3])
    case.terms |= {"last_coupon_date": last.ISO(), "maturity_date": maturity.ISO()}
    return case.fixed([*case.dates[:-1], maturity]) + case.repaid(day=maturity)


def listed_dates(case, _):
    inner = [day + case.rng.randrange(1, 4) for day in case.dates[1:-1]]
    case.rows["coupon_dates"] = [{"coupon_date": day.ISO()} for day in [*inner, case.dates[-1]]]
    case.terms["day_count"], case.day_count = "ACT/360", ACTUAL
    dates = ql.Schedule([case.dates[0], *inner, case.dates[-1]])
    return [*ql.FixedRateLeg(dates, ACTUAL, [100], [case.rate], ql.Unadjusted), *case.repaid()]


def redemption_price(case, _):
    case.terms["redemption_price"] = price = case.rng.uniform(90, 120)
    return case.fixed(case.dates) + case.repaid(price)


def announced_call(case, _):
    day, price = case.ahead[1] - case.rng.randrange(60), case.rng.uniform(100, 104)
    event = {"event_type": "call", "event_date": day.ISO(), "announced_date": "2024-05-01"}
    case.rows["events"] = [event | {"price": price}]
    return case.fixed([*(d for d in case.dates if d < day), day]) + case.repaid(price, day)


def paid_in_kind(case, _):
    count = case.rng.randrange(1, len(case.ahead) - 1)
    case.terms["payment_in_kind_until"] = case.ahead[count - 1].ISO()
    growth = ql.InterestRate(case.rate, THIRTY, ql.Compounded, case.frequency)
    face = 100 * growth.compoundFactor(count / case.frequency)
    # Interest still accrues in the period under way, though it is not paid.
    running = ql.FixedRateCoupon(
        case.ahead[0], 100, case.rate, THIRTY, case.ahead[0] - case.tenor, case.ahead[0]
    )
    withheld = ql.SimpleCashFlow(-running.amount(), case.ahead[0])
    return [running, withheld, *case.fixed(case.ahead[count - 1 :], [face]), *case.repaid(face)]


def perpetual(case, _):
    """At so high a coupon, what comes after QuantLib's last year is worth nothing."""
    case.rate = case.rng.uniform(0.2, 0.3)
    case.terms |= {"maturity_date": None, "coupon_pct": 100 * case.rate}
    return case.fixed([*case.schedule(case.dates[0], case.dates[0] + ql.Period(175, ql.Years))])


def linked(case, indices):
    """Its price and yield are real, and its accrued interest is money."""
    case.terms["inflation_index"] = "RISING"
    now, base = (
        round(ql.CPI.laggedFixing(indices["prices"], day, ql.Period("3M"), ql.CPI.Linear), 5)
        for day in (DAY, case.dates[0])
    )
    case.ratio = round(now / base, 5)
    return case.fixed(case.dates) + case.repaid()


def floating(case, indices, dates):
    floor, cap = case.rng.choice([(0.5, 3), (3.5, 9), (0.5, 9)])
    case.terms |= {"reference_rate": "T", "margin_pct": 0.4, "fixing_lag_days": 2}
    case.terms |= {"coupon_floor_pct": floor, "coupon_cap_pct": cap}
    limits = {"spreads": [0.004], "caps": [cap / 100], "floors": [floor / 100], "fixingDays": [2]}
    leg = ql.IborLeg([100], ql.Schedule(dates), indices["term"], THIRTY, ql.Unadjusted, **limits)
    calm = ql.ConstantOptionletVolatility(0, ALL_DAYS, ql.Unadjusted, 0, ACTUAL)
    ql.setCouponPricer(leg, ql.BlackIborCouponPricer(ql.OptionletVolatilityStructureHandle(calm)))
    return [*leg, *case.repaid()]


def capped_and_floored(case, indices):
    case.terms |= {"coupon_type": "floating", "coupon_pct": None}
    return floating(case, indices, case.dates)


def fixed_to_floating(case, indices):
    switch = case.rng.randrange(2, len(case.dates) - 1)
    case.terms["float_from_date"] = case.dates[switch].ISO()
    return case.fixed(case.dates[: switch + 1]) + floating(case, indices, case.dates[switch:])


def overnight(case, indices):
    """In its last period, where no coupon rests on a projection of ours."""
    start = WEEKDAYS.adjust(DAY - case.rng.randrange(10, 40))
    end = WEEKDAYS.adjust(DAY + case.rng.randrange(10, 40))
    case.terms |= {"issue_date": start.ISO(), "maturity_date": end.ISO(), "day_count": "ACT/360"}
    case.terms |= {"coupon_type": "floating", "coupon_pct": None, "fixing_lag_days": 0}
    case.terms |= {"reference_rate": "O", "rate_method": "compounded", "margin_pct": 0.4}
    case.rows["coupon_dates"], case.day_count = [{"coupon_date": end.ISO()}], ACTUAL
    coupon = ql.OvernightIndexedCoupon(end, 100, start, end, indices["overnight"], 1, 0.004)
    return [coupon, *case.repaid(day=end)]


KINDS = [
    *(sinking, odd_last_period, listed_dates, redemption_price, announced_call, paid_in_kind),
    *(perpetual, linked, capped_and_floored, fixed_to_floating, overnight),
]


def valued(case, leg):
    """Its rows with a price, and the figures that the price should give."""
    rate = case.rng.uniform(0.18, 0.3) if case.rate >= 0.2 else case.rng.uniform(-0.005, 0.12)
    at, on = (rate, case.day_count, ql.Compounded, case.frequency), (False, DAY, DAY)
    accrued = ql.CashFlows.accruedAmount(leg, False, DAY)
    price = ql.CashFlows.npv(leg, ql.InterestRate(*at), *on) - accrued
    figures = {
        "accrued": accrued * case.ratio,
        "yield_pct": 100 * rate,
        "modified_duration": ql.CashFlows.duration(leg, *at, ql.Duration.Modified, *on),
        "convexity": ql.CashFlows.convexity(leg, *at, *on),
    }
    prices = [{"price_date": DAY.ISO(), "price": price}]
    return case.rows | {"bonds": [case.terms], "prices": prices}, figures


@pytest.fixture(scope="module")
def figures(tmp_path_factory):
    rng, rows, theirs = random.Random(1), {}, {}
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = ql.Date(1, 1, 2044)
        market = (ql.EURCurrency(), WEEKDAYS)
        term = ql.IborIndex("T", ql.Period("3M"), 2, *market, ql.Unadjusted, False, ACTUAL)
        indices = {
            "term": with_fixings(term, "T"),
            "overnight": with_fixings(ql.OvernightIndex("O", 0, *market, ACTUAL), "O"),
            "prices": ql.UKRPI(),
        }
        for row in (row for row in MARKET["inflation"] if row["index_name"] == "RISING"):
            indices["prices"].addFixing(to_ql(row["month"]), row["value"], True)
        for name, kind in ((f"{k.__name__} {n}", k) for k in KINDS for n in range(EACH)):
            case = Case(rng)
            rows[name], theirs[name] = valued(case, kind(case, indices))
        ql.IndexManager.instance().clearHistories()
    root = built(write(tmp_path_factory.mktemp("every"), **joined(rows), **MARKET))
    return query(root, "FROM bond_analytics").set_index("bond_id"), pd.DataFrame(theirs).T


@pytest.mark.parametrize("kind", [kind.__name__ for kind in KINDS])
def test_figures_agree_with_quantlib(figures, kind):
    ours, theirs = figures
    theirs = theirs.loc[[f"{kind} {n}" for n in range(EACH)]]
    found = ours.loc[theirs.index, theirs.columns].rename_axis(None)
    pd.testing.assert_frame_equal(found, theirs, rtol=1e-9, atol=1e-8)
