"""Reads a sheet's cells as values.

Text such as 03/04/2020 or 1,234 has two meanings. It takes the style that its column proves
elsewhere, or else the rest of its file, or else the workspace's setting. With none, it is a fault.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from bondloom.reading import kinds
from bondloom.reading.dates import (
    PAST_YEARS_FROM,
    can_be_year_first,
    date_readings,
    is_in_figures,
    with_first_day,
)
from bondloom.reading.excel import STORED_NUMBER_ENDING
from bondloom.reading.formats import Chunk, Sheet
from bondloom.reading.kinds import CellRule
from bondloom.reading.numbers import PLAIN_NUMBER, fraction_value, number_readings
from bondloom.workspace import limits
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.settings import Reading
from bondloom.workspace.words import counted

_NO_TEXT = pa.scalar(None, pa.string())
_NOT_AVAILABLE = pa.array(
    [
        *("n/a", "n.a.", "null", "nan", "nat", "<na>", "not applicable", "not available"),
        *("#n/a", "#n/a n/a", "#n/a field not applicable", "#na", "@na"),
        # Excel's #N/A in other languages.
        *("#nv", "#n/b", "#n/d", "#i/t", "#saknas!", "#puuttuu!"),
    ]
)
# A vendor's add-in says why it has no value: #N/A Invalid Security, #N/A Requesting Data...
_VENDOR_ERROR = r"^(#n/a |\$\$er:)"
# Such as #REF! or #NAME?. A column of numbers or dates refuses them, but any text would pass.
_FORMULA_ERROR = r"^#[\pL/]+0?[!?]$"
# These can be a country, a ticker or a name, so they mean "missing" only where they cannot.
_ALSO_MISSING = ("na", "none", "-", "--", "\u2013", "\u2014", "..", ".")
_MISSING_FIGURE = ("n.a", "nd", "n/d", "n.d.", "---", "...", "\u2212")
_PROVES_POINT = r"\.([0-9]{0,2}|[0-9]{4,})$|^[+-]?(0?|[0-9]{4,})\.[0-9]*$"
_STYLES = {
    "date_order": 'date_order = "dmy" or date_order = "mdy"',
    "decimal_mark": 'decimal_mark = "." or decimal_mark = ","',
}


class CellReader:
    """`columns` are by their place in the header.

    `dates_in_figures` has each column's first row with a date such as 24-01-15, and all such dates.
    """

    def __init__(self, sheet: Sheet, columns: Mapping[int, CellRule], reading: Reading) -> None:
        self._sheet, self._columns, self._reading = sheet, columns, reading
        self._is_year_first = reading.date_order == "ymd"
        self._warnings: list[Fault] = []
        self.dates_in_figures: dict[str, tuple[int, set[str]]] = {}
        self._unsettled: dict[str, Fault] = {}
        self.unsettled_words: dict[str, set[str]] = {}
        # For each lenient column with cells that were emptied, the first row, and their count.
        self._emptied: dict[str, tuple[int, int]] = {}
        # For each column with errors such as #REF!, the first one, its row, and their count.
        self._errors: dict[str, tuple[str, int, int]] = {}
        self._proofs: dict[int, Counter[str]] = {place: Counter() for place in columns}
        for chunk in sheet.chunks():
            styled = [
                p for p, c in columns.items() if _setting(c) and not _is_typed(chunk.columns[p], c)
            ]
            if not styled:
                break
            for place in styled:
                self._proofs[place] += self._proofs_in(self._text(chunk, place)[0], columns[place])
        self._styles = {place: self._style(place) for place in columns if _setting(columns[place])}

    def read(self, chunk: Chunk, place: int) -> tuple[pa.Array, pa.Array, pa.Array]:
        """The values, the text of the cells that could not be read, and where N/A was written."""
        values, unread, is_marked = self._read(chunk, place)
        column = self._columns[place]
        if not (column.is_lenient and column.limits):
            return values, unread, is_marked
        low, high = column.limits.low, column.limits.high
        is_absurd = pc.or_(pc.less(values, low), pc.greater(values, high))
        if not column.limits.low_is_allowed:
            is_absurd = pc.or_(is_absurd, pc.equal(values, low))
        is_lost = pc.or_(is_absurd.fill_null(False), unread.is_valid())
        if is_lost.true_count:
            row, count = self._emptied.get(column.name, (chunk.rows.filter(is_lost)[0].as_py(), 0))
            self._emptied[column.name] = row, count + is_lost.true_count
        return pc.if_else(is_lost, None, values), pa.nulls(len(values), pa.string()), is_marked

    def notes(self) -> Iterator[Fault]:
        for name, (row, count) in self._emptied.items():
            cause = (
                f"is no possible figure, so it was read as empty ({counted(count, 'such cell')})"
            )
            yield Fault(self._sheet.label, cause, "", row, name)

    def _read(self, chunk: Chunk, place: int) -> tuple[pa.Array, pa.Array, pa.Array]:
        cells, column = chunk.columns[place], self._columns[place]
        no_text = pa.nulls(len(cells), pa.string())
        if _is_typed(cells, column):
            if column.kind is not kinds.NUMBER:
                return cells, no_text, pa.repeat(False, len(cells))
            is_nan = pc.is_nan(cells).fill_null(False)
            return pc.if_else(is_nan, None, cells) if is_nan.true_count else cells, no_text, is_nan
        text, is_marked = self._text(chunk, place)
        if is_marked.true_count and not column.is_lenient:
            self._count_errors(chunk, place, is_marked)
        style = self._styles.get(place)
        is_point = style == "." or (style is None and self._sheet.point_is_decimal)
        if column.kind is kinds.NUMBER and is_point and _all_plain(text):
            values = text.cast(pa.float64())
        else:
            distinct = text.dictionary_encode()
            parsed = [
                self._value(word, place, chunk, text) for word in distinct.dictionary.to_pylist()
            ]
            values = pa.array(parsed, column.kind.arrow_type).take(distinct.indices)
        unread = pc.if_else(pc.is_null(values), text, _NO_TEXT) if values.null_count else no_text
        return values, unread, is_marked

    def warnings(self) -> Iterator[Fault]:
        yield from self._warnings
        for name, (word, row, count) in self._errors.items():
            cause = f"{word!r} is an error, so it was read as N/A ({counted(count, 'such cell')})"
            remedy = "Fetch or work out those cells again, or empty them."
            yield Fault(self._sheet.label, cause, remedy, row, name)

    @property
    def has_faults(self) -> bool:
        return bool(self._unsettled)

    def finish(self) -> None:
        if self._unsettled:
            raise InputError(*self._unsettled.values())

    def _text(self, chunk: Chunk, place: int) -> tuple[pa.Array, pa.Array]:
        """Trimmed text, NULL where it is empty or says N/A, and where it says that."""
        column, cells = self._columns[place], chunk.columns[place]
        if column.kind is kinds.NUMBER or not pa.types.is_string(cells.type):
            return self._cleaned(cells, column, lambda at: chunk.rows[at].as_py())
        # Names and dates repeat, so each is cleaned once.
        distinct = cells.dictionary_encode(null_encoding="encode")
        text, is_marked = self._cleaned(
            distinct.dictionary,
            column,
            lambda at: chunk.rows[pc.index(distinct.indices, at).as_py()].as_py(),
        )
        return text.take(distinct.indices), is_marked.take(distinct.indices)

    def _cleaned(
        self, cells: pa.Array, column: CellRule, row_at: Callable[[int], int]
    ) -> tuple[pa.Array, pa.Array]:
        text = as_text(cells)
        lengths = pc.utf8_length(text)
        longest = pc.max(lengths).as_py() or 0
        if longest > limits.CELL_CHARACTERS and not column.is_lenient:
            row = row_at(pc.index(lengths, longest).as_py())
            what = f"characters in a cell, in column {column.name}"
            limits.enforce(longest, limits.CELL_CHARACTERS, what, self._sheet.label, row)
        if self._sheet.is_workbook and not _setting(column):
            text = pc.replace_substring_regex(
                text, rf"^(-?\d+\.\d+){STORED_NUMBER_ENDING}(%?)$", r"\1\2"
            )
        lower = pc.utf8_lower(text)
        is_marked = pc.is_in(lower, _NOT_AVAILABLE)
        if any(pc.any(pc.starts_with(lower, mark)).as_py() for mark in "#$"):
            is_marked = pc.or_(is_marked, _is_error(lower, column))
        if not column.is_code:
            words = [word for word in _ALSO_MISSING if word not in column.kind.choices]
            words += _MISSING_FIGURE if _setting(column) else ()
            is_marked = pc.or_(is_marked, pc.is_in(lower, pa.array(words)))
        is_empty = pc.or_(is_marked, pc.equal(lengths, 0))
        if column.empty_words:
            is_empty = pc.or_(is_empty, pc.is_in(lower, pa.array(column.empty_words)))
        return pc.if_else(is_empty, _NO_TEXT, text), is_marked

    def _count_errors(self, chunk: Chunk, place: int, is_marked: pa.Array) -> None:
        column, text = self._columns[place], as_text(chunk.columns[place].filter(is_marked))
        lower = pc.utf8_lower(text)
        is_error = pc.and_not(_is_error(lower, column), pc.is_in(lower, _NOT_AVAILABLE))
        if (at := pc.index(is_error, True).as_py()) >= 0:
            first = text[at].as_py(), chunk.rows.filter(is_marked)[at].as_py(), 0
            word, row, count = self._errors.get(column.name, first)
            self._errors[column.name] = word, row, count + is_error.true_count

    def _readings(self, word: str, column: CellRule) -> dict[str, Any]:
        if column.kind is not kinds.DATE:
            readings = number_readings(word, column.per_cent)
            # 99'160 is no price with a mark for thousands, but is one in 32nds.
            if readings and not (column.has_32nds and word[-4:-3] in ("'", "\u2019")):
                return readings
            if any(_is_possible(number, column) for number in readings.values()):
                return readings
            bare = word.removesuffix("%") if column.per_cent == 1 else word
            value = fraction_value(bare, column.has_32nds) if column.kind is kinds.NUMBER else None
            return readings if value is None else dict.fromkeys(".,", value)
        word = with_first_day(word) if column.is_month else word
        past = PAST_YEARS_FROM if column.is_past else None
        return date_readings(word, self._reading.two_digit_years_from or past, self._is_year_first)

    def _proofs_in(self, text: pa.Array, column: CellRule) -> Counter[str]:
        if column.kind is not kinds.DATE and _all_plain(text):
            return +Counter(
                {".": pc.sum(pc.match_substring_regex(text, _PROVES_POINT)).as_py() or 0}
            )
        readings = (self._readings(word, column) for word in text.drop_null().unique().to_pylist())
        return Counter(style for styles in readings if len(styles) == 1 for style in styles)

    def _style(self, place: int) -> str | None:
        """The style that the column proves most often, or the only one that its file proves."""
        column, label = self._columns[place], self._sheet.label
        alike = [
            place
            for place, other in self._columns.items()
            if _setting(other) == _setting(column) and not other.is_lenient
        ]
        proven = [style for style, _ in self._proofs[place].most_common(1)]
        proven = proven or list({style for other in alike for style in self._proofs[other]})
        if len(proven) != 1:
            return None
        if column.kind is kinds.DATE and len(self._proofs[place]) > 1:
            cause = f"has dates in both orders, so some that were read as {proven[0]} may not be"
            remedy = "Write them all in one order."
            self._warnings.append(Fault(label, cause, remedy, None, column.name))
        if column.kind is kinds.DATE and self._reading.date_order not in (None, proven[0]):
            cause = f"its dates can only be {proven[0]}, and were read so, against date_order"
            remedy = "Check other files from this source; [files] in bondloom.toml sets them apart."
            self._warnings.append(Fault(label, cause, remedy, None, column.name))
        return proven[0]

    def _value(self, word: str, place: int, chunk: Chunk, text: pa.Array) -> object:
        column = self._columns[place]
        setting = _setting(column)
        if not setting:
            return column.kind.parse(word)
        readings = self._readings(word, column)
        meanings = set(readings.values())
        style = self._styles[place]
        if column.kind is kinds.DATE and is_in_figures(word):
            self._keep_date(column, chunk, text, word)
        if style is None and len(meanings) > 1:
            is_plain = setting == "decimal_mark" and "." in word and self._sheet.point_is_decimal
            style = "." if is_plain else getattr(self._reading, setting)
            # ymd settles nothing about 03/04/2020.
            style = None if style == "ymd" else style
            meanings = {
                meaning for meaning in meanings if _is_possible(meaning, column)
            } or meanings
        if style is None and len(meanings) > 1:
            cause = f"{word!r} is ambiguous: it can mean {' or '.join(map(str, sorted(meanings)))}"
            choices = _STYLES[setting]
            if column.kind is kinds.DATE and can_be_year_first(word):
                choices += ' or, if the year is first, date_order = "ymd"'
            self._leave_unsettled(column, chunk, text, word, cause, choices)
            return None
        if (
            not readings
            and column.kind is kinds.DATE
            and date_readings(word, 2000, self._is_year_first)
        ):
            cause = f"{word!r} is ambiguous: its year has no century"
            self._leave_unsettled(column, chunk, text, word, cause, "two_digit_years_from = 1980")
        value = readings.get(style) if style else next(iter(meanings), None)
        return (
            column.kind.parse(f"{value:f}")
            if value is not None and column.kind is kinds.WHOLE_NUMBER
            else value
        )

    def _keep_date(self, column: CellRule, chunk: Chunk, text: pa.Array, word: str) -> None:
        if column.name not in self.dates_in_figures:
            row = chunk.rows[pc.index(text, word).as_py()].as_py()
            self.dates_in_figures[column.name] = (row, set())
        self.dates_in_figures[column.name][1].add(word)

    def _leave_unsettled(
        self, column: CellRule, chunk: Chunk, text: pa.Array, word: str, cause: str, setting: str
    ) -> None:
        self.unsettled_words.setdefault(column.name, set()).add(word)
        if column.name not in self._unsettled and not column.is_lenient:
            row = chunk.rows[pc.index(text, word).as_py()].as_py()
            remedy = f"Settle it with a line at the top of the workspace's bondloom.toml: {setting}"
            self._unsettled[column.name] = Fault(self._sheet.label, cause, remedy, row, column.name)


def _setting(column: CellRule) -> str | None:
    """The setting that settles this column's style, if its kind has styles."""
    if column.kind in (kinds.NUMBER, kinds.WHOLE_NUMBER):
        return "decimal_mark"
    return "date_order" if column.kind is kinds.DATE else None


