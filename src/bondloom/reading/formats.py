"""Opens a file of any format as a sheet: a header, and chunks of cells with their row numbers."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from bondloom.reading.layout import Layout, Record
from bondloom.reading.text_files import TextFile
from bondloom.reading.workbooks import workbook_records
from bondloom.workspace import limits
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.settings import Reading

SUFFIXES = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".xlsx", ".parquet")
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


def suffix_of(path: Path) -> str | None:
    return next((suffix for suffix in SUFFIXES if path.name.lower().endswith(suffix)), None)


def open_sheet(path: Path, label: str, reading: Reading, fit: Callable[[list[str]], int]) -> Sheet:
    """`fit` scores a row as the header. Raises if the file is of no use."""
    unread: list[Fault] = []
    with _as_fault(label):
        if not path.is_file():
            raise OSError("it is not a file, or is a link to nothing")
        limits.enforce(path.stat().st_size, limits.file_bytes(path.name), "bytes", label)
        if suffix_of(path) == ".parquet":
            return _parquet_sheet(path, label)
        is_workbook = suffix_of(path) == ".xlsx"
        text = None if is_workbook else TextFile(path, label, reading.encoding, fit)
        records = (
            text.records() if text else workbook_records(path, label, reading.sheet, fit, unread)
        )
        layout = Layout(records, label, fit, is_ragged=is_workbook)
        chunks = list(_in_chunks(layout.rows()))
    notes = []
    if text and not text.encoding.startswith("utf"):
        notes.append(f"{label} was read as {text.encoding}.")
    if skipped := ", ".join(map(str, layout.skipped_rows[:20])):
        notes.append(f"{label}: rows skipped as titles or footnotes: {skipped}.")
    return Sheet(
        label,
        layout.header,
        layout.header_row,
        lambda: chunks,
        point_is_decimal=not text or text.delimiter == ",",
        is_workbook=is_workbook,
        faults=layout.faults,
        notes=notes,
        warnings=unread,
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


def _parquet_sheet(path: Path, label: str) -> Sheet:
    with path.open("rb") as handle:
        file = pq.ParquetFile(handle)
        names, metadata = file.schema_arrow.names, file.metadata
    unpacked = sum(metadata.row_group(n).total_byte_size for n in range(metadata.num_row_groups))
    limits.enforce(len(names), limits.COLUMNS, "columns", label)
    limits.enforce(metadata.num_rows, limits.PARQUET_ROWS, "rows", label)
    limits.enforce(unpacked, limits.UNPACKED_PARQUET_BYTES, "bytes when unpacked", label)
    kept = [n for n, name in enumerate(names) if not name.startswith("__index_level_")]

    def chunks() -> Iterator[Chunk]:
        first = 1
        with _as_fault(label), path.open("rb") as handle:
            for batch in pq.ParquetFile(handle).iter_batches(CHUNK_ROWS):
                batch.validate(full=True)
                rows = pa.array(np.arange(first, first + batch.num_rows))
                yield Chunk(rows, [batch[n] for n in kept])
                first += batch.num_rows
        if first - 1 != metadata.num_rows:
            cause = f"has {first - 1:,} of the {metadata.num_rows:,} rows that it should"
            raise InputError(Fault(label, cause, "It is damaged; write it again."))

    return Sheet(label, [names[n] for n in kept], None, chunks)
