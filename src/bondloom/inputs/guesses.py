"""Guesses the `[files]` block for a file that lacks columns. It is only shown, never applied."""

import json
import re
from collections.abc import Mapping
from difflib import SequenceMatcher
from pathlib import PurePosixPath

from bondloom.inputs.schema import Column, Table
from bondloom.reading.formats import Sheet
from bondloom.reading.names import dates_in_name, words_of
from bondloom.reading.titles import likely_title

_DATE_FORMS = ("%Y%m%d", "%Y-%m-%d", "%Y_%m_%d", "%d-%b-%Y", "%d%b%Y", "%d.%m.%Y", "%b-%d-%Y")
_IN_FULL = {
    **{"px": "price", "prc": "price", "dt": "date", "day": "date", "ccy": "currency"},
    **{"cur": "currency", "cpn": "coupon", "amt": "amount", "mat": "maturity", "freq": "frequency"},
}
# A heading with one of these words is of some other figure than the one that it resembles.
_OTHER_FIGURES = {
    *("dirty", "yield", "prev", "previous", "change", "next", "settlement", "source", "accrued"),
    *("issue", "maturity", "accrual", "effective", "dated", "call", "redemption", "offering"),
    "fair",
}
_VAGUE = {"date", "pct", "type", "id", "of", "as", "name", "rate", "code", "first", "value"}


def guessed_block(
    table: Table, label: str, sheet: Sheet, places: Mapping[str, int], missing: list[str]
) -> str:
    """TOML lines. What only the user can know is in a comment."""
    header = sheet.header
    free = [header[at].strip() for name, at in places.items() if not table.column(name)]
    path = PurePosixPath(label)
    form = next((form for form in _DATE_FORMS if len(dates_in_name(path.name, form)) == 1), None)
    title = likely_title(sheet)
    wanted = [name for name in missing if not ((form or title) and name == table.date_column)]
    wanted += [n for n in ("coupon_pct",) if table.column(n) and n not in places]
    columns: dict[str, str] = {}
    pairs = [(_likeness(c, h), c.name, h) for c in table.columns if c.name in wanted for h in free]
    for likeness, name, heading in sorted(pairs, key=lambda pair: -pair[0]):
        if likeness and name not in columns and heading not in columns.values():
            columns[name] = heading
    titles = [heading.strip() for heading in header if "name" in words_of(heading)]
    if "issuer" in missing and len(titles) == 1:
        columns.setdefault("issuer", titles[0])
    left = [name for name in missing if name not in columns]
    lines = [f"[files.{_quoted(_pattern(path, bool(form)))}]"]
    if columns:
        lines.append(f"columns = {_inline(columns)}")
    if (form or title) and table.date_column in left:
        left.remove(str(table.date_column))
        lines.append(f"date_from_{'name' if form else 'title'} = {_quoted(str(form or title))}")
    if table.filled_by and {"frequency", "day_count"} <= set(left):
        left = [
            table.filled_by,
            *(n for n in left if n == "coupon_type" or n not in table.fillings),
        ]
    varying = {*table.key, *table.observed, *(table.names if table.whole_by else ())}
    unnamed = [n for n in left if n in varying - {"portfolio_id"} or n.endswith("_date")]
    if unnamed:
        lines.append(f"# Add to columns: {_inline(dict.fromkeys(unnamed, 'ITS HEADING'))}")
    if values := {name: "..." for name in left if name not in unnamed}:
        lines.append(f"# values = {_inline(values)}  # if all its rows have the same")
    return "\n".join(lines)


def _likeness(column: Column, heading: str) -> float:
    """0 unless they share a telling word, or are spelled much alike."""
    words = {_IN_FULL.get(word, word) for word in words_of(heading)}
    best = 0.0
    for known in filter(None, (column.name, *column.aliases.split(","))):
        ours = {_IN_FULL.get(word, word) for word in words_of(known)}
        if words & _OTHER_FIGURES - ours:
            continue
        is_telling = ours <= words or (words & ours) - _VAGUE
        if is_telling and ("date" in words) <= column.name.endswith("date"):
            best = max(best, len(words & ours) / len(words | ours))
        if (ratio := SequenceMatcher(None, known.strip(), heading.lower()).ratio()) > 0.8:
            best = max(best, ratio)
    return best if best > 0.3 else 0


def _pattern(path: PurePosixPath, is_dated: bool) -> str:
    """It matches the files of other days too."""
    folder, name = (re.sub(r"[\[*?]", "?", part) for part in (f"{path.parent}/", path.name))
    name = re.sub(r"\d(.*\d)?", "*", name) if is_dated else name
    return f"{folder}{name}".removeprefix("./").removeprefix("inputs/")


def _inline(pairs: Mapping[str, str]) -> str:
    return f"{{ {', '.join(f'{name} = {_quoted(text)}' for name, text in pairs.items())} }}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
