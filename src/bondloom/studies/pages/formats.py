"""Figures as they read on a page. A missing one is a dash, never a zero."""

import math
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache
from typing import Any

from bondloom.workspace.resources import read_seed

Format = Callable[[Any], str]

MISSING = "\N{EN DASH}"
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def fixed(digits: int, scale: float = 1, suffix: str = "") -> Format:
    def write(value: float | None) -> str:
        if value is None or is_missing(value):
            return MISSING
        return f"{value * scale:z,.{digits}f}{suffix}".replace("-", "\N{MINUS SIGN}")

    return write


whole = fixed(0)
number = fixed(2)
precise = fixed(3)
percent = fixed(2, 100, "%")
rough_percent = fixed(1, 100, "%")
# For the columns whose names end in _pct and _bp, which are not fractions.
in_percent = fixed(2, suffix="%")
in_basis_points = fixed(0, suffix=" bp")


def text(value: object) -> str:
    return MISSING if value is None else str(value)


def words(name: str | None) -> str:
    """One of our own snake_case names, as words."""
    return text(name).replace("_", " ")


def sentence(phrase: str) -> str:
    return phrase[:1].upper() + phrase[1:].removesuffix(".") + "."


def listed(values: Iterable[object], joint: str = "and") -> str:
    *first, last = [*map(str, values)] or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last


def day(value: date | None) -> str:
    return f"{value.day} {month(value)}" if value else MISSING


def month(value: date) -> str:
    return f"{MONTHS[value.month - 1]} {value.year}"


def span(first: date | None, last: date | None) -> str:
    return day(first) if first == last else f"{day(first)} to {day(last)}"


def money(value: float | None) -> str:
    for size, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m")):
        if value and abs(value) >= size:
            return fixed(2, 1 / size, suffix)(value)
    return whole(value)


def p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else precise(value)


def chance(p: float | None) -> str:
    """A p-value in a sentence."""
    return f"p = {p_value(p)}".replace("= <", "< ")


def stars(p: float | None) -> str:
    return "" if p is None else "*" * sum(p < level for level in (0.1, 0.05, 0.01))


STARS = "* p < 0.1, ** p < 0.05, *** p < 0.01."


@cache
def rating_names() -> dict[int, str]:
    """Each score's first spelling in the scale."""
    rows = reversed(read_seed("rating_scale"))
    return {int(row["score"]): row["rating"] for row in rows if row["score"]}


def rating(score: float | None) -> str:
    """The nearest notch; a half goes to the worse."""
    return MISSING if score is None else rating_names()[math.floor(round(score, 9) + 0.5)]


SPREADS = {
    "G-spread": "g_spread_bp",
    "Z-spread": "z_spread_bp",
    "Asset-swap spread": "asw_spread_bp",
    "Discount margin": "discount_margin_bp",
}
