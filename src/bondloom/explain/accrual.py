"""Accrued interest, from a bond's coupon rate and its days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from bondloom.explain.day_counts import year_fractions
from bondloom.explain.subject import Subject
from bondloom.explain.worksheet import Worksheet, agrees, evaluate, figure
from bondloom.workspace.database import Row


@dataclass(frozen=True)
class _Reading:
    """A formula for the real, unrounded interest, the rate in it, and what it means."""

    formula: str
    rate_pct: float
    note: str


def add_accrued(sheet: Worksheet, subject: Subject, when: str, row: Row) -> None:
    """Works out `when`_accrued, for the settlement date of a published row.

    For a linked bond, the sheet has `when`_ratio.
    """
    bond, day, name = subject.bond, row["settlement_date"], f"{when}_accrued"
    periods = subject.rows(
        "FROM bond_coupons WHERE bond_id = $1 AND period_start <= $2 AND coupon_date > $2",
        bond["bond_id"],
        day,
    )
    ratio, decimals = row.get("index_ratio"), bond.get("accrued_decimals")
    real, rate = row["accrued"] / (ratio or 1), f"{when}_rate_pct"
    # A default stops interest, and rolled dates can change the length of an odd period.
    for each in _readings(bond, periods[0], day, rate, real) if periods and real else ():
        exact = evaluate(each.formula, {rate: each.rate_pct})
        if not (agrees(exact, real) if decimals is None else _rounds_to(exact, real, decimals)):
            continue
        sheet.give(rate, each.rate_pct, _rate_in_words(bond, periods[0]))
        formula, note = each.formula, each.note
        if decimals is not None:
            sheet.work_out(f"{when}_exact", formula, note=note)
            sheet.give(f"{when}_rounded", real, f"to {decimals} decimals")
            formula, note = f"{when}_rounded", "as the market quotes it"
        sheet.work_out(name, formula + (f" * {when}_ratio" if ratio else ""), row["accrued"], note)
        return
    sheet.give(name, row["accrued"], f"at settlement on {day}")


def _readings(bond: Row, period: Row, day: date, rate: str, real: float) -> Iterator[_Reading]:
    is_ex = day >= period["entitlement_date"]
    first, last = (day, period["coupon_date"]) if is_ex else (period["period_start"], day)
    for day_count, years in year_fractions(bond, period, first, last):
        formula, rate_pct = f"{'-' if is_ex else ''}{rate} * {years}", period["rate_pct"]
        # An overnight rate so far is not published, but follows from the interest.
        if _is_overnight(bond, period):
            rate_pct = real / evaluate(formula, {rate: 1})
        note = f"{'ex-dividend; ' if is_ex else ''}{day_count} from {first} to {last}"
        if rate_pct:
            yield _Reading(formula, rate_pct, note)


def _rounds_to(exact: float, rounded: float, decimals: int) -> bool:
    return bool(abs(exact - rounded) <= 0.5 * 10**-decimals + 1e-12)


def _is_overnight(bond: Row, period: Row) -> bool:
    return period["fixing_date"] is not None and bond.get("rate_method", "term") != "term"


def _rate_in_words(bond: Row, period: Row) -> str:
    words = f"for the coupon of {period['coupon_date']}"
    if period["fixing_date"] is None:
        return words
    fixing = f"{bond['reference_rate']} of {period['fixing_date']},"
    if _is_overnight(bond, period):
        fixing = f"{bond['reference_rate']}, {bond['rate_method']} daily over those days,"
    floor = "" if bond["floor_pct"] is None else f" floored at {figure(bond['floor_pct'])},"
    bounds = [
        f", and {limit} {figure(bond[column])}"
        for limit, column in (("at least", "coupon_floor_pct"), ("at most", "coupon_cap_pct"))
        if bond.get(column) is not None and (bond[column] or period["rate_pct"] == 0)
    ]
    return f"{words}: {fixing}{floor} plus {figure(period['margin_pct'])}{''.join(bounds)}"
