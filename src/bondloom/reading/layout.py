"""Finds the table among a file's records: below any title, above any footnotes."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice

from bondloom.reading.dates import can_be_year_first, date_readings
from bondloom.reading.numbers import number_readings
from bondloom.workspace import limits
from bondloom.workspace.errors import Fault, InputError

Record = tuple[int, list[str]]
# Scores a row as a table's header.
Fit = Callable[[list[str]], int]

HEADER_SEARCH_ROWS = 100
# A row's fit as the header is its count of known headings, plus this if none required is missing.
WHOLE_HEADER = 10_000
_MOST_BAD_ROWS = 1000
_MOST_FOOTNOTES = 100
_TOTAL = re.compile(r"(grand )?(total|sum)s?\b", re.IGNORECASE)
_ID = re.compile(r"\S*\d\S*")
_CODE = re.compile(r"(?=.*\d)(?=.*[A-Z])[A-Z\d]+|\d{9}")


class Layout:
    """`is_ragged` lets rows end early, as a workbook's do; in text, a short row may be cut.

    `is_undated` says that rows of data need not have a date.
    """

    def __init__(
        self,
        records: Iterator[Record],
        label: str,
        fit: Fit,
        is_ragged: bool,
        is_undated: bool = False,
    ) -> None:
        self._label, self._is_ragged, self._is_undated = label, is_ragged, is_undated
        filled = (record for record in records if any(map(str.strip, record[1])))
        opening = list(islice(filled, HEADER_SEARCH_ROWS))
        if not opening:
            raise InputError(Fault(label, "is empty", "Give it a header row, or remove it."))
        at = max(range(len(opening)), key=lambda n: fit(opening[n][1]))
        self.header_row, self.header = opening[at]
        limits.enforce(len(self.header), limits.COLUMNS, "columns", label, self.header_row)
        self.titles = opening[:at]
        self.header_repeats: list[int] = []
        self.faults: list[Fault] = []
        self.skipped_rows = [row for row, cells in opening[:at] if not cells[0].startswith("#")]
        self._records = chain(opening[at + 1 :], filled)
        for row, cells in opening[:at]:
            if len(cells) == len(self.header) and self._is_full(cells) and has_date(cells):
                cause = f"looks like data, but stands above the header in row {self.header_row}"
                self.faults.append(Fault(label, cause, "Move it below, or remove it.", row))

    def rows(self) -> Iterator[Record]:
        """The data rows, each as wide as the header. The last few may be footnotes."""
        width = len(self.header)
        waiting: deque[Record] = deque()
        for record in self._records:
            if record[1] != self.header:
                waiting.append(record)
            else:
                self.header_repeats.append(record[0])
            if len(waiting) > _MOST_FOOTNOTES:
                record = waiting.popleft()
                if len(record[1]) == width or self._fit_to_header(*record):
                    yield record
        while waiting and self._is_footnote(waiting[-1][1]):
            self.skipped_rows.append(waiting.pop()[0])
        self.skipped_rows.sort()
        yield from (record for record in waiting if self._fit_to_header(*record))

    def _is_full(self, cells: list[str]) -> bool:
        return 2 * sum(map(bool, map(str.strip, cells))) > len(self.header)

    def _is_footnote(self, cells: list[str]) -> bool:
        """Data rows have a date, or start with an id, even when they are cut short."""
        first = next(cell.strip() for cell in cells if cell.strip())
        if self._is_undated and not first.startswith(("#", "*")) and self._is_dateless_data(cells):
            return False
        if _TOTAL.match(first) or first.startswith(("#", "*")):
            return not has_date([cell for cell in cells if not cell.strip().isdigit()])
        is_sentence = first.endswith(":") or len(first.split()) > 1
        if len(cells) == len(self.header) and self._is_full(cells) and not is_sentence:
            return False
        return not _ID.fullmatch(first) and not has_date(cells) and not _has_figures(cells)

    def _is_dateless_data(self, cells: list[str]) -> bool:
        """It has a figure, with an id or in a full row that is no total."""
        words = [cell.strip() for cell in cells if cell.strip()]
        is_row = self._is_full(cells) and not _TOTAL.match(words[0])
        has_figure = any(word.lstrip("-(")[:1].isdigit() and " " not in word for word in words)
        return has_figure and (is_row or any(map(_CODE.fullmatch, words)))

    def _fit_to_header(self, row: int, cells: list[str]) -> bool:
        """Pads or trims the cells where nothing is lost, or else records the fault."""
        width = len(self.header)
        needed = len(self.header) if self.header[-1].strip() else width - 1
        if len(cells) > width and not any(map(str.strip, cells[width:])):
            del cells[width:]
        elif len(cells) < width and (self._is_ragged or len(cells) >= needed):
            cells += [""] * (width - len(cells))
        if len(cells) == width:
            return True
        if cells[0].startswith("#"):
            self.skipped_rows.append(row)
            return False
        cause = f"has {len(cells)} cells, and the header has {width}"
        remedy = "Put quotes around text that holds a separator, and keep empty cells' places."
        self.faults.append(Fault(self._label, cause, remedy, row))
        if len(self.faults) > _MOST_BAD_ROWS:
            raise InputError(*self.faults)
        return False


def has_date(cells: list[str]) -> bool:
    words = (cell.strip() for cell in cells)
    return any(date_readings(word, first_year=2000) or can_be_year_first(word) for word in words)


def _has_figures(cells: list[str]) -> bool:
    """One number can be a year or a page in a note; two are data."""
    return sum(bool(number_readings(cell.strip(), per_cent=1)) for cell in cells) > 1
