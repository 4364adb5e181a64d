"""Checks the warehouse and the history store, and mends either one from the other."""

import os
import re
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import duckdb

from bondloom.workspace import Workspace, refuse_newer_format
from bondloom.workspace.database import (
    Connection,
    attached,
    connect_for_bulk,
    identifier,
    write_ahead_log,
)
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.history.store import restore_store
from bondloom.workspace.history.tables import HISTORY_TABLES
from bondloom.workspace.notices import give_notice, set_aside

_DAMAGE = re.compile(
    "Corrupt database file|Data Corruption|Could not read (enough|all) bytes|Serialization Error"
)


@dataclass
class _File:
    """`builds` is None unless the file has a history, and all of that can be read."""

    path: Path
    is_there: bool = False
    is_damaged: bool = False
    readable: set[str] = field(default_factory=set)
    builds: list[tuple[int, datetime]] | None = None


def recover(workspace: Workspace, strict: bool = False) -> bool:
    """Leaves a whole store, or none if there is no history. Says if the warehouse has all of it.

    A warehouse that is left is whole too, and has no build that the store lacks.
    """
    with connect_for_bulk(None, None) as connection, ExitStack() as stack:
        store = _examine(connection, stack, workspace.history, "store")
        if "format" in store.readable:
            (version,) = connection.sql("FROM store.format").fetchall()[0]
            refuse_newer_format(store.path.name, str(version))
        warehouse = _examine(connection, stack, workspace.warehouse, "warehouse")
        if store.builds is None and warehouse.builds is None:
            _start_history(workspace, store, warehouse, strict)
        elif store.builds is None or _goes_on_from(warehouse, store):
            connection.execute("DETACH DATABASE IF EXISTS store")
            _restore(connection, workspace, store, warehouse)
    if warehouse.is_damaged:
        set_aside(workspace, warehouse.path, "was damaged, and is rebuilt with its history")
    elif not warehouse.is_there and store.builds:
        give_notice(workspace, f"{warehouse.path.name} was gone, and is rebuilt with its history.")
    elif warehouse.is_there and not _is_part_of(warehouse, store):
        set_aside(workspace, warehouse.path, "did not come from this workspace's builds")
    return workspace.warehouse.exists() and warehouse.builds == store.builds


def set_aside_logs(workspace: Workspace) -> None:
    """DuckDB would replay such a log into whichever file has the name."""
    for path in (workspace.warehouse, workspace.history):
        if write_ahead_log(path).exists():
            why = f"held another program's changes to {path.name}, which are not published"
            set_aside(workspace, write_ahead_log(path), why)


def shows_damage(error: Exception) -> bool:
    """Whether a build failed on reading a damaged part of one of its databases."""
    return bool(_DAMAGE.search(str(error)))


def _examine(connection: Connection, stack: ExitStack, path: Path, alias: str) -> _File:
    """Reads every table, as DuckDB checks a block only then. A file we may not read is an error."""
    file = _File(path, is_there=os.path.lexists(path))
    if not file.is_there:
        return file
    try:
        stack.enter_context(attached(connection, path, alias))
    except duckdb.Error as error:
        if "version" in str(error):
            raise
        file.is_damaged = True
        return file
    query = (
        "SELECT table_name FROM duckdb_tables() WHERE (database_name, schema_name) = (?, 'main')"
    )
    names = {name for (name,) in connection.execute(query, [alias]).fetchall()}
    file.readable = {name for name in names if _is_readable(connection, alias, name)}
    file.is_damaged = file.readable != names
    # In format 1, a model of the user's may have the name of a table that came later.
    if "index_levels_history" in file.readable:
        columns = connection.sql(f"FROM {alias}.index_levels_history").columns
        if not {"build_id", "published_at"} <= set(columns):
            file.readable.remove("index_levels_history")
    needed = {table.name for table in HISTORY_TABLES} & names - {"index_levels_history"}
    has_levels = {"index_levels", "index_levels_history"} & file.readable
    is_whole = needed <= file.readable and not (alias == "store" and file.is_damaged)
    if "builds" in needed and has_levels and is_whole:
        query = f"SELECT build_id, started_at FROM {alias}.builds ORDER BY build_id"
        file.builds = connection.sql(query).fetchall()
    return file


def _is_readable(connection: Connection, alias: str, table: str) -> bool:
    try:
        connection.sql(f"SELECT max(hash(*COLUMNS(*))) FROM {alias}.{identifier(table)}").fetchall()
    except (duckdb.IOException, duckdb.SerializationException):
        return False
    return True


def _is_part_of(file: _File, other: _File) -> bool:
    return file.builds is not None and file.builds == (other.builds or [])[: len(file.builds)]


def _goes_on_from(file: _File, other: _File) -> bool:
    return _is_part_of(other, file) and file.builds != other.builds


def _start_history(workspace: Workspace, store: _File, warehouse: _File, strict: bool) -> None:
    """Only where no history can be lost by it."""
    if store.is_there or warehouse.is_damaged:
        file, other = (store, warehouse) if store.is_there else (warehouse, store)
        cause = f"is damaged, and {other.path.name} cannot give the history of past builds either"
        remedy = (
            "Restore one from a backup, or move both out of the workspace to start a new history."
        )
        raise InputError(Fault(file.path.name, cause, remedy))
    if workspace.manifest.exists():
        names = f"neither {store.path.name} nor {warehouse.path.name} has it"
        cause = f"The history of past builds is lost, as {names}"
        if strict:
            remedy = "Restore one from a backup, or build once without --strict."
            raise InputError(Fault("Nothing was published", cause, remedy))
        give_notice(workspace, f"{cause}. A new one starts.")


def _restore(connection: Connection, workspace: Workspace, store: _File, warehouse: _File) -> None:
    if store.is_there:
        state = "was damaged" if store.builds is None else "lacked the latest builds"
        set_aside(workspace, store.path, f"{state}, and is restored from the warehouse")
    elif "index_levels_history" in warehouse.readable:
        give_notice(workspace, f"{store.path.name} was gone, and is restored from the warehouse.")
    restore_store(connection, workspace, warehouse.readable)
    store.builds = warehouse.builds
