"""The file that holds the history, and how it keeps in step with the warehouse.

A build writes the next store beside the next warehouse, in the scratch folder. Moving the warehouse
into place is the one step that publishes. So a next store that is found there alone is of a build
that published, and one that is found with its warehouse is of a build that did not.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bondloom.workspace import FORMAT_VERSION, Workspace
from bondloom.workspace.database import Connection, attach, flush, replace_database
from bondloom.workspace.history.inference import infer_level_history
from bondloom.workspace.history.tables import HISTORY_TABLES


@contextmanager
def next_store(connection: Connection, workspace: Workspace) -> Iterator[None]:
    """Puts a copy of the store in use. The attached `warehouse` then gets the builds it lacks."""
    path = _next(workspace, workspace.history)
    if workspace.history.exists():
        shutil.copyfile(workspace.history, path)
    with _writing(connection, path):
        yield
        last = connection.sql("SELECT coalesce(max(build_id), 0) FROM warehouse.builds").fetchone()
        for table in HISTORY_TABLES:
            rows = f"FROM {table.name} WHERE build_id > ?"
            connection.execute(f"INSERT INTO warehouse.{table.name} BY NAME {rows}", last)


def settle_store(workspace: Workspace) -> None:
    """Call it after publishing, and before anything empties the scratch folder."""
    path = _next(workspace, workspace.history)
    if _next(workspace, workspace.warehouse).exists():
        path.unlink(missing_ok=True)
    elif path.exists():
        replace_database(path, workspace.history)


def restore_store(connection: Connection, workspace: Workspace, tables: set[str]) -> None:
    """Makes the store from the attached `warehouse`, of whose tables those can be read."""
    path = workspace.private / "restored.duckdb"
    for leftover in workspace.private.glob(f"{path.name}*"):
        leftover.unlink()
    with _writing(connection, path):
        for name in tables.intersection(table.name for table in HISTORY_TABLES):
            connection.execute(f"INSERT INTO {name} BY NAME FROM warehouse.{name}")
        if "index_levels_history" not in tables:
            infer_level_history(connection, tables)
        if "data_quality" in tables:
            connection.execute(
                "CREATE OR REPLACE TABLE last_warnings AS FROM warehouse.data_quality"
            )
    replace_database(path, workspace.history)


@contextmanager
def _writing(connection: Connection, path: Path) -> Iterator[None]:
    """A table that this version adds starts empty, and the others keep their rows."""
    earlier = connection.sql("SELECT current_database()").fetchall()[0][0]
    attach(connection, path, "next_store", read_only=False)
    connection.execute("USE next_store")
    connection.execute(f"CREATE OR REPLACE TABLE format AS SELECT {FORMAT_VERSION} AS version")
    for table in HISTORY_TABLES:
        columns = ", ".join(f"{column.name} {column.type}" for column in table.columns)
        connection.execute(f"CREATE TABLE IF NOT EXISTS {table.name} ({columns})")
    yield
    connection.execute(f"CHECKPOINT next_store; USE {earlier}; DETACH next_store")
    flush(path)


def _next(workspace: Workspace, path: Path) -> Path:
    return workspace.scratch / path.name
