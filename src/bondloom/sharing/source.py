"""The warehouse as an export reads it. Tables, types, comments and keys all come from the file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatchcase
from tempfile import TemporaryDirectory
from typing import Any

from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection, identifier, literal
from bondloom.workspace.errors import Fault, InputError, did_you_mean
from bondloom.workspace.machine import usable_cores
from bondloom.workspace.queries import read_published

_BATCH_ROWS = 20_000
_PUBLISHED = "database_name = current_database() AND schema_name = 'main'"


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    comment: str | None

    @property
    def sql(self) -> str:
        return identifier(self.name)

    @property
    def is_nested(self) -> bool:
        return self.type.endswith("]") or self.type.startswith(("STRUCT", "MAP", "UNION"))

    @property
    def as_text(self) -> str:
        """SQL for the value as text, which is JSON for a list, struct or map."""
        return f"CAST({f'to_json({self.sql})' if self.is_nested else self.sql} AS VARCHAR)"


@dataclass(frozen=True)
class Table:
    name: str
    comment: str | None
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    rows: int

    @property
    def sql(self) -> str:
        return f"main.{identifier(self.name)}"


@dataclass(frozen=True)
class Selection:
    """Names, or patterns such as index_*, in either case."""

    tables: Sequence[str] = ()
    without: Sequence[str] = ()

    def takes(self, name: str) -> bool:
        is_wanted = not self.tables or _matches(name, self.tables)
        return is_wanted and not _matches(name, self.without)

    def faults(self, names: Sequence[str]) -> list[Fault]:
        remedy = '`bondloom sql DIR "SHOW TABLES"` lists them.'
        faults = [
            Fault(pattern, "matches no published table", did_you_mean(pattern, names) + remedy)
            for pattern in (*self.tables, *self.without)
            if not any(_matches(name, [pattern]) for name in names)
        ]
        if not faults and not any(map(self.takes, names)):
            faults.append(Fault("tables", "none is left to export", "Leave out fewer."))
        return faults


@dataclass(frozen=True)
class Source:
    """One build's tables, or those of them that were selected."""

    connection: Connection
    build_id: int | None
    tables: list[Table]
    selection: Selection

    @property
    def rows(self) -> dict[str, int]:
        return {table.name: table.rows for table in self.tables}

    def batches(self, table: Table, expressions: Iterable[str]) -> Iterator[Any]:
        """The values of some SQL for each row, as Arrow batches of a bounded size."""
        self.connection.execute(f"SELECT {', '.join(expressions)} FROM {table.sql}")
        yield from self.connection.to_arrow_reader(_BATCH_ROWS)

    def has_row(self, query: str) -> bool:
        return bool(self.connection.sql(query).limit(1).fetchall())

    def sort_out(self, earlier: Iterable[str], notes: list[str]) -> list[str]:
        """Of the tables that earlier exports wrote, those to remove, as no longer published."""
        others = sorted(set(earlier) - {table.name for table in self.tables})
        removed = list(filter(self.selection.takes, others))
        if removed:
            notes.append(f"Removed, as no longer published: {', '.join(removed)}.")
        if kept := [name for name in others if name not in removed]:
            notes.append(f"Not refreshed, so perhaps from an older build: {', '.join(kept)}.")
        return removed


@contextmanager
def open_source(workspace: Workspace, selection: Selection) -> Iterator[Source]:
    """It stays the same build, even if another replaces the file meanwhile."""
    with TemporaryDirectory() as spill, read_published(workspace) as connection:
        # DuckDB would otherwise keep all that it scans, up to most of the machine's memory.
        connection.execute(f"SET temp_directory = {literal(spill)}")
        connection.execute("SET memory_limit = '500MB'; SET TimeZone = 'UTC'")
        connection.execute(f"SET threads = {min(2, usable_cores())}")
        query = f"SELECT table_name, comment FROM duckdb_tables() WHERE {_PUBLISHED} ORDER BY ALL"
        comments = dict(connection.sql(query).fetchall())
        if faults := selection.faults(list(comments)):
            raise InputError(*faults)
        build_id = _value(connection, "max(build_id) FROM builds") if "builds" in comments else None
        tables = list(_tables(connection, comments, selection))
        yield Source(connection, build_id, tables, selection)


def _tables(
    connection: Connection, comments: dict[str, str | None], selection: Selection
) -> Iterator[Table]:
    columns, keys = defaultdict(list), defaultdict(list)
    for name, *column in connection.sql(
        "SELECT table_name, column_name, data_type, comment FROM duckdb_columns() "
        f"WHERE {_PUBLISHED} ORDER BY column_index"
    ).fetchall():
        columns[name].append(Column(*column))
    if "table_keys" in comments:
        query = "SELECT table_name, column_name FROM table_keys ORDER BY position"
        for name, column_name in connection.sql(query).fetchall():
            keys[name].append(column_name)
    for name in filter(selection.takes, comments):
        rows = _value(connection, f"count(*) FROM main.{identifier(name)}")
        yield Table(name, comments[name], tuple(columns[name]), tuple(keys[name]), rows)


def _value(connection: Connection, selected: str) -> Any:
    return connection.sql(f"SELECT {selected}").fetchall()[0][0]


def _matches(name: str, patterns: Iterable[str]) -> bool:
    name = name.casefold()
    return any(name == each or fnmatchcase(name, each) for each in map(str.casefold, patterns))
