"""The kinds of value that any file can hold, and how each is read from text."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

import pyarrow as pa

from bondloom.reading.dates import date_readings
from bondloom.reading.numbers import number_readings

_BOOLEANS = {
    **dict.fromkeys(
        ("true", "t", "yes", "y", "1", "1.0", "x", "ja", "sann", "wahr", "vrai", "oui"), True
    ),
    **dict.fromkeys(
        (
            "false",
            "f",
            "no",
            "n",
            "0",
            "0.0",
            "nei",
            "nej",
            "nein",
            "usann",
            "falsch",
            "faux",
            "non",
        ),
        False,
    ),
}
_ARROW_TYPES = {
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
    "VARCHAR": pa.string(),
}


@dataclass(frozen=True)
class Kind:
    """`parse` gives None for text it cannot read. A kind with `choices` keeps unknown text."""

    name: str
    sql_type: str
    parse: Callable[[str], object]
    remedy: str = ""
    choices: tuple[object, ...] = ()

    @property
    def arrow_type(self) -> pa.DataType:
        return _ARROW_TYPES[self.sql_type]


def _number(text: str) -> float | None:
    return number_readings(text).get(".")


def _whole_number(text: str) -> int | None:
    number = _number(text)
    return (
        int(number) if number is not None and number.is_integer() and abs(number) < 2**31 else None
    )


def _date(text: str) -> date | None:
    """The date, if the text can mean only one."""
    meanings = set(date_readings(text).values())
    return meanings.pop() if len(meanings) == 1 else None


TEXT = Kind("text", "VARCHAR", str)
NUMBER = Kind(
    "number",
    "DOUBLE",
    _number,
    "Write it as 1234.5, with the same decimal mark all down the column.",
)
WHOLE_NUMBER = Kind("whole number", "INTEGER", _whole_number, "Write digits only, such as 2.")
DATE = Kind(
    "date",
    "DATE",
    _date,
    "Write a real date, in one order all down the column; best is 2024-03-31.",
)
BOOLEAN = Kind("yes or no", "BOOLEAN", lambda t: _BOOLEANS.get(t.lower()), "Write true or false.")


@dataclass(frozen=True)
class Limits:
    low: float | date
    high: float | date
    low_is_allowed: bool = True

    def __str__(self) -> str:
        low, high = (
            f"{end:g}" if isinstance(end, float) else str(end) for end in (self.low, self.high)
        )
        return f"from {low} to {high}" if self.low_is_allowed else f"above {low}, up to {high}"


@dataclass(frozen=True)
class CellRule:
    """How a column's cells are read."""

    name: str
    kind: Kind
    limits: Limits | None
    # What 1% is, if a cell may have a per cent sign.
    per_cent: float | None
    # Whether NA or a dash can be a value, such as a country, a ticker or a name.
    is_code: bool
    # Other words, in lower case, that stand for an empty cell.
    empty_words: tuple[str, ...]
    # Whether a date may lack its day, and whether it is never far ahead.
    is_month: bool
    is_past: bool
    # Whether it is a price, which may be in 32nds.
    has_32nds: bool = False
    # Whether a cell that cannot be read, or is outside the limits, is merely empty.
    is_lenient: bool = False

    def before_scaling(self, factor: float) -> "CellRule":
        """For cells in another unit. A per cent sign would say that they are not."""
        limits = self.limits
        if limits and not isinstance(limits.low, date) and not isinstance(limits.high, date):
            limits = replace(limits, low=limits.low / factor, high=limits.high / factor)
        return replace(self, limits=limits, per_cent=None)
