"""Writes the published tables to a new file, which then replaces the warehouse in one step."""

import os
from pathlib import Path

from bondloom.database import Connection, attach, connect, identifier, literal
from bondloom.pipeline.catalogue import PublishedTable, published_tables


def write_warehouse(work_database: Path, target: Path) -> None:
    with connect(target) as connection:
        attach(connection, work_database, work_database.stem)
        for table in published_tables():
            _copy(connection, work_database.stem, table)


def replace_durably(new: Path, old: Path) -> None:
    """Readers of the old file keep it; a crash leaves one whole file or the other."""
    with new.open("rb+") as file:
        os.fsync(file.fileno())
    new.replace(old)


def _copy(connection: Connection, catalog: str, table: PublishedTable) -> None:
    name, rows = identifier(table.name), f"{catalog}.{table.model}"
    # The user's own columns join here, so that their names never pass through a SQL template.
    if table.name == "bonds":
        rows += f" JOIN {catalog}.raw.bond_extras USING (bond_id)"
    order = ", ".join(map(identifier, table.key))
    connection.execute(f"CREATE TABLE {name} AS FROM {rows} ORDER BY {order}")
    connection.execute(f"COMMENT ON TABLE {name} IS {literal(table.description)}")
    comments = {column.name: column.comment for column in table.columns}
    for column in connection.table(name).columns:
        comment = comments.get(column, "A column of your own, as text.")
        connection.execute(f"COMMENT ON COLUMN {name}.{identifier(column)} IS {literal(comment)}")
