"""The other terms that are worth trying for a bond, given the figures in which it differs."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from bondloom.workspace.database import Row

_DAY_COUNTS = (
    *("ACT/ACT ICMA", "30E/360", "30/360 US", "ACT/365F", "ACT/360", "ACT/ACT ISDA"),
    *("30/360 bond basis", "ACT/365 Canadian"),
)
_YIELD_TERMS: dict[str, tuple[object, ...]] = {
    "yield_frequency": (1, 2, 4),
    "yield_convention": ("compound", "street", "money_market_360", "money_market_365"),
    "yield_roll": ("none", "all", "last"),
}
_ACCRUAL_TERMS: dict[str, tuple[object, ...]] = {
    "day_count": _DAY_COUNTS,
    "settlement_days": (0, 1, 2, 3),
    "frequency": (1, 2, 4),
    "business_day_convention": ("none", "modified_following", "following"),
}
_EX_DIVIDEND_DAYS = (0, 7, 1, 2, 3, 4, 5, 6, 8, 9, 10)


@dataclass(frozen=True)
class Trial:
    """`terms` replace the bond's own, and `side` is the price that is valued.

    One that `is_fitted` was worked back from the vendor's accrued interest, so that matching this
    alone proves little. Of the trials that are `alike`, a hint names one.
    """

    words: str
    terms: Row = field(default_factory=dict)
    side: str = "mid"
    is_fitted: bool = False
    alike: str = ""


def trials_for(bond: Row, figures: list[Row]) -> Iterator[Trial]:
    """From its row of raw.bonds, and its rows of trial_prices, latest first. Likeliest first."""
    differing = [row for row in figures if row["differs"]]
    accruals = [(row, _vendors_accrued(row)) for row in differing if _is_accrual(row)]
    if (
        bond["maturity_date"] or bond["first_coupon_date"] or bond["issue_date"] or date.max
    ).day > 27:
        yield Trial("with end_of_month = no", {"end_of_month": False})
        if bond["end_of_month"] is False or bond["first_coupon_date"]:
            yield Trial("with end_of_month = yes", {"end_of_month": True})
    if not any(row["figure"] == "accrued" for row in differing):
        yield from _others(bond, _YIELD_TERMS)
    yield from _others(bond, _ACCRUAL_TERMS)
    if any((theirs < 0) != (_as_accrued(row, row["computed"]) < 0) for row, theirs in accruals):
        yield from _others(bond, {"ex_dividend_days": _EX_DIVIDEND_DAYS})
    for side in ("bid", "ask"):
        if any(row[side] not in (None, row["mid"]) for row in differing):
            yield Trial(f"at the {side} price", side=side)
    if not accruals and (issued := bond["issue_date"]):
        # Until the first regular date, a short first period and a long one accrue alike.
        early = [row for row in differing if (row["regular_start"] or issued) < issued]
        yield from _from_day(bond, early[0], issued, is_fitted=False) if early else ()
    for row, theirs in accruals:
        if theirs >= 0 and row["coupon_pct"] and row["regular_start"]:
            yield from _first_periods(bond, row, theirs / row["coupon_pct"])
            break


def _others(bond: Row, choices: dict[str, tuple[object, ...]]) -> Iterator[Trial]:
    for term, values in choices.items():
        own = bond[term] or bond["frequency"] if term == "yield_frequency" else bond[term]
        alike = term if term in ("ex_dividend_days", "business_day_convention") else ""
        for value in values:
            if value != own:
                yield Trial(f"with {term} = {value}", {term: value}, alike=alike)


def _is_accrual(row: Row) -> bool:
    return row["figure"] in ("accrued", "dirty_price")


def _vendors_accrued(row: Row) -> float:
    return _as_accrued(row, row["published"])


def _as_accrued(row: Row, figure: float) -> float:
    """Real accrued interest, from that or from a dirty price."""
    clean = row["mid"] if row["figure"] == "dirty_price" else 0
    return round(float(figure / row["index_ratio"] - clean), 9)


def _first_periods(bond: Row, row: Row, years: float) -> Iterator[Trial]:
    """Those that start about that long before settlement. Valuing them tells which is right."""
    frequency, regular_start, settlement = (
        bond["frequency"],
        row["regular_start"],
        row["settlement_date"],
    )
    if not 0 <= years * frequency <= 2.1:
        return
    days = years * {"ACT/360": 360, "ACT/365F": 365}.get(bond["day_count"], 365.25)
    slack = 3 if bond["day_count"].startswith("30") else 1
    if bond["day_count"] == "ACT/ACT ICMA":
        days = years * frequency * (row["next_date"] - regular_start).days
        # Each regular period has a year of its own, which can be 3 days a quarter longer.
        slack = 1 + int(max(days - (settlement - regular_start).days, 0) * frequency / 120)
    for shift in sorted(range(-min(slack, 4), min(slack, 4) + 1), key=abs):
        start = settlement - timedelta(round(days) + shift)
        yield from _from_day(bond, row, start, is_fitted=True) if start <= settlement else ()


def _from_day(bond: Row, row: Row, start: date, is_fitted: bool) -> Iterator[Trial]:
    """A first period to the next regular date, and a long one to the date after."""
    for end in (row["next_date"], row["date_after"] if start > row["regular_start"] else None):
        if end and end <= (bond["maturity_date"] or end):
            is_long = start < row["regular_start"] or end != row["next_date"]
            words = f"with a first period from {start}{f' to {end}' if is_long else ''}"
            terms = {"issue_date": start, "first_coupon_date": end}
            yield Trial(words, terms, is_fitted=is_fitted, alike="first period")
