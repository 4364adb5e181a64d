"""The kinds of value that a column can hold, and how each is read from text."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import pyarrow as pa
import pycountry

from bondloom.inputs.dates import date_readings
from bondloom.inputs.numbers import number_readings
from bondloom.quant.calendars import canonical_name
from bondloom.resources import read_seed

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


def _currency(text: str) -> str | None:
    return text.upper() if re.fullmatch("[A-Za-z]{3}", text) else None


def _squeeze(text: str) -> str:
    """Text without the case, spaces and punctuation in which spellings differ."""
    return re.sub(r"[^\w.]|_", "", text.casefold()).replace("actual", "act").rstrip(".")


def _spellings(name: str, *values: str) -> dict[str, str]:
    seeded = [row for row in read_seed("spellings") if row["kind"] == name]
    own = {_squeeze(value): value for value in (*values, *(row["value"] for row in seeded))}
    return own | {_squeeze(row["spelling"]): row["value"] for row in seeded}


def _choice(name: str, spellings: Mapping[str, str], remedy: str = "") -> Kind:
    values = tuple(dict.fromkeys(spellings.values()))
    return Kind(
        name,
        "VARCHAR",
        lambda text: spellings.get(_squeeze(text), text),
        remedy or f"Use one of: {', '.join(values)}.",
        values,
    )


def _country_spellings() -> dict[str, str]:
    fields = ("alpha_2", "alpha_3", "name", "common_name", "official_name")
    return {
        _squeeze(getattr(country, field, country.alpha_3)): country.alpha_3
        for country in pycountry.countries
        for field in fields
    } | _spellings("country")


def _agency(text: str) -> str:
    """One name for an agency, however much of its company's name follows."""
    words = text.lower().replace(",", " ").split()
    for count in range(len(words), 0, -1):
        if known := _AGENCIES.get(_squeeze("".join(words[:count]))):
            return known
        if _letters(words[count - 1]) not in _COMPANY_WORDS | _BRANCH_WORDS:
            break
    while len(words) > 1 and _letters(words[-1]) in _COMPANY_WORDS:
        words.pop()
    return " ".join(words) or text


def _letters(word: str) -> str:
    return re.sub(r"\W", "", word)


_AGENCIES = _spellings("agency")
_COMPANY_WORDS = {"rating", "ratings", "inc", "llc", "ltd", "limited", "plc", "gmbh", "corp", ""}
# These might tell two of a user's own agencies apart, so they are dropped only after a known name.
_BRANCH_WORDS = {
    *("credit", "agency", "global", "group", "financial", "investor", "investors"),
    *("service", "services", "corporation", "company", "co", "ag", "as", "ab", "sa", "sas", "pty"),
    *("europe", "uk", "us", "ireland", "deutschland", "france"),
}
_FREQUENCIES = _spellings("frequency")

TEXT = Kind("text", "VARCHAR", str)
KEYWORD = Kind("text, read as lower case", "VARCHAR", str.lower)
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
CURRENCY = Kind("currency code", "VARCHAR", _currency, "Write three letters, such as EUR.")
CALENDAR = Kind("calendar", "VARCHAR", canonical_name)
AGENCY = Kind("agency", "VARCHAR", _agency)
FREQUENCY = Kind(
    "frequency",
    "INTEGER",
    lambda text: _whole_number(
        _FREQUENCIES.get(_squeeze(text), text)
        if re.search("[A-Za-z]", text)
        else text.replace(",", ".")
    ),
    "Give the payments in a year: 1, 2, 4 or 12.",
    (1, 2, 4, 12),
)
RATING = Kind(
    "rating",
    "VARCHAR",
    str.upper,
    "Use AAA to D or Aaa to C, with no outlook or suffix, or NR or WR to end a rating.",
    tuple(row["rating"] for row in read_seed("rating_scale")),
)
COUNTRY = _choice("country", _country_spellings(), "Use an ISO 3166 code or name, such as NOR.")
COUPON_TYPE = _choice(
    "coupon type",
    _spellings("coupon_type"),
    "Use fixed, floating or zero. An inflation-linked bond is fixed, with an inflation_index.",
)
DAY_COUNT = _choice("day count", _spellings("day_count"))
ROLL = _choice("business day convention", _spellings("business_day_convention"))
YIELD_CONVENTION = _choice("yield convention", _spellings("yield_convention"))
YIELD_ROLL = _choice("yield roll", _spellings("yield_roll", "none", "all", "last"))
RATE_METHOD = _choice("rate method", _spellings("rate_method"))
CONVENTIONS = _choice(
    "set of conventions",
    _spellings("conventions", *(row["conventions"] for row in read_seed("conventions"))),
)
GRADE = _choice("grade", _spellings("grade"))
CURVE = _choice("curve", _spellings("curve"))
QUOTE = _choice("kind of quote", _spellings("quote"))
EVENT_TYPE = _choice("event type", _spellings("event_type"))
