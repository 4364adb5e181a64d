"""What a number's text can mean, under each decimal mark."""

import re
from unicodedata import normalize

PLAIN_NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?$"

_SPACED = re.compile(r"[0-9]{1,3}([ '\u2019\u00a0\u2009\u202f][0-9]{3})+(?![0-9])")
_SCIENTIFIC = re.compile(r"[0-9]+([.,][0-9]*)?[eE][+-]?[0-9]{1,2}")
# With a point for the mark: plain digits, groups of three, or India's groups of two before three.
_WITH_POINT = re.compile(
    r"([0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3})(\.[0-9]*)?|\.[0-9]+"
)
_VULGAR = re.compile("[\u00bc-\u00be\u215b-\u215e]")
_PART = r"(?P<over>[0-9]{1,3})/(?P<under>[0-9]{1,3})"
_FRACTION = re.compile(rf"(?:(?P<whole>[0-9]{{1,4}})[ -])?{_PART}")
_THIRTY_SECONDS = re.compile(
    r"(?P<whole>0|[1-9][0-9]{0,2})[-'\u2019\u2013](?P<ticks>[012][0-9]|3[01])"
    rf"(?: ?(?P<half>\+)|(?P<eighths>[0-7])| {_PART})?"
)
_SWAP = str.maketrans(".,", ",.")


def number_readings(text: str, per_cent: float | None = None) -> dict[str, float]:
    """The number for each decimal mark under which the text is one: `1,234` has two.

    A per cent sign is allowed only if `per_cent` says what 1% is.
    """
    scale = 1.0
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1].strip()}"
    if text.endswith("%") and per_cent:
        text, scale = text[:-1].rstrip(), per_cent
    if text[:1] in ("+", "-", "\u2212", "\u2013"):
        text, scale = text[1:], scale if text[0] == "+" else -scale
    if spaced := _SPACED.match(text):
        text = re.sub("[^0-9]", "", spaced[0]) + text[spaced.end() :]
    if len(text) > 100:
        return {}
    if _SCIENTIFIC.fullmatch(text):
        return dict.fromkeys(".,", scale * float(text.replace(",", ".")))
    return {
        mark: scale * float(with_point.replace(",", ""))
        for mark, with_point in ((".", text), (",", text.translate(_SWAP)))
        if _WITH_POINT.fullmatch(with_point)
    }


def fraction_value(text: str, has_32nds: bool) -> float | None:
    """`4 1/8`, and for a price `99-16`, `99-16+` or `99-245`, whose 5 is eighths of a 32nd."""
    text = _VULGAR.sub(lambda sign: f" {normalize('NFKC', sign[0])}", text)
    text = " ".join(text.replace("\u2044", "/").split())
    if match := _FRACTION.fullmatch(text):
        part = _part(match)
        # Alone, 1/2 is no price, but may well be a day.
        return (
            int(match["whole"] or 0) + part if part and (match["whole"] or not has_32nds) else None
        )
    if has_32nds and (match := _THIRTY_SECONDS.fullmatch(text)):
        part = 0.5 if match["half"] else int(match["eighths"] or 0) / 8
        if match["over"] and not (part := _part(match)):
            return None
        return int(match["whole"]) + (int(match["ticks"]) + part) / 32
    return None


def _part(match: re.Match[str]) -> float:
    """0 unless it is a proper fraction of halves, quarters and so on."""
    over, under = int(match["over"]), int(match["under"])
    return over / under if over < under and under.bit_count() == 1 else 0
