"""A build, from a workspace's files to its warehouse.

The models run on a copy of the working database, in a scratch folder. Only when the audits have
passed do the copies replace the real files, so a failure at any point leaves both whole.
"""

import json
import logging
import shutil
from collections.abc import Callable
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from bondloom.database import Connection, attach, connect, literal
from bondloom.errors import BuildError, Fault, InputError
from bondloom.inputs.findings import Findings
from bondloom.inputs.load import load_workspace
from bondloom.inputs.raw import price_span, raw_table_names
from bondloom.pipeline.changes import Change, find_changes, first_day_to_build
from bondloom.pipeline.manifest import Manifest
from bondloom.pipeline.parts import parts_in_use
from bondloom.workspace import Workspace

log = logging.getLogger(__name__)


class BuildSteps:
    def __init__(
        self,
        workspace: Workspace,
        manifest: Manifest,
        as_of: date | None,
        full: bool,
        progress: Callable[[str], None],
    ) -> None:
        self._workspace, self._manifest = workspace, manifest
        self._as_of, self._full, self._progress = as_of, full, progress
        self._started_at = datetime.now(UTC).replace(tzinfo=None)
        self._findings = Findings()
        self._changes: list[Change] = []
        self._first_day: date | None = None

    def run(self) -> Findings:
        parent = self._workspace.private / "scratch"
        shutil.rmtree(parent, ignore_errors=True)
        parent.mkdir()
        # A new name each time, because SQLMesh keeps one connection for each path in a process.
        with TemporaryDirectory(dir=parent) as folder:
            inputs, work = Path(folder, "inputs.duckdb"), Path(folder, "work.duckdb")
            with connect(inputs) as connection:
                self._read_inputs(connection)
                span, parts = price_span(connection), parts_in_use(connection)
                models_id = " ".join([self._manifest.code, *parts])
                self._compare_with_last_build(connection, models_id)
            if self._first_day:
                shutil.copyfile(self._workspace.work_database, work)
            load_raw_tables(inputs, work, models_id)
            # Imported late, so that bad input is reported without waiting for SQLMesh.
            from bondloom.pipeline.models import run_models

            last_day, private = span[1] if span else None, self._workspace.private
            run_models(work, private, last_day, self._first_day, parts, self._progress)
            _refuse_missing_inputs(work)
            self._publish(work)
        return self._findings

    def _read_inputs(self, connection: Connection) -> None:
        self._attach_store(connection)
        workspace, hashes = self._workspace, self._manifest.hashes
        try:
            load_workspace(
                connection, workspace, self._findings, hashes, self._as_of, self._progress
            )
        except InputError:
            self._keep_validations(f"refused-{self._started_at:%Y%m%dT%H%M%S}")
            raise
        finally:
            for note in self._findings.notes:
                log.info("%s", note)
            if touched := self._manifest.touched_since(workspace):
                connection.execute("DELETE FROM stored.files WHERE label IN ?", [touched])
                message = "changed while it was being read. Build again once it is whole."
                raise BuildError(f"{touched[0]} {message}")

    def _attach_store(self, connection: Connection) -> None:
        """The store is only a cache of the files, so one that is damaged is started again."""
        store = self._workspace.store
        statement = f"ATTACH {literal(str(store))} AS stored"
        try:
            if not self._full:
                connection.execute(statement)
                return
        except duckdb.Error as error:
            log.warning("Reading every file again, because the store is unusable: %s", error)
        for path in store.parent.glob(f"{store.name}*"):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        connection.execute(statement)

    def _compare_with_last_build(self, connection: Connection, models_id: str) -> None:
        try:
            attach(connection, self._workspace.work_database, "previous")
            self._changes = find_changes(connection, "previous.raw")
            is_same_code = connection.sql("FROM previous.built_by").fetchall() == [(models_id,)]
            if is_same_code and not self._full:
                self._first_day = first_day_to_build(connection, "previous.raw", self._changes)
        except duckdb.Error as error:
            log.info("There is no earlier build to carry on from: %s", error)
        for change in self._changes:
            log.info("From %s: %s", change.first_day, change.words)

    def _publish(self, work: Path) -> None:
        from bondloom.pipeline.history import BuildRecord, record_build
        from bondloom.pipeline.publish import replace_database, write_tables

        self._progress("Publishing")
        workspace, files_read = self._workspace, self._findings.files_read
        warehouse = work.with_name(workspace.warehouse.name)
        record = BuildRecord(
            self._started_at, self._manifest, files_read, self._first_day, self._changes
        )
        with connect(warehouse) as connection:
            write_tables(connection, work)
            build_id = record_build(connection, record, workspace.warehouse, work.parent)
            connection.execute("CHECKPOINT")
        self._keep_validations(f"build-{build_id}")
        # In this order, a kill between the two only makes the next build do the same work again.
        replace_database(warehouse, workspace.warehouse)
        replace_database(work, workspace.work_database)

    def _keep_validations(self, name: str) -> None:
        folder = self._workspace.private / "validations"
        folder.mkdir(exist_ok=True)
        text = json.dumps(self._findings.validations, default=str)
        (folder / f"{name}.json").write_text(text, encoding="utf-8")


def load_raw_tables(inputs: Path, work: Path, models_id: str) -> None:
    with connect(inputs, read_only=True) as connection:
        tables = raw_table_names(connection)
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
        connection.execute("CHECKPOINT")
    if rows:
        raise InputError(*(Fault(f"inputs/{name}", cause, remedy) for name, cause, remedy in rows))
