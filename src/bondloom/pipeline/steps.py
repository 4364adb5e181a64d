"""A build, from a workspace's files to its warehouse.

The working database records what is stale before any model runs, and forgets it only once a new
warehouse is in place. So after a failure at any point, the next build does what is left.
"""

import json
import logging
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from datetime import UTC, date, datetime

import duckdb

from bondloom.inputs.expectations.validator import Validator
from bondloom.pipeline.background import Background
from bondloom.pipeline.compute import compute
from bondloom.pipeline.job import Job, Outcome, describe_job
from bondloom.pipeline.load import load_workspace
from bondloom.pipeline.next_warehouse import NextWarehouse
from bondloom.pipeline.plan import Plan
from bondloom.pipeline.plan_cache import PlanCache
from bondloom.pipeline.preloader import preload
from bondloom.pipeline.publish import write_tables
from bondloom.pipeline.state import WorkState
from bondloom.pipeline.strict import refuse_new_warnings, unused_acceptances
from bondloom.pipeline.work import update_work
from bondloom.workspace import Workspace
from bondloom.workspace.database import (
    Connection,
    attach,
    connect_for_bulk,
    literal,
    replace_database,
)
from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.findings import Findings
from bondloom.workspace.history.record import BuildRecord, record_build
from bondloom.workspace.history.store import next_store, settle_store
from bondloom.workspace.manifest import Manifest, warehouse_stamp
from bondloom.workspace.recovery import set_aside_logs
from bondloom.workspace.settings import read_settings
from bondloom.workspace.words import Progress

log = logging.getLogger(__name__)


