"""What a number's text can mean, under each decimal mark."""

import re

PLAIN_NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?$"

_SPACED = re.compile(r"[0-9]{1,3}([ '\u2019\u00a0\u2009\u202f][0-9]{3})+(?![0-9])")
_SCIENTIFIC = re.compile(r"[0-9]+([.,][0-9]*)?[eE][+-]?[0-9]{1,2}")
# With a point for the mark: plain digits, groups of three, or India's groups of two before three.
_WITH_POINT = re.compile(
    r"([0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3})(\.[0-9]*)?|\.[0-9]+"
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
