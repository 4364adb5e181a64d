"""DuckDB connections that stay off the network, and quoting for the few names SQL cannot bind."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

Connection = duckdb.DuckDBPyConnection
OFFLINE = {"autoinstall_known_extensions": "false"}


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    connection = duckdb.connect(path or ":memory:", read_only=read_only, config={**OFFLINE})
    connection.execute("SET enable_progress_bar = false")
    return connection


@cache
def usable_cores() -> int:
    """Those that the process may run on, within any quota of its container, which DuckDB knows."""
    with connect() as connection:
        (quota,) = connection.sql("SELECT current_setting('threads')").fetchall()[0]
    return int(min(quota, len(os.sched_getaffinity(0))) if sys.platform == "linux" else quota)


def memory_limit(memory_gb: float | None, default_gb: float = 2) -> str:
    return f"{memory_gb or default_gb + 0.25 * usable_cores()}GB"


def bulk_settings(memory_gb: float | None) -> dict[str, str]:
    """For a build. Left to itself, DuckDB would fill most of the memory with its cache."""
    return {
        "memory_limit": memory_limit(memory_gb),
        "threads": str(usable_cores()),
        # Each database gets one checkpoint, when its part of the build ends.
        "checkpoint_threshold": "1GB",
        "enable_progress_bar": "false",
        # Trying these takes half the time of writing a table, and saves a third of its size.
        "disabled_compression_methods": "alp,alprd,fsst,rle",
    }


def connect_for_bulk(path: Path | None, memory_gb: float | None) -> Connection:
    connection = connect(path)
    for name, value in bulk_settings(memory_gb).items():
        connection.execute(f"SET {name} = {literal(value)}")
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


def attach(connection: Connection, path: Path, alias: str, *, read_only: bool = True) -> None:
    mode = "READ_ONLY" if read_only else "READ_WRITE"
    connection.execute(f"ATTACH {literal(str(path))} AS {identifier(alias)} ({mode})")


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
