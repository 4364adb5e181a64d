"""What an importer is, and what they all use.

An importer keeps what it has read in ledgers, in the publisher's own terms, and derives the inputs
from all of them. So files can be imported one by one, in any order, and any number of times.
A ledger can be lost or out of date, so what is in the inputs counts for more.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from bondloom.importers.downloads import Download
from bondloom.inputs.schema import Column
from bondloom.reading.cells import CellReader
from bondloom.reading.excel import open_tabs
from bondloom.reading.formats import Sheet, open_sheet
from bondloom.reading.kinds import NUMBER, Kind, Limits
from bondloom.reading.layout import WHOLE_HEADER, Record
from bondloom.reading.names import squeeze
from bondloom.reading.text_files import TextFile, gunzipped
from bondloom.reading.workbooks import choose_tabs
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.settings import Reading

# Frames by name. A ledger's index is its key.
Frames = dict[str, pd.DataFrame]
AS_DOWNLOADED = "Import the file as it was downloaded, not as a spreadsheet saved it."
_MOST_FAULTS = 20


class Report:
    """What was skipped and why, and anything else that the user should know."""

    def __init__(self) -> None:
        self.skipped: dict[str, list[str]] = defaultdict(list)
        self.notes: list[str] = []

    def warn(self, message: str) -> None:
        self.notes.append(f"Warning: {message}")

    def skip(
        self, rows: pd.DataFrame, where: pd.Series, reason: str, name_column: str
    ) -> pd.DataFrame:
        """The other rows."""
        if where.any():
            self.skipped[reason] += rows.loc[where, name_column].astype(str).tolist()
        return rows[~where]


@dataclass(frozen=True)
class Source:
    """It fills files called `name` in its `tables`, of which none refers to a later one.

    `read` gives a file's ledger rows. `recall` makes the ledgers agree with the tables as they
    stand, and `derive` gives the tables' rows from the ledgers. Before all that, `adopt` can add
    to the stored ledgers what only the tables have. `derive` also gets the ledgers of the sources
    that are imported together with it, and all their tables as they stand, as `SOURCE/TABLE`.
    """

    name: str
    tables: tuple[str, ...]
    read: Callable[[Download, Report], Frames]
    recall: Callable[[Frames, Frames], Frames]
    derive: Callable[[Frames, Report], Frames]
    adopt: Callable[[Frames, Frames], Frames] = lambda stored, _: stored


def as_written(ledger: pd.DataFrame, rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """The ledger, with that column's figures from the input rows that have the same key."""
    figures = rows.set_index(ledger.index.names)[column].reindex(ledger.index)
    return ledger.assign(**{column: figures.fillna(ledger[column])})


def records_of(file: Download, *headings: str) -> list[Record]:
    """The filled rows of a file that is not one table, less the empty cells at their ends.

    A cell with one of those `headings` shows which sheet, or which separator, is the right one.
    """

    def fit(cells: list[str]) -> int:
        return WHOLE_HEADER * (
            len(cells) > 1 and not set(map(squeeze, headings)).isdisjoint(map(squeeze, cells))
        )

    # This reads the file within the limits, and says why it cannot be read.
    is_workbook = open_sheet(file.path, file.label, Reading(), fit).is_workbook
    content = file.path.read_bytes()
    if is_workbook:
        tabs = open_tabs(content, file.label)
        records = tabs[choose_tabs(tabs, file.label, None, fit)[0]].records()
    else:
        content = gunzipped(content, file.label) if file.path.suffix == ".gz" else content
        records = TextFile(content, file.label, None, fit).records()
    trimmed = []
    for row, cells in records:
        if filled := [place for place, cell in enumerate(cells) if cell.strip()]:
            trimmed.append((row, [cell.strip() for cell in cells[filled[0] : filled[-1] + 1]]))
    return trimmed


