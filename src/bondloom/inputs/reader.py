"""Reads one file of a table as typed rows, each with its file and row number."""

from collections.abc import Iterator
from functools import partial, reduce
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from bondloom.inputs.headers import header_fit, likely_misspellings, match_header
from bondloom.inputs.schema import Column, Table
from bondloom.reading.cells import CellReader
from bondloom.reading.formats import open_sheet
from bondloom.reading.kinds import TEXT
from bondloom.reading.year_first import ShortDates, short_dates
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import Reading

# A heading's spaces become underscores, so no user's column can take these names.
FILE = "source file"
# Stored rows have this in place of their file's name: it is quicker to write and to search.
FILE_NUMBER = "source file number"
ROW = "source row"


def unreadable(column: str) -> str:
    """The column that holds the text of cells which could not be read."""
    return f"unreadable {column}"


def row_schema(table: Table) -> pa.Schema:
    fields = [(FILE_NUMBER, pa.int32()), (ROW, pa.int64())]
    fields += [(column.name, column.kind.arrow_type) for column in table.columns]
    fields += [(unreadable(c.name), pa.string()) for c in table.columns if c.kind.remedy]
    return pa.schema(fields)


class FileReader:
    """`findings`, `own_columns` and `short_dates` are whole once `parts` has run out."""

    def __init__(
        self, table: Table, path: Path, label: str, reading: Reading, number: int = 1
    ) -> None:
        self._table, self._path, self._label, self._reading = table, path, label, reading
        self._number = pa.scalar(number, pa.int32())
        self.findings = Findings()
        self.own_columns: list[str] = []
        self.short_dates: list[ShortDates] = []
        self._not_available: list[int] = []

    def parts(self) -> Iterator[pa.Table]:
        try:
            yield from self._parts()
        except InputError as error:
            self.findings.faults += error.faults

    def _parts(self) -> Iterator[pa.Table]:
        table, label = self._table, self._label
        sheet = open_sheet(self._path, label, self._reading, partial(header_fit, table))
        names = match_header(table, sheet.header, label, sheet.header_row)
        self.findings.faults += sheet.faults
        self.findings.notes += sheet.notes
        self.findings.warnings += sheet.warnings + likely_misspellings(table, names, label)
        if table.keeps_other_columns:
            self.own_columns = [name for name in names if name and not table.column(name)]
        columns = {
            place: table.column(name) or Column(name, TEXT, description="")
            for place, name in enumerate(names)
            if table.column(name) or name in self.own_columns
        }
        past = (table.dated_by, "issue_date")
        rules = {place: column.cell_rule(column.name in past) for place, column in columns.items()}
        cells = CellReader(sheet, rules, self._reading)
        for chunk in sheet.chunks():
            read = {column.name: cells.read(chunk, place) for place, column in columns.items()}
            part = self._assemble(chunk.rows, read)
            cells.finish()
            yield part
        self.findings.warnings += cells.warnings()
        if self._reading.date_order is None:
            self.short_dates = short_dates(label, cells.dates_in_figures)
        if rows := self._not_available:
            cause = f"says N/A, so it was left out ({len(rows):,} such rows in the file)"
            self.findings.notes.append(str(Fault(label, cause, "", rows[0])).strip())

    def _assemble(
        self, rows: pa.Array, read: dict[str, tuple[pa.Array, pa.Array, pa.Array]]
    ) -> pa.Table:
        typed = {FILE_NUMBER: pa.repeat(self._number, len(rows)), ROW: rows}
        for name, (values, unread, _) in read.items():
            typed |= {name: values, unreadable(name): unread}
        fields = [*row_schema(self._table), *(pa.field(n, pa.string()) for n in self.own_columns)]
        typed = {f.name: typed.get(f.name, pa.nulls(len(rows), f.type)) for f in fields}
        if self._table.filled_by in read:
            typed |= self._filled(typed)
        for column in self._table.columns:
            if column.default is not None:
                typed[column.name] = typed[column.name].fill_null(column.default)
        if "maturity_date" in read:
            cause, remedy = (
                "says N/A, so the bond is taken as perpetual",
                "If it is, empty the cell.",
            )
            self.findings.warnings += (
                Fault(self._label, cause, remedy, row, "maturity_date")
                for row in rows.filter(read["maturity_date"][2]).to_pylist()
            )
        observed = [read[name] for name in self._table.observed if name in read]
        if not any(marked.true_count for _, _, marked in observed):
            return pa.table(typed)
        is_marked = reduce(pc.or_, [marked for _, _, marked in observed])
        is_empty = reduce(pc.and_, [pc.is_null(part) for cells in observed for part in cells[:2]])
        is_absent = pc.and_(is_marked, is_empty)
        self._not_available += rows.filter(is_absent).to_pylist()
        return pa.table(typed).filter(pc.invert(is_absent))

    def _filled(self, typed: dict[str, pa.Array]) -> dict[str, pa.Array]:
        names = typed[str(self._table.filled_by)].to_pylist()
        return {
            column: pc.coalesce(typed[column], pa.array(map(values.get, names), typed[column].type))
            for column, values in self._table.fillings.items()
        }
