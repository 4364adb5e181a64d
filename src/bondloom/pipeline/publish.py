"""Writes the published tables to a new file, which then replaces the warehouse in one step."""

from collections.abc import Mapping

from bondloom.engines.local import Since
from bondloom.pipeline.catalogue import published_tables
from bondloom.workspace.database import Connection, identifier, literal
from bondloom.workspace.history.tables import HISTORY_TABLES
from bondloom.workspace.tables import TABLE_KEYS, PublishedTable

# A larger table keeps the order of its inputs, as sorting would double the time to publish it.
SORTED_ROWS = 250_000


def warehouse_tables() -> list[PublishedTable]:
    """The tables that every warehouse has."""
    return sorted([*published_tables(), *HISTORY_TABLES, TABLE_KEYS], key=lambda table: table.name)


def write_tables(
    connection: Connection,
    ours: list[PublishedTable],
    built: list[PublishedTable],
    copies: Mapping[str, Since],
) -> None:
    """Completes the warehouse, in which a build has written some of the `built` tables already.

    `copies` come from the catalog `work`. Those of `ours` that were not built are left empty.
    """
    tables = {table.name: table for table in (*ours, *HISTORY_TABLES, TABLE_KEYS, *built)}
    query = """SELECT table_name, comment, estimated_size FROM duckdb_tables()
               WHERE database_name = current_database()"""
    found = {name: (comment, size) for name, comment, size in connection.sql(query).fetchall()}
    connection.begin()
    for name in found.keys() - tables.keys():
        connection.execute(f"DROP TABLE {identifier(name)}")
    for name, table in tables.items():
        comment, size = found.get(name, (None, None))
        # A user's model may have had the name.
        is_another = (size or comment != table.description) and table not in HISTORY_TABLES
        if table.model in copies:
            _copy(connection, table, copies[table.model])
        elif table not in built and (size is None or is_another):
            columns = ", ".join(f"{identifier(c.name)} {c.type}" for c in table.columns)
            connection.execute(f"CREATE OR REPLACE TABLE {identifier(name)} ({columns})")
            _comment(connection, table)
        elif not comment:
            _comment(connection, table)
    keys = [(t.name, n, column) for t in tables.values() for n, column in enumerate(t.key, start=1)]
    connection.execute(
        "INSERT INTO table_keys SELECT unnest(?), unnest(?), unnest(?)",
        [*map(list, zip(*keys, strict=True))],
    )
    connection.commit()


def _copy(connection: Connection, table: PublishedTable, since: Since) -> None:
    name = identifier(table.name)
    if since:
        is_stale = f"{since[0]} >= DATE '{since[1]}'"
        connection.execute(f"DELETE FROM {name} WHERE {is_stale}")
        connection.execute(f"INSERT INTO {name} {_rows(connection, table, is_stale)}")
    else:
        connection.execute(f"CREATE OR REPLACE TABLE {name} AS {_rows(connection, table)}")
        _comment(connection, table)


def _rows(connection: Connection, table: PublishedTable, condition: str = "true") -> str:
    rows = ".".join(map(identifier, ["work", *table.model.split(".")]))
    # The user's own columns join here, so that their names never pass through a SQL template.
    if table.name == "bonds":
        rows += " JOIN work.raw.bond_extras USING (bond_id)"
    order = ", ".join(map(identifier, filter(None, [table.dated_by, *table.key])))
    query = f"FROM {rows} WHERE {condition}"
    is_small = not connection.sql(f"SELECT 1 {query} LIMIT 1 OFFSET {SORTED_ROWS}").fetchall()
    return f"{query} ORDER BY {order}" if order and is_small else query


def _comment(connection: Connection, table: PublishedTable) -> None:
    name, comments = identifier(table.name), {c.name.lower(): c.comment for c in table.columns}
    description = table.description or "The rows of a model of your own."
    statements = [f"COMMENT ON TABLE {name} IS {literal(description)}"]
    for column in connection.sql(f"FROM {name}").columns:
        own = "A column of your own, as text." if table.name == "bonds" else "A column of your own."
        comment = literal(comments.get(column.lower(), own))
        statements.append(f"COMMENT ON COLUMN {name}.{identifier(column)} IS {comment}")
    connection.execute(";".join(statements))
