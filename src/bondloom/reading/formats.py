"""Opens a file of any format as a sheet: a header, and chunks of cells with their row numbers."""

import io
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from bondloom.reading.archives import members
from bondloom.reading.excel import XLS_MARKS, XLSX_MARK, open_tabs
from bondloom.reading.layout import WHOLE_HEADER, Fit, Layout, Record
from bondloom.reading.text_files import TextFile, gunzipped
from bondloom.reading.workbooks import best_fit, choose_tabs, unread_tabs
from bondloom.workspace import limits
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.settings import Reading

SUFFIXES = (
    *(".csv", ".csv.gz", ".tsv", ".tsv.gz", ".txt", ".txt.gz"),
    *(".xlsx", ".xls", ".parquet", ".zip"),
)
CHUNK_ROWS = 2 * 122_880


@dataclass(frozen=True)
class Chunk:
    """A text file's rows are its lines, a workbook's its own, and Parquet's count from 1."""

    rows: pa.Array
    columns: list[pa.Array]


@dataclass(frozen=True)
class Sheet:
    """`chunks` can be called again and again. The `faults` are those of rows that it leaves out."""

    label: str
    header: list[str]
    header_row: int | None
    chunks: Callable[[], Iterable[Chunk]]
    # In a file with semicolons or tabs, 1.234 may well be a thousand and more.
    point_is_decimal: bool = True
    is_workbook: bool = False
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    # The rows above the header, and those that are the header again.
    titles: list[Record] = field(default_factory=list)
    header_repeats: list[int] = field(default_factory=list)
    # Its file's name within an archive.
    member: str = ""

    @property
    def above(self) -> Record | None:
        return self.titles[-1] if self.titles else None


@dataclass(frozen=True)
class Wanted:
    """What is looked for in a file. A sheet with a whole header by `other_fit` is not missed."""

    fit: Fit
    is_undated: bool = False
    other_fit: Fit | None = None


def suffix_of(path: Path) -> str | None:
    return next((suffix for suffix in SUFFIXES if path.name.lower().endswith(suffix)), None)


def open_sheet(path: Path, label: str, reading: Reading, fit: Fit) -> Sheet:
    """A file's one table. Raises if the file is of no use, or has several."""
    sheets = list(open_sheets(path, label, reading, Wanted(fit)))
    if len(sheets) > 1:
        cause = f"has several tables: {'; '.join(sheet.label for sheet in sheets)}"
        raise InputError(Fault(label, cause, "Save each as a file of its own."))
    return sheets[0]


def open_sheets(path: Path, label: str, reading: Reading, wanted: Wanted) -> Iterator[Sheet]:
    """One for each sheet of a workbook, or file of an archive, that has the table."""
    with _as_fault(label):
        if not path.is_file():
            raise OSError("it is not a file, or is a link to nothing")
        limits.enforce(path.stat().st_size, limits.file_bytes(path.name), "bytes", label)
        if suffix_of(path) == ".parquet":
            yield _parquet_sheet(lambda: path.open("rb"), label)
        elif suffix_of(path) == ".zip":
            unread: list[Fault] = []
            for name, content in members(path, label, SUFFIXES, unread):
                with _as_fault(f"{label}/{name}"):
                    for sheet in _sheets(name, content, f"{label}/{name}", reading, wanted):
                        yield replace(sheet, member=name, warnings=[*unread, *sheet.warnings])
                        unread.clear()
        else:
            yield from _sheets(path.name, path.read_bytes(), label, reading, wanted)


def _sheets(
    name: str, content: bytes, label: str, reading: Reading, wanted: Wanted
) -> Iterator[Sheet]:
    name = name.lower()
    is_xls = name.endswith(".xls")
    if name.endswith(".parquet"):
        yield _parquet_sheet(lambda: io.BytesIO(content), label)
    elif name.endswith(".xlsx") or (is_xls and content.startswith((*XLS_MARKS, XLSX_MARK))):
        yield from _workbook_sheets(content, label, reading, wanted)
    elif is_xls and content[:1000].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        remedy = "If Excel shows the table in it, save that as .xlsx. If not, fetch it again."
        raise InputError(Fault(label, "is a web page or XML, and not a workbook", remedy))
    else:
        content = gunzipped(content, label) if name.endswith(".gz") else content
        text = TextFile(content, label, reading.encoding, wanted.fit)
        sheet = _laid_out(text.records(), label, wanted, is_workbook=False)
        if not text.encoding.startswith("utf"):
            sheet.notes.insert(0, f"{label} was read as {text.encoding}.")
        yield replace(sheet, point_is_decimal=text.delimiter == ",")


