"""A bond's figures from QuantLib, given a row of the bonds input."""

from datetime import date
from itertools import pairwise

import QuantLib as ql

DAY_COUNTS = {
    "ACT/ACT ICMA": lambda grid: ql.ActualActual(ql.ActualActual.ISMA, grid),
    "ACT/ACT ISDA": lambda _: ql.ActualActual(ql.ActualActual.ISDA),
    "ACT/360": lambda _: ql.Actual360(),
    "ACT/365F": lambda _: ql.Actual365Fixed(),
    "30/360 US": lambda _: ql.Thirty360(ql.Thirty360.USA),
    "30E/360": lambda _: ql.Thirty360(ql.Thirty360.European),
}
ROLLS = {
    "none": ql.Unadjusted,
    "following": ql.Following,
    "modified_following": ql.ModifiedFollowing,
}
CALENDARS = {"weekdays": ql.WeekendsOnly(), "GB": ql.UnitedKingdom(), "TARGET": ql.TARGET()}


def to_ql(day):
    day = date.fromisoformat(day) if isinstance(day, str) else day
    return ql.Date(day.day, day.month, day.year)


def schedule_back(maturity, frequency, periods, end_of_month=True):
    """The regular, unrolled dates of so many periods up to maturity."""
    months, is_month_end = 12 // frequency, end_of_month and ql.Date.isEndOfMonth(maturity)
    first = ql.NullCalendar().advance(
        maturity, -months * periods, ql.Months, ql.Unadjusted, is_month_end
    )
    tenor, rule = ql.Period(months, ql.Months), ql.DateGeneration.Backward
    plain = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted)
    return list(ql.Schedule(first, maturity, tenor, *plain, rule, is_month_end))


class Reference:
    """`rate_pct` gives the rate of the period that starts on a date; by default, the coupon."""

    def __init__(self, terms, rate_pct=None):
        self.terms, self.frequency = terms, terms["frequency"]
        self.calendar = CALENDARS[terms.get("calendar", "weekdays")]
        issue, maturity = to_ql(terms["issue_date"]), to_ql(terms["maturity_date"])
        periods = (maturity - issue) * self.frequency // 360 + 3
        grid = schedule_back(maturity, self.frequency, periods, terms.get("end_of_month", True))
        roll = ROLLS[terms.get("business_day_convention", "none")]
        rolled = {day: day if day == issue else self.calendar.adjust(day, roll) for day in grid}
        tenor = ql.Period(12 // self.frequency, ql.Months)
        plain = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted)
        # Unless every period is marked regular, QuantLib remakes the outer ones.
        rules = (tenor, ql.DateGeneration.Backward, False, [True] * len(grid))
        quasi = ql.Schedule([*rolled.values(), maturity + tenor], *plain, *rules)
        self.day_count = DAY_COUNTS[terms["day_count"]](quasi)
        first = to_ql(terms["first_coupon_date"]) if terms.get("first_coupon_date") else issue + 1
        dates = [issue, *(rolled[day] for day in grid if day >= first and rolled[day] > issue)]
        regular = set(pairwise(grid))
        pays_evenly = terms["coupon_type"] == "fixed" and terms["day_count"] != "ACT/360"
        self.accruing, self.paying = [], []
        for start, end in pairwise(dates):
            rate = (rate_pct(start) if rate_pct else terms.get("coupon_pct") or 0) / 100
            self.accruing.append(self._coupon(start, end, rate))
            # QuantLib pays rate times year fraction; a regular coupon here is rate over frequency.
            if pays_evenly and (start, end) in regular:
                rate /= self.frequency * self.day_count.yearFraction(start, end)
            self.paying.append(self._coupon(start, end, rate))
        self.maturity = dates[-1]

    def _coupon(self, start, end, rate):
        days = self.terms.get("ex_dividend_days", 0)
        ex_date = self.calendar.advance(end, -days, ql.Days) + 1 if days else ql.Date()
        return ql.FixedRateCoupon(end, 100, rate, self.day_count, start, end, start, end, ex_date)

    def settlement(self, price_date):
        lag = self.terms.get("settlement_days", 1)
        return self.calendar.advance(to_ql(price_date), lag, ql.Days)

    def accrued(self, day):
        first = self.accruing[0]
        # On an issue date that is already ex-dividend, QuantLib drops the coupon but says 0.
        if day == first.accrualStartDate() and ql.Date() != first.exCouponDate() <= day:
            return -first.amount()
        return ql.CashFlows.accruedAmount(self.accruing, False, day)

    def leg(self):
        return [*self.paying, ql.SimpleCashFlow(100, self.maturity)]

    def convention(self, settlement):
        is_last = self.paying[-1].accrualStartDate() <= settlement
        is_simple = is_last and self.terms.get("yield_convention") == "street"
        frequency = self.terms.get("yield_frequency") or self.frequency
        return self.day_count, ql.Simple if is_simple else ql.Compounded, frequency

    def clean_price(self, settlement, yield_pct):
        rate = ql.InterestRate(yield_pct / 100, *self.convention(settlement))
        dirty = ql.CashFlows.npv(self.leg(), rate, False, settlement, settlement)
        return dirty - self.accrued(settlement)

    def figures(self, settlement, yield_pct):
        rate = (yield_pct / 100, *self.convention(settlement))
        leg, on = self.leg(), (False, settlement, settlement)
        return {
            "settlement_date": settlement.to_date(),
            "accrued": self.accrued(settlement),
            "yield_pct": yield_pct,
            "macaulay_duration": ql.CashFlows.duration(leg, *rate, ql.Duration.Simple, *on),
            "modified_duration": ql.CashFlows.duration(leg, *rate, ql.Duration.Modified, *on),
            "convexity": ql.CashFlows.convexity(leg, *rate, *on),
        }