class PublisherFile:
    """A table whose header has all the headings of one of the `layouts`."""

    def __init__(
        self,
        file: Download,
        what: str,
        layouts: Mapping[str, Iterable[str]],
        reading: Reading | None = None,
    ) -> None:
        wanted = {name: set(map(squeeze, headings)) for name, headings in layouts.items()}

        def layout_of(cells: list[str]) -> str | None:
            found = set(map(squeeze, cells))
            return next((name for name, headings in wanted.items() if headings <= found), None)

        self._reading = reading or Reading()
        self._sheet: Sheet = open_sheet(
            file.path,
            file.label,
            self._reading,
            lambda cells: WHOLE_HEADER * (layout_of(cells) is not None),
        )
        self.layout = layout_of(self._sheet.header)
        if self.layout is None:
            expected = "; or ".join(", ".join(headings) for headings in layouts.values())
            remedy = f"Check the source's name. Its files have the columns {expected}."
            raise InputError(Fault(file.label, f"is not {what}", remedy))
        if self._sheet.faults:
            raise InputError(*self._sheet.faults)
        self.label, self.headings = file.label, [cell.strip() for cell in self._sheet.header]

    def has(self, heading: str) -> bool:
        return squeeze(heading) in map(squeeze, self.headings)

    def read(self, columns: Mapping[str, tuple[str, Kind]]) -> pd.DataFrame:
        """Each name's (heading, kind), indexed by row number. A cell that is neither is a fault."""
        squeezed = [squeeze(heading) for heading in self.headings]
        places = {name: squeezed.index(squeeze(heading)) for name, (heading, _) in columns.items()}
        self._heading_of = {name: self.headings[place] for name, place in places.items()}
        if twice := [each for each in self._heading_of.values() if self.headings.count(each) > 1]:
            raise InputError(Fault(self.label, f"has two columns {twice[0]}", "Download it again."))
        declared = {
            places[name]: Column(heading, kind, name).cell_rule(is_past=heading == "Date")
            for name, (heading, kind) in columns.items()
        }
        cells, parts = CellReader(self._sheet, declared, self._reading), []
        faults: list[Fault] = []
        for chunk in self._sheet.chunks():
            part = {}
            for name, place in places.items():
                values, unread, _ = cells.read(chunk, place)
                part[name] = values.to_pandas(date_as_object=False).array
                faults += (
                    Fault(
                        self.label,
                        f"{text!r} is not a {declared[place].kind.name}",
                        "Download it again.",
                        row,
                        self.headings[place],
                    )
                    for row, text in zip(
                        chunk.rows.filter(unread.is_valid()).to_pylist(),
                        unread.drop_null().to_pylist(),
                        strict=True,
                    )
                )
            parts.append(pd.DataFrame(part, index=chunk.rows.to_pylist()))
        try:
            cells.finish()
        except InputError as error:
            # No setting of the workspace has a say in how a publisher's file is read.
            raise InputError(*(replace(f, remedy=AS_DOWNLOADED) for f in error.faults)) from None
        if faults or not parts:
            raise InputError(*faults or [Fault(self.label, "has no rows", "Download it again.")])
        self._cells = pd.concat(parts)
        return self._cells.copy()

    def refuse(
        self, where: pd.Series, name: str, cause: str, remedy: str = "Download it again."
    ) -> None:
        """Raises for those rows' cells in the column that `read` gave that name."""
        cells = self._cells.loc[where.index[where.to_numpy(bool)][:_MOST_FAULTS], name]
        if faults := [
            Fault(self.label, f"{_shown(cell)} {cause}", remedy, row, self._heading_of[name])
            for row, cell in cells.items()
        ]:
            raise InputError(*faults)

    def refuse_outside(self, rows: pd.DataFrame, name: str, limits: Limits) -> None:
        ends = "both" if limits.low_is_allowed else "right"
        is_outside = rows[name].notna() & ~rows[name].between(limits.low, limits.high, ends)
        self.refuse(is_outside, name, f"is not {limits}")

    def refuse_repeats(self, rows: pd.DataFrame, key: list[str]) -> None:
        is_contested = rows.drop_duplicates().duplicated(key)
        self.refuse(is_contested, key[0], "has other figures for that day in an earlier row")

    def read_wide(self, key: Mapping[str, tuple[str, Kind]], headings: list[str]) -> pd.DataFrame:
        """A row for each cell under those headings, with its `heading` and `value`."""
        wide = self.read({**key, **{heading: (heading, NUMBER) for heading in headings}})
        return wide.melt(list(key), var_name="heading", value_name="value")


def _shown(cell: object) -> str:
    if isinstance(cell, pd.Timestamp):
        return f"{cell:%Y-%m-%d}"
    return "the cell" if pd.isna(cell) else repr(cell)
