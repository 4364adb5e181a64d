"""The kinds of value that bonds and markets add to those of any file, with their spellings."""

import re
from collections.abc import Mapping

import pycountry

from bondloom.quant.calendars import canonical_name
from bondloom.reading.kinds import WHOLE_NUMBER, Kind
from bondloom.workspace.resources import read_seed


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


def _rating(text: str) -> str:
    """The rating alone: without a watch, an outlook, or a mark for provisional or unsolicited."""
    bare = re.sub("[\u2010-\u2015\u2212]", "-", text.upper())
    match = _MARKED_RATING.fullmatch(bare)
    if match is None:
        return _NO_RATING.get(_letters(bare), text.upper())
    notch = _letters(match["notch"] or "")[:1]
    return match["rating"] + {"H": "+", "L": "-", "": ""}[notch]


def _letters(word: str) -> str:
    return re.sub(r"\W", "", word)


_MARK = (
    r"U|PI?|SF|EXP|HYB|PRELIM|UNSOLICITED|STA(BLE)?|POS(ITIVE)?|NEG(ATIVE)?|DEV(ELOPING)?|EVOLVING"
    r"|RW[NPE]|(CREDIT)?WATCH|CW|OUTLOOK"
)
_MARKED_RATING = re.compile(
    r"(\(P\) ?)?(?P<rating>(AAA|AA|A|BBB|BB|B|CCC)[-+]?"
    r"|(AA|A|BAA|BA|B|CAA)[123]|CC|CA|C|[SR]?D|NR|W[RD])"
    r"(?P<notch> ?\((HIGH|LOW|H|L)\)| (HIGH|LOW)|[HL])?"
    rf"([ /,]{{0,3}}(\*[-+]?|\(({_MARK})( ({_MARK}))?\)|{_MARK})){{0,4}}"
)
_NO_RATING = {"NR": "NR", "NOTRATED": "NR", "UNRATED": "NR", "WITHDRAWN": "WR"}
_AGENCIES = _spellings("agency")
_COMPANY_WORDS = {"rating", "ratings", "inc", "llc", "ltd", "limited", "plc", "gmbh", "corp", ""}
# These might tell two of a user's own agencies apart, so they are dropped only after a known name.
_BRANCH_WORDS = {
    *("credit", "agency", "global", "group", "financial", "investor", "investors"),
    *("service", "services", "corporation", "company", "co", "ag", "as", "ab", "sa", "sas", "pty"),
    *("europe", "uk", "us", "ireland", "deutschland", "france"),
}
_FREQUENCIES = _spellings("frequency")

KEYWORD = Kind("text, read as lower case", "VARCHAR", str.lower)
CURRENCY = Kind("currency code", "VARCHAR", _currency, "Write three letters, such as EUR.")
CALENDAR = Kind("calendar", "VARCHAR", canonical_name)
AGENCY = Kind("agency", "VARCHAR", _agency)
FREQUENCY = Kind(
    "frequency",
    "INTEGER",
    lambda text: WHOLE_NUMBER.parse(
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
    _rating,
    "Use a long-term rating on the global scale, AAA to D or Aaa to C, or NR or WR to end one.",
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
