"""DuckDB connections that stay off the network, and quoting for the few names SQL cannot bind."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

Connection = duckdb.DuckDBPyConnection
OFFLINE = {"autoinstall_known_extensions": "false"}


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    connection = duckdb.connect(path or ":memory:", read_only=read_only, config={**OFFLINE})
    connection.execute("SET enable_progress_bar = false")
    return connection


@contextmanager
def read_warehouse(path: Path) -> Iterator[Connection]:
    """Reads the file, or a copy of it while a program that opened it for writing holds its lock."""
    with ExitStack() as stack:
        try:
            connection = connect(path, read_only=True)
        except (duckdb.IOException, duckdb.ConnectionException):
            copy = Path(stack.enter_context(TemporaryDirectory()), path.name)
            connection = connect(shutil.copyfile(path, copy), read_only=True)
        yield stack.enter_context(connection)


def attach(connection: Connection, path: Path, alias: str) -> None:
    connection.execute(f"ATTACH {literal(str(path))} AS {identifier(alias)} (READ_ONLY)")


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