def _workbook_sheets(
    content: bytes, label: str, reading: Reading, wanted: Wanted
) -> Iterator[Sheet]:
    tabs = open_tabs(content, label)
    chosen = choose_tabs(tabs, label, reading.sheet, wanted.fit)
    others = tabs
    if (fit := wanted.other_fit) and any(best_fit(t, fit) >= WHOLE_HEADER for t in tabs.values()):
        taken = choose_tabs(tabs, label, reading.sheet, fit)
        others = {name: tab for name, tab in tabs.items() if name not in taken}
    unread = unread_tabs(others, chosen, label, reading.sheet, wanted.fit)
    for name in chosen:
        is_alone = len(chosen) == 1 and len(others.keys() | {name}) == len(tabs)
        place = label if is_alone else f"{label}, sheet {name!r}"
        sheet = _laid_out(tabs[name].records(), place, wanted, is_workbook=True)
        yield replace(sheet, warnings=unread if name == chosen[0] else [])


def _laid_out(records: Iterator[Record], label: str, wanted: Wanted, is_workbook: bool) -> Sheet:
    layout = Layout(records, label, wanted.fit, is_workbook, wanted.is_undated)
    chunks = list(_in_chunks(layout.rows()))
    skipped = ", ".join(map(str, layout.skipped_rows[:20]))
    return Sheet(
        label,
        layout.header,
        layout.header_row,
        lambda: chunks,
        is_workbook=is_workbook,
        faults=layout.faults,
        notes=[f"{label}: rows skipped as titles or footnotes: {skipped}."] if skipped else [],
        titles=layout.titles,
        header_repeats=layout.header_repeats,
    )


@contextmanager
def _as_fault(label: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, UnicodeError, zlib.error, pa.ArrowException) as error:
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        remedy = "Check that it is whole, readable, and of the type that its name says."
        raise InputError(Fault(label, f"cannot be read ({reason})", remedy)) from error


def _in_chunks(records: Iterator[Record]) -> Iterator[Chunk]:
    while part := list(islice(records, CHUNK_ROWS)):
        columns = zip(*(cells for _, cells in part), strict=True)
        rows = pa.array([row for row, _ in part], pa.int64())
        yield Chunk(rows, [pa.array(column, pa.string()) for column in columns])


def _parquet_sheet(opened: Callable[[], BinaryIO], label: str) -> Sheet:
    with opened() as handle:
        file = pq.ParquetFile(handle)
        names, metadata = file.schema_arrow.names, file.metadata
    unpacked = sum(metadata.row_group(n).total_byte_size for n in range(metadata.num_row_groups))
    limits.enforce(len(names), limits.COLUMNS, "columns", label)
    limits.enforce(metadata.num_rows, limits.PARQUET_ROWS, "rows", label)
    limits.enforce(unpacked, limits.UNPACKED_PARQUET_BYTES, "bytes when unpacked", label)
    kept = [n for n, name in enumerate(names) if not name.startswith("__index_level_")]

    def chunks() -> Iterator[Chunk]:
        first = 1
        with _as_fault(label), opened() as handle:
            for batch in pq.ParquetFile(handle).iter_batches(CHUNK_ROWS):
                batch.validate(full=True)
                rows = pa.array(np.arange(first, first + batch.num_rows))
                yield Chunk(rows, [batch[n] for n in kept])
                first += batch.num_rows
        if first - 1 != metadata.num_rows:
            cause = f"has {first - 1:,} of the {metadata.num_rows:,} rows that it should"
            raise InputError(Fault(label, cause, "It is damaged; write it again."))

    return Sheet(label, [names[n] for n in kept], None, chunks)
