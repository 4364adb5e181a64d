"""Reads one file of a table as typed rows, each with its file and row number."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from bondloom.inputs.completion import Completion
from bondloom.inputs.descriptions import tables_of
from bondloom.inputs.guesses import guessed_block
from bondloom.inputs.headers import Headings
from bondloom.inputs.lots import LINE, added_up, unread_cells
from bondloom.inputs.schema import Column, Table
from bondloom.inputs.schema import unreadable as unreadable
from bondloom.reading.cells import CellReader
from bondloom.reading.formats import Chunk, Sheet, Wanted, open_sheets
from bondloom.reading.kinds import TEXT, CellRule
from bondloom.reading.names import squeeze
from bondloom.reading.row_filters import RowFilter
from bondloom.reading.titles import is_dated_title
from bondloom.reading.year_first import ShortDates, short_dates
from bondloom.workspace import limits
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.findings import Findings, Origin
from bondloom.workspace.settings import Description, Reading
from bondloom.workspace.words import counted

# A heading's spaces become underscores, so no user's column can take these names.
FILE = "source file"
# Stored rows have this in place of their file's name: it is quicker to write and to search.
FILE_NUMBER = "source file number"
# The rows of a file's sheets and blocks are numbered on, and `Findings.locate` undoes that.
ROW = "source row"

# A column's values, the text that could not be read, and where N/A was written.
Cells = tuple[pa.Array, pa.Array, pa.Array]


def row_schema(table: Table) -> pa.Schema:
    fields = [(FILE_NUMBER, pa.int32()), (ROW, pa.int64())]
    fields += [(column.name, column.kind.arrow_type) for column in table.columns]
    fields += [(unreadable(c.name), pa.string()) for c in table.columns if c.can_be_unreadable]
    return pa.schema(fields)


class FileReader:
    """Its attributes are whole once `parts` has run out.

    `used` has the description's keys that had an effect, and `broken_rows` the faults of rows that
    could not be split into cells, where those are set aside.
    """

    def __init__(
        self, table: Table, path: Path, label: str, reading: Reading, number: int = 1
    ) -> None:
        self._table, self._path, self._label = table, path, label
        self._description = description = Description(**dict(reading))
        self._number = pa.scalar(number, pa.int32())
        self._tables = tables_of(description) or [table]
        self._headings = Headings(table, description, [t for t in self._tables if t is not table])
        self._first_row = self._last_row = self._tables.index(table) * limits.ROWS
        self.findings = Findings(origins={label: []})
        self.own_columns: list[str] = []
        self.short_dates: list[ShortDates] = []
        self.broken_rows: list[Fault] = []
        self.used = {f"columns.{name}" for name in self._headings.named}
        if any(column.refers_to for column in table.columns):
            self.used.add("unknown_bonds")

    def parts(self) -> Iterator[pa.Table]:
        others = [Headings(table, self._description) for table in self._headings.beside]
        wanted = Wanted(
            self._headings.fit,
            self._headings.is_undated,
            (lambda cells: max(other.fit(cells) for other in others)) if others else None,
        )
        try:
            for sheet in open_sheets(self._path, self._label, self._description, wanted):
                try:
                    yield from self._sheet_parts(sheet)
                except InputError as error:
                    self.findings.faults += map(self._located, error.faults)
        except InputError as error:
            self.findings.faults += error.faults

    def _sheet_parts(self, sheet: Sheet) -> Iterator[pa.Table]:
        table, description, findings = self._table, self._description, self.findings
        faults = (f for f in sheet.faults if not is_dated_title(sheet, f.row, description))
        (self.broken_rows if description.sets_aside else findings.faults).extend(faults)
        findings.notes += sheet.notes
        findings.warnings += sheet.warnings
        self.used.update(["sheet"] if sheet.is_workbook else [])
        unpivoted = self._headings.pivot.unpivot(sheet) if self._headings.pivot else None
        sheet = unpivoted.sheet if unpivoted else sheet
        places, first = self._match(sheet), self._last_row
        try:
            row_filter = RowFilter(sheet, description)
        except InputError as error:
            findings.faults += error.faults
            return
        for number, header in enumerate(unpivoted.headings if unpivoted else [sheet.header]):
            headings = {name: " ".join(header[place].split()) for name, place in places.items()}
            differing = {n: h for n, h in headings.items() if h and squeeze(h) != squeeze(n)}
            start = first + number * (unpivoted.stride if unpivoted else 0)
            findings.origins[self._label].append(Origin(start, table.name, sheet.label, differing))
        filtered = [0]

        def chunks() -> Iterator[Chunk]:
            filtered[0] = 0
            for whole in sheet.chunks():
                chunk = row_filter.kept(whole)
                filtered[0] += len(whole.rows) - len(chunk.rows)
                if len(chunk.rows):
                    rows = pc.add(chunk.rows, first) if first else chunk.rows
                    self._last_row = max(self._last_row, pc.max(rows).as_py())
                    limits.enforce(
                        self._last_row - self._first_row, limits.ROWS, "rows", sheet.label
                    )
                    cells = [chunk.columns[place] for place in places.values()]
                    cells += [unread_cells(chunk, set(places.values()))] if table.whole_by else []
                    yield Chunk(rows, cells)

        if places:
            parts = self._typed_parts(replace(sheet, chunks=chunks), list(places))
            yield from self._added_up(list(parts), sheet.label) if table.whole_by else parts
        self.used |= row_filter.used
        if count := filtered[0]:
            findings.notes.append(f"{sheet.label}: keep and drop left out {counted(count, 'row')}.")

    def _match(self, sheet: Sheet) -> dict[str, int]:
        """The place of each column to read. Some can be missing: the others may have faults too."""
        table, headings, findings = self._table, self._headings, self.findings
        places, faults = headings.match(sheet.header, sheet.label, sheet.header_row)
        faults += headings.missing_faults(places, sheet.label, sheet.header_row)
        if missing := headings.missing(places):
            block = guessed_block(table, self._label, sheet, places, missing)
            remedy = f"{faults[-1].remedy} Or describe the file in bondloom.toml, perhaps so:"
            faults[-1] = replace(faults[-1], remedy=f"{remedy}\n{block}")
        for fault in faults:
            findings.reported.setdefault((self._label, str(fault.column)), set()).add("")
        findings.faults += faults
        findings.warnings += headings.doubts(places, sheet.header, sheet.label)
        own = [name for name in places if table.keeps_other_columns and not table.column(name)]
        self.own_columns += (name for name in own if name not in self.own_columns)
        if missing and sum(map(bool, map(table.column, places))) < 2:
            return {}
        return {name: at for name, at in places.items() if table.column(name) or name in own}

    def _typed_parts(self, sheet: Sheet, names: list[str]) -> Iterator[pa.Table]:
        findings, description = self.findings, self._description
        cells = CellReader(sheet, dict(enumerate(map(self._rule, names))), description)
        completion = Completion(self._table, description, sheet, self._label)
        absent: list[int] = []
        for chunk in sheet.chunks():
            read = {name: cells.read(chunk, place) for place, name in enumerate(names)}
            part = self._assemble(chunk.rows, read, completion)
            if (is_absent := self._is_absent(read)) is not None:
                absent += chunk.rows.filter(is_absent).to_pylist()
                part = part.filter(pc.invert(is_absent))
            yield part.append_column(LINE, chunk.columns[-1]) if self._table.whole_by else part
        self.used |= completion.used
        findings.warnings += map(self._located, cells.warnings())
        findings.notes += (str(self._located(note)).strip() for note in cells.notes())
        if description.date_order is None and not cells.has_faults:
            for dates in short_dates(sheet.label, cells.dates_in_figures):
                at = self._located(Fault(sheet.label, "", "", dates.row, dates.column))
                self.short_dates.append(dates._replace(row=at.row or 0, heading=str(at.column)))
        if absent:
            cause = f"says N/A, so it was left out ({counted(len(absent), 'such row')} in the file)"
            findings.notes.append(
                str(self._located(Fault(sheet.label, cause, "", absent[0]))).strip()
            )
        for name, words in cells.unsettled_words.items():
            findings.reported.setdefault((self._label, name), set()).update(map(repr, words))
        cells.finish()

    def _added_up(self, parts: list[pa.Table], label: str) -> Iterator[pa.Table]:
        if not parts:
            if self._headings.is_undated:
                cause = "has no holdings, so the fund's earlier ones stand"
                remedy = "Check that it is whole, and what keep and drop leave out."
                self.findings.warnings.append(Fault(label, cause, remedy))
            return
        rows, added, repeats = added_up(self._table, pa.concat_tables(parts))
        held = self._table.key[-1]

        def about(lines: pa.Table, verdict: str, remedy: str) -> Fault:
            count = counted(len(lines), "such row")
            cause = f"{lines[held][0]} is in an earlier row too, {verdict} ({count} in the file)"
            return self._located(Fault(label, cause, remedy, lines[ROW][0].as_py(), held))

        if len(added) and held == "bond_id":
            remedy = "If they are not lots of one fund on one day, keep the right one."
            self.findings.warnings.append(about(added, "and the two were added up", remedy))
        elif len(added):
            self.findings.notes.append(str(about(added, "and the two were added up", "")).strip())
        if len(repeats):
            remedy = "If both are held, give their sum in one row."
            self.findings.warnings.append(about(repeats, "alike, and counts once", remedy))
        yield rows

    def _rule(self, name: str) -> CellRule:
        column = self._table.column(name) or Column(name, TEXT, description="")
        rule = column.cell_rule(is_past=name in (self._table.dated_by, "issue_date"))
        if factor := self._description.scale.get(name):
            return rule.before_scaling(factor)
        return rule

    def _located(self, fault: Fault) -> Fault:
        """A fault in the sheet that is being read, with that sheet's own row and heading."""
        origins = self.findings.origins[self._label]
        if not origins or origins[-1].place != fault.file:
            return fault
        if fault.row is None:
            return replace(fault, column=origins[-1].headings.get(str(fault.column), fault.column))
        return self.findings.locate(replace(fault, file=self._label))

    def _assemble(self, rows: pa.Array, read: dict[str, Cells], completion: Completion) -> pa.Table:
        typed = {FILE_NUMBER: pa.repeat(self._number, len(rows)), ROW: rows}
        for name, (values, unread, _) in read.items():
            typed |= {name: values, unreadable(name): unread}
        fields = [*row_schema(self._table), *(pa.field(n, pa.string()) for n in self.own_columns)]
        typed = {f.name: typed.get(f.name, pa.nulls(len(rows), f.type)) for f in fields}
        completion.complete(typed)
        if "maturity_date" in read:
            cause = "says N/A, so the bond is taken as perpetual"
            self.findings.warnings += (
                self.findings.locate(
                    Fault(self._label, cause, "If it is, empty the cell.", row, "maturity_date")
                )
                for row in rows.filter(read["maturity_date"][2]).to_pylist()
            )
        return pa.table(typed)

    def _is_absent(self, read: dict[str, Cells]) -> pa.Array | None:
        """Where N/A stands in place of an observation, if it does anywhere."""
        observed = [read[name] for name in self._table.observed if name in read]
        if not any(marked.true_count for _, _, marked in observed):
            return None
        is_marked = reduce(pc.or_, [marked for _, _, marked in observed])
        is_empty = reduce(pc.and_, [pc.is_null(part) for cells in observed for part in cells[:2]])
        return pc.and_(is_marked, is_empty.fill_null(True))
