"""Turns a file into chunks of cells, each row with the number that its owner sees."""

import codecs
import csv
import gzip
import io
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from bondloom.errors import Fault, InputError

SUFFIXES = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".parquet")
CHUNK_ROWS = 200_000
_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Chunk:
    """`columns` follow `header`. A text file's rows are its lines; Parquet's count from 1."""

    header: list[str]
    header_row: int | None
    rows: pa.Array
    columns: list[pa.Array]


def suffix_of(path: Path) -> str | None:
    return next((suffix for suffix in SUFFIXES if path.name.lower().endswith(suffix)), None)


def read_chunks(path: Path, label: str, faults: list[Fault]) -> Iterator[Chunk]:
    """Yields at least one chunk, adds bad rows to `faults`, and raises if the file is no use."""
    try:
        if suffix_of(path) == ".parquet":
            yield from _parquet_chunks(path)
        else:
            yield from _text_chunks(path, label, faults)
    except (OSError, EOFError, zlib.error, pa.ArrowException) as error:
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        remedy = "Check that it is whole, readable, and of the type that its name says."
        raise InputError(Fault(label, f"cannot be read ({reason})", remedy)) from error


def _parquet_chunks(path: Path) -> Iterator[Chunk]:
    with path.open("rb") as handle:
        file = pq.ParquetFile(handle)
        schema = file.schema_arrow
        header = [name for name in schema.names if not name.startswith("__index_level_")]
        yield Chunk(header, None, pa.array([], pa.int64()), [pa.nulls(0)] * len(header))
        first = 1
        for batch in file.iter_batches(CHUNK_ROWS):
            rows = pa.array(range(first, first + batch.num_rows), pa.int64())
            columns = [batch[n] for n, name in enumerate(schema.names) if name in header]
            yield Chunk(header, None, rows, columns)
            first += batch.num_rows


def _text_chunks(path: Path, label: str, faults: list[Fault]) -> Iterator[Chunk]:
    records = _records(path, label)
    header_row, header = next(records, (None, []))
    if not header:
        raise InputError(Fault(label, "is empty", "Give it a header row, or remove it."))
    rows: list[int] = []
    cells: list[list[str]] = []
    for row, record in records:
        if len(record) != len(header):
            cause = f"has {len(record)} cells, and the header has {len(header)}"
            remedy = "Put quotes around text that holds a separator, and keep empty cells' places."
            faults.append(Fault(label, cause, remedy, row))
            continue
        rows.append(row)
        cells.append(record)
        if len(rows) == CHUNK_ROWS:
            yield _text_chunk(header, header_row, rows, cells)
            rows, cells = [], []
    yield _text_chunk(header, header_row, rows, cells)


def _text_chunk(
    header: list[str], header_row: int | None, rows: list[int], cells: list[list[str]]
) -> Chunk:
    columns = [pa.array([row[n] for row in cells], pa.string()) for n in range(len(header))]
    return Chunk(header, header_row, pa.array(rows, pa.int64()), columns)


def _records(path: Path, label: str) -> Iterator[tuple[int, list[str]]]:
    """Each record that is not blank, with the line on which it starts."""
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as binary:
        is_utf16 = binary.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        binary.seek(0)
        encoding = "utf-16" if is_utf16 else "utf-8-sig"
        text = io.TextIOWrapper(binary, encoding, errors="replace", newline="")
        lines = _decoded_lines(text, label)
        skipped, heading = next(((n, x) for n, x in enumerate(lines) if not _is_note(x)), (0, ""))
        delimiter = max(_DELIMITERS, key=heading.count)
        reader = csv.reader(
            chain([heading], lines), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        line = skipped + 1
        try:
            for record in reader:
                if any(map(str.strip, record)):
                    yield line, record
                line = skipped + reader.line_num + 1
        except csv.Error as error:
            remedy = "Close every quote, and write a quote inside quoted text twice."
            raise InputError(Fault(label, f"is not valid CSV ({error})", remedy, line)) from error


def _decoded_lines(text: io.TextIOWrapper, label: str) -> Iterator[str]:
    for number, line in enumerate(text, start=1):
        if "\ufffd" in line or "\0" in line:
            remedy = "Save the file as UTF-8 (in Excel: CSV UTF-8)."
            raise InputError(Fault(label, "is not UTF-8 text", remedy, number))
        yield line


def _is_note(line: str) -> bool:
    """Blank lines and comments may stand above the header."""
    return not line.strip() or line.lstrip('"').startswith("# ")
