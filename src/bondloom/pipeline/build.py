"""A build, from a workspace's files to its warehouse.

All work happens on copies in a scratch folder. Only when the audits have passed do they replace
the working database and the warehouse, so a failure at any point leaves both whole.
"""

import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from bondloom.database import Connection, attach, connect
from bondloom.errors import Fault, InputError
from bondloom.inputs.findings import Findings
from bondloom.inputs.load import load_workspace
from bondloom.inputs.raw import price_span, study_kinds
from bondloom.pipeline.changes import raw_table_names, restatement_start
from bondloom.resources import code_hash
from bondloom.workspace import Workspace

Progress = Callable[[str], None]


@dataclass(frozen=True)
class BuildResult:
    rows_read: dict[str, int]
    # The first day that was computed again, or None if all were.
    restated_from: date | None
    seconds: float


def check(workspace: Workspace, progress: Progress = lambda _: None) -> Findings:
    """Validates the inputs and rulebooks, and writes nothing in the workspace."""
    with TemporaryDirectory() as folder, connect(Path(folder) / "inputs.duckdb") as connection:
        return load_workspace(connection, workspace, progress=progress)


def build(
    workspace: Workspace,
    as_of: date | None = None,
    full: bool = False,
    progress: Progress = lambda _: None,
) -> BuildResult:
    started = time.monotonic()
    with workspace.locked(), _scratch_folder(workspace) as scratch:
        inputs, work = scratch / "inputs.duckdb", scratch / workspace.work_database.name
        with connect(inputs) as connection:
            findings = load_workspace(connection, workspace, as_of, progress)
            span = price_span(connection)
            tables = raw_table_names(connection)
            kinds = study_kinds(connection)
            models_id = " ".join([code_hash(), *kinds])
            restate_from = None if full else _first_changed_day(connection, workspace, models_id)
        if restate_from:
            shutil.copyfile(workspace.work_database, work)
        _load_raw_tables(inputs, tables, work, models_id)

        # Imported late, so that bad input is reported without waiting for SQLMesh.
        from bondloom.pipeline.models import run_models
        from bondloom.pipeline.publish import replace_durably, write_warehouse
        from bondloom.pipeline.sqlmesh_config import NO_DATA_DAY

        last_day = span[1] if span else NO_DATA_DAY
        run_models(work, workspace.private, last_day, restate_from, kinds, progress)
        _refuse_missing_inputs(work)

        progress("Publishing")
        warehouse = scratch / workspace.warehouse.name
        write_warehouse(work, warehouse)
        replace_durably(work, workspace.work_database)
        replace_durably(warehouse, workspace.warehouse)
    return BuildResult(findings.rows_read, restate_from, time.monotonic() - started)


@contextmanager
def _scratch_folder(workspace: Workspace) -> Iterator[Path]:
    parent = workspace.private / "scratch"
    shutil.rmtree(parent, ignore_errors=True)
    parent.mkdir()
    # A new name each time, because SQLMesh keeps one connection for each path in a process.
    with TemporaryDirectory(dir=parent) as folder:
        yield Path(folder)


def _first_changed_day(connection: Connection, workspace: Workspace, models_id: str) -> date | None:
    """None if there is no earlier build that these models can carry on from."""
    try:
        attach(connection, workspace.work_database, "previous")
        if connection.sql("FROM previous.main.built_by").fetchall() != [(models_id,)]:
            return None
        return restatement_start(connection, "previous.raw", "raw")
    except duckdb.Error:
        return None


def _load_raw_tables(inputs: Path, tables: list[str], work: Path, models_id: str) -> None:
    with connect(work) as connection:
        attach(connection, inputs, "inputs")
        connection.execute("CREATE SCHEMA IF NOT EXISTS raw")
        for name in tables:
            connection.execute(f"CREATE OR REPLACE TABLE raw.{name} AS FROM inputs.raw.{name}")
        connection.execute("CREATE OR REPLACE TABLE built_by AS SELECT ? AS models", [models_id])


def _refuse_missing_inputs(work: Path) -> None:
    with connect(work) as connection:
        query = "SELECT input_table, cause, remedy FROM quality.missing_inputs ORDER BY cause"
        rows = connection.sql(query).fetchall()
    if rows:
        raise InputError(*(Fault(f"inputs/{name}", cause, remedy) for name, cause, remedy in rows))
