"""Writes the published tables to a new file, which then replaces the warehouse in one step."""

import os
from pathlib import Path

from bondloom.database import Connection, attach, identifier, literal
from bondloom.pipeline.catalogue import PublishedColumn, PublishedTable, published_tables
from bondloom.pipeline.history import HISTORY_TABLES

TABLE_KEYS = PublishedTable(
    "catalogue.table_keys",
    "One row for each column of a table's key, which names each of the table's rows once.",
    ["table_name", "position"],
    [
        PublishedColumn("table_name", "TEXT", "The table."),
        PublishedColumn("position", "INT", "The column's place in the key, counted from 1."),
        PublishedColumn("column_name", "TEXT", "The column."),
    ],
)


def warehouse_tables() -> list[PublishedTable]:
    """The tables that every warehouse has."""
    return sorted([*published_tables(), *HISTORY_TABLES, TABLE_KEYS], key=lambda table: table.name)


def write_tables(connection: Connection, work_database: Path) -> None:
    """Copies the published models. Those not in use, and the history, are made empty."""
    attach(connection, work_database, "work")
    views = connection.sql("SELECT schema_name || '.' || view_name FROM duckdb_views()")
    built = {name for (name,) in views.fetchall()}
    tables = warehouse_tables()
    for table in tables:
        if table.model in built:
            _copy(connection, table)
        else:
            columns = ", ".join(f"{identifier(c.name)} {c.type}" for c in table.columns)
            connection.execute(f"CREATE TABLE {identifier(table.name)} ({columns})")
        _comment(connection, table)
    keys = [(t.name, n, column) for t in tables for n, column in enumerate(t.key, start=1)]
    connection.execute(
        "INSERT INTO table_keys SELECT unnest(?), unnest(?), unnest(?)",
        [*map(list, zip(*keys, strict=True))],
    )


def replace_database(new: Path, old: Path) -> None:
    """Readers of the old file keep it; a crash leaves one whole file or the other."""
    if _write_ahead_log(new).exists():
        raise OSError(f"{new} could not be written whole. Check that the disk has room.")
    with new.open("rb+") as file:
        os.fsync(file.fileno())
    # Left by whoever wrote to the old file, it would be replayed into the new one.
    _write_ahead_log(old).unlink(missing_ok=True)
    new.replace(old)


def _write_ahead_log(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def _copy(connection: Connection, table: PublishedTable) -> None:
    rows, order = f"work.{table.model}", ", ".join(map(identifier, table.key))
    # The user's own columns join here, so that their names never pass through a SQL template.
    if table.name == "bonds":
        rows += " JOIN work.raw.bond_extras USING (bond_id)"
    connection.execute(f"CREATE TABLE {identifier(table.name)} AS FROM {rows} ORDER BY {order}")


def _comment(connection: Connection, table: PublishedTable) -> None:
    name = identifier(table.name)
    connection.execute(f"COMMENT ON TABLE {name} IS {literal(table.description)}")
    comments = {column.name: column.comment for column in table.columns}
    for column in connection.table(name).columns:
        comment = comments.get(column, "A column of your own, as text.")
        connection.execute(f"COMMENT ON COLUMN {name}.{identifier(column)} IS {literal(comment)}")
