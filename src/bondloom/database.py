"""DuckDB connections that stay off the network, and quoting for the few names SQL cannot bind."""

from pathlib import Path

import duckdb

Connection = duckdb.DuckDBPyConnection
OFFLINE = {"autoinstall_known_extensions": "false"}


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    connection = duckdb.connect(path or ":memory:", read_only=read_only, config={**OFFLINE})
    connection.execute("SET enable_progress_bar = false")
    return connection


def attach(connection: Connection, path: Path, alias: str) -> None:
    connection.execute(f"ATTACH {literal(str(path))} AS {identifier(alias)} (READ_ONLY)")


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
