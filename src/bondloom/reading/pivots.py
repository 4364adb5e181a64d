"""Turns a sheet with a column, or a block of columns, for each series into a row for each value.

wide:    Date, ID1, ID2     or turned     Id, 2024-01-30, 2024-01-31
blocks:  ID1,, ID2,         or with one column of dates for all
         Date, Last, Date, Last
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from bondloom.reading.formats import Chunk, Sheet
from bondloom.reading.layout import has_date
from bondloom.workspace.errors import Fault, InputError

# A terminal adds a price source and a market to an id: XS0000000017@BGN Corp.
_SERIES = re.compile(
    r"(?:/(?:isin|cusip)/)?(?P<id>(?=[^\s@]*\d)(?:[A-Z][\w.-]*|\d[A-Z\d]{5,}))(?:@\w+)?"
    r"(?: [A-Z]{3,4})?(?: (?:corp|govt|mtge|muni|pfd|m-mkt|isin|cusip))?",
    re.IGNORECASE | re.ASCII,
)


class Block(NamedTuple):
    """Each of the new columns is a place in the old header, one text for all rows, or absent."""

    cells: list[int | str | None]


@dataclass(frozen=True)
class Unpivoted:
    """Block n's rows are numbered on from n * `stride`, and had the `headings` at n."""

    sheet: Sheet
    stride: int
    headings: list[list[str]]


@dataclass(frozen=True)
class Pivot:
    """The long table's headings, and the column, if any, that a heading stands for."""

    date: str
    series: str
    value: str
    column_of: Callable[[str], str | None]
    # A pattern of the words by which a wide sheet's title or name says that it has other figures.
    other_figures: str = ""

    def is_wide(self, header: list[str]) -> bool:
        return bool(self._wide(header))

    def unpivot(self, sheet: Sheet) -> Unpivoted | None:
        """None if the sheet has neither layout."""
        header, blocks = [self.date, self.series, self.value], self._wide(sheet.header)
        if blocks:
            self._refuse_second_header(sheet)
            self._refuse_other_figures(sheet)
        else:
            header, blocks = self._blocks(sheet)
        if not blocks:
            return None
        stride = max((pc.max(chunk.rows).as_py() or 0 for chunk in sheet.chunks()), default=0)

        def chunks() -> Iterator[Chunk]:
            for chunk in sheet.chunks():
                text = [column.cast(pa.string()) for column in chunk.columns]
                parts = [_rows_of(b, chunk.rows, text, n * stride) for n, b in enumerate(blocks)]
                rows, *columns = (pa.concat_arrays(list(c)) for c in zip(*parts, strict=True))
                yield Chunk(rows, columns)

        headings = [
            [sheet.header[cell] if isinstance(cell, int) else cell or "" for cell in block.cells]
            for block in blocks
        ]
        return Unpivoted(replace(sheet, header=header, chunks=chunks), stride, headings)

    def _refuse_other_figures(self, sheet: Sheet) -> None:
        row, title = sheet.above or (None, [])
        words = " ".join(re.findall("[a-z]+", " ".join([sheet.label, *title]).lower()))
        if self.other_figures and (found := re.search(self.other_figures, words)):
            cause = f"has a column for each series, and its name or title says {found[0]!r}"
            remedy = (
                f"If it holds each one's {self.value}, take that word out. If not, move it out of "
                "inputs, or choose the right sheet with sheet in bondloom.toml."
            )
            raise InputError(Fault(sheet.label, cause, remedy, row))

    def _refuse_second_header(self, sheet: Sheet) -> None:
        key = next(place for place, cell in enumerate(sheet.header) if self.column_of(cell))
        for chunk in sheet.chunks() if sheet.header_row else ():
            if (at := pc.index(chunk.columns[key], sheet.header[key]).as_py()) >= 0:
                cause = "has a second header, with other headings than the first"
                remedy = "Save each table as a file of its own."
                raise InputError(Fault(sheet.label, cause, remedy, chunk.rows[at].as_py()))

    def _wide(self, header: list[str]) -> list[Block]:
        filled = [(place, cell.strip()) for place, cell in enumerate(header) if cell.strip()]
        known = [(place, cell) for place, cell in filled if self.column_of(cell)]
        if len(filled) < 2 or len(known) != 1:
            return []
        (key, heading), others = known[0], [cell for cell in filled if cell != known[0]]
        if self.column_of(heading) == self.date:
            ids = [(place, _series_in(cell)) for place, cell in others]
            if all(name for _, name in ids):
                return [Block([key, name, place]) for place, name in ids]
        elif self.column_of(heading) == self.series and all(has_date([c]) for _, c in others):
            return [Block([day, key, place]) for place, day in others]
        return []

    def _blocks(self, sheet: Sheet) -> tuple[list[str], list[Block]]:
        names = [self.column_of(cell) for cell in sheet.header]
        dates = [place for place, name in enumerate(names) if name == self.date]
        if not (sheet.above and dates) or self.series in names:
            return [], []
        row, cells = sheet.above
        titles = {place: cell.strip() for place, cell in enumerate(cells) if cell.strip()}
        if len(dates) == 1 and len(titles) > 1 and not _series_in(titles.get(dates[0], "")):
            titles.pop(dates[0], None)
        if not any(map(_series_in, titles.values())):
            return [], []
        starts = dates
        if len(dates) == 1:
            ids = list(titles.items())
            starts = [at for n, (at, name) in enumerate(ids) if not n or name != ids[n - 1][1]]
        if sheet.header_repeats:
            cause = "has the header again, so it is not plain whose rows follow"
            remedy = "Put the blocks side by side, or give each row its id in a column."
            raise InputError(Fault(sheet.label, cause, remedy, sheet.header_repeats[0]))
        fields = {
            name or cell: cell
            for name, cell in zip(names, sheet.header, strict=True)
            if cell.strip()
        }
        del fields[self.date]
        blocks = []
        for start, end in zip([0, *starts[1:]], [*starts[1:], len(names)], strict=True):
            span = [at for at in range(start, end) if sheet.header[at].strip() and at not in dates]
            places = {names[at] or sheet.header[at]: at for at in span}
            found = {_series_in(name) for at, name in titles.items() if start <= at < end}
            if len(found) != 1 or None in found or len(places) < len(span):
                cause = f"the block from column {start + 1} does not have one id above it"
                remedy = "Put each id above the first column of its block."
                raise InputError(Fault(sheet.label, cause, remedy, row))
            day = max((at for at in dates if at < end), default=dates[0])
            blocks.append(Block([day, found.pop(), *map(places.get, fields)]))
        return [self.date, self.series, *fields.values()], blocks


def _series_in(heading: str) -> str | None:
    match = _SERIES.fullmatch(heading)
    return match["id"] if match and not has_date([heading]) else None


def _rows_of(block: Block, rows: pa.Array, text: list[pa.Array], first: int) -> list[pa.Array]:
    """The row numbers and the columns, less the rows in which the block has no value."""
    columns = [
        text[cell] if isinstance(cell, int) else pa.repeat(pa.scalar(cell, pa.string()), len(rows))
        for cell in block.cells
    ]
    filled = (pc.not_equal(pc.utf8_trim_whitespace(c), "").fill_null(False) for c in columns[2:])
    has_value = reduce(pc.or_, filled, pa.repeat(False, len(rows)))
    return [column.filter(has_value) for column in (pc.add(rows, first), *columns)]
