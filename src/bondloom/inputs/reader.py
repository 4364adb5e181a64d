"""Reads a table's files into the `delivered` schema, typed, each row with its file and number."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from bondloom.database import Connection, identifier
from bondloom.errors import Fault, InputError
from bondloom.inputs.cells import read_cells
from bondloom.inputs.findings import Findings
from bondloom.inputs.formats import CHUNK_ROWS, Chunk, read_chunks
from bondloom.inputs.headers import likely_misspellings, match_header
from bondloom.inputs.kinds import TEXT
from bondloom.inputs.schema import Column, Table
from bondloom.workspace import Workspace

# A heading's spaces become underscores, so no user's column can take these names.
FILE = "source file"
ROW = "source row"


def unreadable(column: str) -> str:
    """The column that holds the text of cells which could not be read."""
    return f"unreadable {column}"


def read_table(
    connection: Connection,
    workspace: Workspace,
    table: Table,
    paths: list[Path],
    findings: Findings,
) -> None:
    target = f"delivered.{table.name}"
    empty = Chunk([], None, pa.array([], pa.int64()), [])
    connection.from_arrow(_typed(table, empty, [], "")).create(target)
    pending: list[pa.Table] = []
    for path in paths:
        for part in _read_file(workspace.label(path), path, table, findings):
            pending.append(part)
            if sum(map(len, pending)) >= CHUNK_ROWS:
                _append(connection, target, pending)
    _append(connection, target, pending)
    _drop_repeats(connection, table, findings)
    findings.rows_read[table.name] = len(connection.table(target))


def value_columns(connection: Connection, table: Table) -> list[str]:
    """The declared columns, and any of the user's own."""
    return [name for name in connection.table(f"delivered.{table.name}").columns if " " not in name]


def _read_file(label: str, path: Path, table: Table, findings: Findings) -> Iterator[pa.Table]:
    names: list[str] = []
    faults_before = len(findings.faults)
    try:
        for chunk in read_chunks(path, label, findings.faults):
            if not names:
                names = match_header(table, chunk.header, label, chunk.header_row)
                findings.warnings += likely_misspellings(table, names, label)
            yield _typed(table, chunk, names, label)
    except InputError as error:
        # Under a header that is not understood, rows of the wrong length are only noise.
        if not names:
            del findings.faults[faults_before:]
        findings.faults += error.faults
    if len(findings.faults) > faults_before:
        findings.incomplete.add(table.name)


def _typed(table: Table, chunk: Chunk, names: list[str], label: str) -> pa.Table:
    cells = dict(zip(names, chunk.columns, strict=True))
    size = len(chunk.rows)
    columns = list(table.columns)
    if table.keeps_other_columns:
        columns += [Column(name, TEXT, "") for name in names if name and not table.column(name)]
    typed = {FILE: pa.repeat(label, size), ROW: chunk.rows}
    for column in columns:
        values, unread = read_cells(cells.get(column.name, pa.nulls(size)), column.kind)
        typed[column.name] = values if column.default is None else values.fill_null(column.default)
        if column.kind.remedy:
            typed[unreadable(column.name)] = unread
    return pa.table(typed)


def _append(connection: Connection, target: str, pending: list[pa.Table]) -> None:
    """Moves the pending rows into the table, adding any new column of the user's own."""
    if not pending:
        return
    rows = pa.concat_tables(pending, promote_options="default")
    pending.clear()
    existing = connection.table(target).columns
    for name in rows.column_names:
        if name not in existing:
            connection.execute(f"ALTER TABLE {target} ADD COLUMN {identifier(name)} VARCHAR")
    connection.register("new_rows", rows)
    connection.execute(f"INSERT INTO {target} BY NAME FROM new_rows")
    connection.unregister("new_rows")


def _drop_repeats(connection: Connection, table: Table, findings: Findings) -> None:
    """Rows that say exactly the same thing count once."""
    target = f"delivered.{table.name}"
    content = [identifier(c) for c in connection.table(target).columns if c not in (FILE, ROW)]
    repeats = connection.execute(
        f"""DELETE FROM {target} WHERE rowid IN (
                SELECT rowid FROM {target}
                QUALIFY row_number() OVER (PARTITION BY {", ".join(content)} ORDER BY rowid) > 1)
            RETURNING "{FILE}", "{ROW}" """
    ).fetchall()
    if repeats:
        file, row = min(repeats)
        cause = f"repeats an earlier row exactly, so it was dropped ({len(repeats):,} in the table)"
        findings.warnings.append(Fault(file, cause, "No figure is affected.", row))
