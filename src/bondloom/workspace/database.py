"""DuckDB connections that stay off the network, and quoting for the few names SQL cannot bind."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any, TypeVar

import duckdb

from bondloom.workspace.machine import (
    DUCKDBS_SHARE,
    has_addresses_to_spare,
    usable_cores,
    usable_gb,
)

Connection = duckdb.DuckDBPyConnection
Row = dict[str, Any]
Opened = TypeVar("Opened")
OFFLINE = {"autoinstall_known_extensions": "false"}


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    limits = {"threads": str(usable_cores()), "memory_limit": f"{DUCKDBS_SHARE * usable_gb()}GB"}
    connection = duckdb.connect(path or ":memory:", read_only, {**OFFLINE, **limits})
    connection.execute("SET enable_progress_bar = false")
    return connection


def memory_limit(memory_gb: float | None, default_gb: float = 2) -> str:
    """By default, half of what the process may use is left for Arrow and the kernel."""
    return f"{memory_gb or min(default_gb + 0.25 * usable_cores(), usable_gb() / 2)}GB"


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
        # Fresh memory is slow to come by. So each row group is written, and its room used again.
        "write_buffer_row_group_count": "1",
    }


def connect_for_bulk(path: Path | None, memory_gb: float | None) -> Connection:
    connection = connect(path)
    for name, value in bulk_settings(memory_gb).items():
        connection.execute(f"SET {name} = {literal(value)}")
    if has_addresses_to_spare():
        # Freed blocks are kept for reuse. This reserves addresses for most of the host's memory.
        connection.execute("SET block_allocator_memory = '1GB'")
    return connection


@contextmanager
def read_warehouse(path: Path) -> Iterator[Connection]:
    with _as_published(path, lambda file: connect(file, read_only=True)) as connection, connection:
        yield connection


def attached(connection: Connection, path: Path, alias: str) -> AbstractContextManager[None]:
    """The database can be read until this ends."""
    return _as_published(path, lambda file: attach(connection, file, alias))


@contextmanager
def _as_published(path: Path, open_file: Callable[[Path], Opened]) -> Iterator[Opened]:
    """Opens the file, or a copy if a program that writes to it holds its lock or has left a log."""
    with ExitStack() as stack:
        try:
            if write_ahead_log(path).exists():
                raise duckdb.IOException
            opened = open_file(path)
        except (duckdb.IOException, duckdb.ConnectionException, duckdb.BinderException):
            copy = Path(stack.enter_context(TemporaryDirectory()), path.name)
            opened = open_file(shutil.copyfile(path, copy))
        yield opened


def attach(connection: Connection, path: Path, alias: str, *, read_only: bool = True) -> None:
    mode = "READ_ONLY" if read_only else "READ_WRITE"
    connection.execute(f"ATTACH {literal(str(path))} AS {identifier(alias)} ({mode})")


def write_ahead_log(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def flush(database: Path) -> None:
    """Returns once all of a database that has been closed is on the disk."""
    if write_ahead_log(database).exists():
        raise OSError(f"{database} could not be written whole. Check that the disk has room.")
    sync(database)


def sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def replace_database(new: Path, old: Path) -> None:
    """Readers of the old file keep it; a crash leaves one whole file or the other."""
    flush(new)
    # Left by whoever wrote to the old file, it would be replayed into the new one.
    write_ahead_log(old).unlink(missing_ok=True)
    # Freeing a large file takes a while, which falls to whoever closes it last.
    last_user = old.open("rb") if old.is_file() and os.name == "posix" else None
    new.replace(old)
    if last_user:
        Thread(target=last_user.close).start()


def records(connection: Connection, sql: str, parameters: object = None) -> list[Row]:
    result = connection.execute(sql, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def without_query(message: str) -> str:
    """DuckDB's words for an error, on one line, without its quotation of the SQL."""
    return " ".join(message.partition("\n\nLINE")[0].split())


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
