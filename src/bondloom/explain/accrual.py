"""Accrued interest, from a bond's coupon rate and its days."""

from calendar import isleap, monthrange
from datetime import date
from itertools import count, pairwise

from bondloom.explain.subject import Record, Subject
from bondloom.explain.worksheet import Worksheet, agrees, evaluate, figure


def add_accrued(sheet: Worksheet, subject: Subject, when: str, row: Record) -> None:
    """Works out `when`_accrued, for the settlement date of a published row."""
    bond, day, name = subject.bond, row["settlement_date"], f"{when}_accrued"
    periods = subject.rows(
        "FROM bond_coupons WHERE bond_id = $1 AND period_start <= $2 AND coupon_date > $2",
        bond["bond_id"],
        day,
    )
    if periods and periods[0]["rate_pct"]:
        period, rate = periods[0], f"{when}_rate_pct"
        is_ex = day >= period["entitlement_date"]
        first, last = (day, period["coupon_date"]) if is_ex else (period["period_start"], day)
        formula = f"{'-' if is_ex else ''}{rate} * {_years(bond, period, first, last)}"
        # A default stops interest, and rolled dates can change the length of an odd period.
        if agrees(evaluate(formula, {rate: period["rate_pct"]}), row["accrued"]):
            sheet.give(rate, period["rate_pct"], _rate_in_words(bond, period))
            note = f"{'ex-dividend; ' if is_ex else ''}{bond['day_count']} from {first} to {last}"
            sheet.work_out(name, formula, row["accrued"], note)
            return
    sheet.give(name, row["accrued"], f"at settlement on {day}")


def _rate_in_words(bond: Record, period: Record) -> str:
    words = f"for the coupon of {period['coupon_date']}"
    if period["fixing_date"] is None:
        return words
    floor = "" if bond["floor_pct"] is None else f" floored at {figure(bond['floor_pct'])},"
    fixing = f"{bond['reference_rate']} of {period['fixing_date']},{floor}"
    return f"{words}: {fixing} plus {figure(period['margin_pct'])}"


def _years(bond: Record, period: Record, first: date, last: date) -> str:
    """The year fraction, as days over the days in a year."""
    day_count, frequency = bond["day_count"], bond["frequency"]
    if day_count in ("ACT/360", "ACT/365F"):
        return f"{(last - first).days} / {day_count[4:7]}"
    if day_count.startswith("30"):
        return f"{_days_360(first, last, is_us=day_count.endswith('US'))} / 360"
    if day_count == "ACT/ACT ISDA":
        edges = [date(year, 1, 1) for year in range(first.year, last.year + 2)]
        spans = [(a, b, f"{365 + isleap(a.year)}") for a, b in pairwise(edges)]
    else:
        edges = _regular_dates(bond, period)
        spans = [(a, b, f"({frequency} * {(b - a).days})") for a, b in pairwise(edges)]
    pieces = [((min(last, b) - max(first, a)).days, year) for a, b, year in spans]
    terms = [f"{days} / {year}" for days, year in pieces if days > 0] or ["0"]
    return terms[0] if len(terms) == 1 else f"({' + '.join(terms)})"


def _days_360(first: date, last: date, is_us: bool) -> int:
    start, end = min(first.day, 30), min(last.day, 30)
    if is_us and first.month == 2 and _is_month_end(first):
        start, end = 30, 30 if last.month == 2 and _is_month_end(last) else end
    elif is_us and start < 30:
        end = last.day
    return 360 * (last.year - first.year) + 30 * (last.month - first.month) + end - start


def _regular_dates(bond: Record, period: Record) -> list[date]:
    """A period's ends; for the first, which may be odd, the regular dates that span it."""
    if period["period_number"] > 1:
        return [period["period_start"], period["coupon_date"]]
    maturity: date = bond["maturity_date"]
    wanted_day = 31 if _is_month_end(maturity) else maturity.day
    months = count(maturity.year * 12 + maturity.month - 1, -12 // bond["frequency"])
    dates: list[date] = []
    while not dates or dates[0] > period["period_start"]:
        year, month = divmod(next(months), 12)
        dates.insert(0, date(year, month + 1, min(wanted_day, monthrange(year, month + 1)[1])))
    return dates


def _is_month_end(day: date) -> bool:
    return day.day == monthrange(day.year, day.month)[1]