class BuildSteps:
    def __init__(
        self,
        workspace: Workspace,
        manifest: Manifest,
        as_of: date | None,
        full: bool,
        strict: bool,
        progress: Progress,
    ) -> None:
        self._workspace, self._manifest = workspace, manifest
        self._as_of, self._full, self._progress = as_of, full, progress
        self._started_at = datetime.now(UTC).replace(tzinfo=None)
        self._findings = Findings()
        self._settings, self._strict = read_settings(workspace), strict
        self._engine = self._settings.engine
        self._scratch, self._background = workspace.scratch, Background()

    def run(self, validator: Validator) -> Findings:
        workspace = self._workspace
        with (
            _emptied_scratch(workspace),
            closing(PlanCache(workspace.plan, self._engine.name)) as plans,
            closing(NextWarehouse(workspace, is_worth_copying=not self._full)) as warehouse,
            self._background,
        ):
            job, state = self._load(validator)
            self._progress("Loading the models")
            plan = plans.get()
            if not warehouse.start_from(state.warehouse):
                state.warehouse = None
            with connect_for_bulk(workspace.work_database, self._engine.memory_gb) as connection:
                attach(connection, warehouse.path, "warehouse", read_only=False)
                try:
                    outcome = self._compute(connection, job, plan, state)
                finally:
                    self._await_validations(validator)
                with _checkpointing(connection):
                    self._publish(connection, plan, outcome, state)
                set_aside_logs(workspace)
                replace_database(warehouse.path, workspace.warehouse)
                settle_store(workspace)
                state.settled(warehouse_stamp(workspace), job.last_day).save(connection, "work")
        return self._findings

    def _load(self, validator: Validator) -> tuple[Job, WorkState]:
        """Brings the working database's raw tables up to date."""
        workspace = self._workspace
        preloading = preload(self._background, self._manifest, self._engine)
        with connect_for_bulk(None, self._engine.memory_gb) as connection:
            connection.execute(f"SET temp_directory = {literal(str(self._scratch / 'spilled'))}")
            self._read_inputs(connection, validator)
            wait(preloading)
            job = describe_job(connection, workspace, self._engine)
            first = WorkState(
                f"{self._manifest.code} {job.place}",
                price_files=self._findings.versions["prices"],
                as_of=self._as_of,
            )
            work, numbers = workspace.work_database, self._findings.file_numbers["prices"]
            return job, update_work(connection, work, self._scratch, first, self._full, numbers)

    def _read_inputs(self, connection: Connection, validator: Validator) -> None:
        self._attach_store(connection)
        workspace, hashes = self._workspace, self._manifest.hashes
        try:
            load_workspace(
                connection,
                workspace,
                self._settings,
                self._findings,
                hashes,
                validator,
                self._as_of,
                self._progress,
                can_collect_later=True,
            )
        except InputError:
            self._keep_validations(f"refused-{self._started_at:%Y%m%dT%H%M%S}")
            raise
        finally:
            for note in self._findings.notes:
                log.info("%s", note)
            if touched := self._manifest.touched_since(workspace):
                forget = "DELETE FROM stored.passed; DELETE FROM stored.files WHERE label IN ?"
                connection.execute(forget, [touched])
                message = "changed while it was being read. Build again once it is whole."
                raise BuildError(f"{touched[0]} {message}")

    def _attach_store(self, connection: Connection) -> None:
        """The store is only a cache of the files, so one that is damaged is started again."""
        store = self._workspace.store
        try:
            if not self._full:
                return attach(connection, store, "stored", read_only=False)
        except duckdb.Error as error:
            log.warning("Reading every file again, because the store is unusable: %s", error)
        for path in store.parent.glob(f"{store.name}*"):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        return attach(connection, store, "stored", read_only=False)

    def _compute(self, connection: Connection, job: Job, plan: Plan, state: WorkState) -> Outcome:
        outcome = compute(connection, job, plan, state, self._progress, self._background)
        query = "SELECT input_table, cause, remedy FROM quality.missing_inputs ORDER BY cause"
        gaps = connection.sql(query).fetchall()
        faults = [Fault(f"inputs/{name}", *words) for name, *words in gaps]
        faults += job.own.key_faults(connection, outcome.tables) if job.own else []
        if faults:
            raise InputError(*faults)
        return outcome

    def _await_validations(self, validator: Validator) -> None:
        """Nothing is published without them, though the same checks have passed in SQL."""
        validator.collect(self._findings)
        if self._findings.faults:
            # It has those files on record as valid.
            self._workspace.store.unlink()
            self._keep_validations(f"refused-{self._started_at:%Y%m%dT%H%M%S}")
            raise InputError(*self._findings.faults)

    def _publish(
        self, connection: Connection, plan: Plan, outcome: Outcome, state: WorkState
    ) -> None:
        """Completes the next warehouse and the next history store, and lets go of their files."""
        self._progress("Publishing")
        workspace, files_read = self._workspace, self._findings.files_read
        record = BuildRecord(
            self._started_at, self._manifest, files_read, outcome.first_day, state.changes
        )
        connection.execute("USE warehouse")
        write_tables(connection, plan.tables, outcome.tables, outcome.copies)
        with next_store(connection, workspace):
            if self._strict:
                refuse_new_warnings(connection, self._settings.accept)
            build_id = record_build(connection, record)
        self._findings.notes[:0] = unused_acceptances(connection, self._settings.accept)
        connection.execute("CHECKPOINT warehouse; USE work; DETACH warehouse")
        self._keep_validations(f"build-{build_id}")

    def _keep_validations(self, name: str) -> None:
        folder = self._workspace.private / "validations"
        folder.mkdir(exist_ok=True)
        text = json.dumps(self._findings.validations, default=str)
        (folder / f"{name}.json").write_text(text, encoding="utf-8")


@contextmanager
def _checkpointing(connection: Connection) -> Iterator[None]:
    """Writes the working database's file meanwhile. Whatever that leaves undone, closing does."""
    with connection.cursor() as other, ThreadPoolExecutor(1) as pool:
        pool.submit(other.execute, "CHECKPOINT work")
        yield


@contextmanager
def _emptied_scratch(workspace: Workspace) -> Iterator[None]:
    def empty() -> None:
        settle_store(workspace)
        shutil.rmtree(workspace.scratch, ignore_errors=True)
        workspace.scratch.mkdir(exist_ok=True)

    empty()
    try:
        yield
    finally:
        empty()
