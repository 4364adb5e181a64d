"""Exports to a folder, with a Parquet file for each table."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from bondloom.sharing.outcome import Exported
from bondloom.sharing.ownership import Claim, Stamp
from bondloom.sharing.source import Column, Selection, Source, Table
from bondloom.sharing.staging import move_together, staging_in
from bondloom.workspace.database import literal
from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.target_names import FILE
from bondloom.workspace.words import Progress

# DuckDB would round or reshape these as it writes them, or refuse them.
_INEXACT_TYPES = re.compile(
    r"\b(U?HUGEINT|BIGNUM|INTERVAL|BIT|UNION|VARIANT|TIME WITH TIME ZONE)\b"
)


def write_parquet(
    source: Source, folder: Path, claim: Claim, done: Exported, progress: Progress
) -> None:
    names = FILE.fit((table.name for table in source.tables), done.notes)
    paths = {name: folder / f"{fitted}.parquet" for name, fitted in names.items()}
    ours = {table: path for path, table, _ in _exported_files(folder)}
    if theirs := [path for name, path in paths.items() if path.exists() and name not in ours]:
        cause, remedy = "was not written by bondloom", "Move it, or name another folder."
        raise InputError(*(Fault(str(path), cause, remedy) for path in theirs))
    check_owner(folder, source.selection, claim)
    with staging_in(folder) as staging:
        moves = {}
        for number, table in enumerate(source.tables):
            progress(f"Exporting: {table.name}")
            # Without the usual ending, so that a reader of **/*.parquet does not count it twice.
            new = staging / f"{number}.new"
            _write(source, table, new, paths[table.name].name, claim.stamp, done.notes)
            moves[new] = paths[table.name]
        # Another workspace may have exported meanwhile.
        done.notes += check_owner(folder, source.selection, claim)
        move_together(moves, [ours[name] for name in source.sort_out(ours, done.notes)])
    done.files += map(str, paths.values())


def check_owner(folder: Path, selection: Selection, claim: Claim) -> list[str]:
    stamps = (stamp for _, table, stamp in _exported_files(folder) if selection.takes(table))
    return claim.check(str(folder), stamps)


def _exported_files(folder: Path) -> Iterator[tuple[Path, str, str | None]]:
    """With their tables and stamps. A copy of ours under another name is the user's own."""
    for path in folder.glob("*.parquet"):
        try:
            metadata = pq.read_metadata(path).metadata or {}
        except (OSError, pa.ArrowException):
            continue
        if metadata.get(b"bondloom_file") == path.name.encode(errors="replace"):
            stamp = metadata.get(b"bondloom_workspace")
            yield path, metadata[b"bondloom_table"].decode(), stamp and stamp.decode()


def _write(
    source: Source, table: Table, path: Path, file_name: str, stamp: Stamp, notes: list[str]
) -> None:
    metadata = {
        "comment": table.comment or "",
        "column_comments": json.dumps({c.name: c.comment for c in table.columns}),
        "primary_key": json.dumps(table.key),
        "build_id": json.dumps(source.build_id),
        "bondloom_table": table.name,
        "bondloom_file": file_name,
        "bondloom_workspace": str(stamp),
    }
    pairs = ", ".join(f"{literal(key)}: {literal(value)}" for key, value in metadata.items())
    columns = ", ".join(f"{_exact(source, table, c, notes)} AS {c.sql}" for c in table.columns)
    try:
        source.connection.execute(
            f"COPY (SELECT {columns} FROM {table.sql}) TO {literal(str(path))} "
            f"(FORMAT parquet, KV_METADATA {{{pairs}}})"
        )
    except duckdb.IOException as error:
        raise BuildError(f"{table.name} could not be written. {error}") from None


def _exact(source: Source, table: Table, column: Column, notes: list[str]) -> str:
    """SQL for the column in a type that Parquet holds with no loss."""
    if column.type.startswith("ENUM") or not _INEXACT_TYPES.search(column.type):
        return column.sql
    if column.type in ("HUGEINT", "UHUGEINT"):
        decimal = f"TRY_CAST({column.sql} AS DECIMAL(38, 0))"
        too_long = f"FROM {table.sql} WHERE {decimal} IS NULL AND {column.sql} IS NOT NULL"
        if not source.has_row(too_long):
            return decimal
    notes.append(f"{table.name}.{column.name} is text, as Parquet cannot hold it exactly.")
    return column.as_text