def _is_error(lower: pa.Array, column: CellRule) -> pa.Array:
    is_error = pc.match_substring_regex(lower, _VENDOR_ERROR)
    if not column.kind.remedy:
        is_error = pc.or_(is_error, pc.match_substring_regex(lower, _FORMULA_ERROR))
    return is_error.fill_null(False)


def _is_typed(cells: pa.Array, column: CellRule) -> bool:
    return bool(cells.type == column.kind.arrow_type) and not pa.types.is_string(cells.type)


def _is_possible(value: Any, column: CellRule) -> bool:
    """In a column of figures near 100, 99,125 cannot be ninety-nine thousand."""
    return column.limits is None or bool(column.limits.low <= value <= column.limits.high)


def _all_plain(text: pa.Array) -> bool:
    return pc.all(pc.match_substring_regex(text, PLAIN_NUMBER)).as_py() is not False


def as_text(cells: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(cells.type) and cells.type.tz:
        cells = pc.local_timestamp(cells)
    try:
        text = cells.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        text = pa.array([None if v is None else str(v) for v in cells.to_pylist()], pa.string())
    text = pc.replace_substring(text, "\u00a0", " ")
    return pc.utf8_trim(pc.utf8_trim_whitespace(text), "\u200b\u200e\u200f\ufeff")
