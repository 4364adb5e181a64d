"""Writes the published tables to a new file, which then replaces the warehouse in one step."""

import os
from pathlib import Path

from bondloom.database import Connection, attach, connect, identifier, literal
from bondloom.pipeline.catalogue import PublishedTable, published_tables


def write_warehouse(work_database: Path, target: Path) -> None:
    with connect(target) as connection:
        attach(connection, work_database, work_database.stem)
        views = connection.sql("SELECT schema_name || '.' || view_name FROM duckdb_views()")
        built = {name for (name,) in views.fetchall()}
        for table in published_tables():
            is_built = table.model in built or not table.model.startswith("studies.")
            _copy(connection, work_database.stem, table, is_built)


def replace_durably(new: Path, old: Path) -> None:
    """Readers of the old file keep it; a crash leaves one whole file or the other."""
    with new.open("rb+") as file:
        os.fsync(file.fileno())
    new.replace(old)


def _copy(connection: Connection, catalog: str, table: PublishedTable, is_built: bool) -> None:
    name, rows = identifier(table.name), f"{catalog}.{table.model}"
    # The user's own columns join here, so that their names never pass through a SQL template.
    if table.name == "bonds":
        rows += f" JOIN {catalog}.raw.bond_extras USING (bond_id)"
    if is_built:
        order = ", ".join(map(identifier, table.key))
        connection.execute(f"CREATE TABLE {name} AS FROM {rows} ORDER BY {order}")
    else:
        columns = ", ".join(f"{identifier(column.name)} {column.type}" for column in table.columns)
        connection.execute(f"CREATE TABLE {name} ({columns})")
    connection.execute(f"COMMENT ON TABLE {name} IS {literal(table.description)}")
    comments = {column.name: column.comment for column in table.columns}
    for column in connection.table(name).columns:
        comment = comments.get(column, "A column of your own, as text.")
        connection.execute(f"COMMENT ON COLUMN {name}.{identifier(column)} IS {literal(comment)}")
