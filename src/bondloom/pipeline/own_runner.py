"""Has SQLMesh evaluate a workspace's own models, which may be of any kind that it has."""

import logging
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any
from unittest.mock import patch

from sqlglot import exp
from sqlmesh.core.dialect import parse
from sqlmesh.core.model import load_sql_based_models
from sqlmesh.core.snapshot import DeployabilityIndex, Snapshot, SnapshotChangeCategory
from sqlmesh.core.snapshot.evaluator import SnapshotEvaluator
from sqlmesh.utils.date import to_date

from bondloom.inputs.schema import EARLIEST_DATE, LATEST_DATE
from bondloom.pipeline.catalogue import describe_model
from bondloom.pipeline.own_models import OwnModels
from bondloom.pipeline.plan import Step, on_days
from bondloom.pipeline.project import macros_in_force, read_audits
from bondloom.pipeline.runner import ModelError, Runner, blaming, require_none
from bondloom.workspace.tables import PublishedTable

log = logging.getLogger(__name__)


class OwnRunner:
    def __init__(self, runner: Runner, own: OwnModels) -> None:
        self._runner, self._adapter = runner, runner.engine.adapter
        self._evaluator = SnapshotEvaluator(self._adapter)
        with macros_in_force():
            models = {m.fqn: m for name in own.texts for m in self._load(name, own.texts[name])}
        graph = {name: model.depends_on - {name} for name, model in models.items()}
        try:
            order = [name for name in TopologicalSorter(graph).static_order() if name in models]
        except CycleError as error:
            names = [plain_name(name) for name in error.args[1]]
            raise ModelError(names[0], f"it reads itself: {' -> '.join(names)}") from None
        self._snapshots = {name: Snapshot.from_node(models[name], nodes=models) for name in order}
        for snapshot in self._snapshots.values():
            snapshot.categorize_as(SnapshotChangeCategory.BREAKING)

    @property
    def versions(self) -> dict[str, str]:
        return {plain_name(name): str(each.version) for name, each in self._snapshots.items()}

    @property
    def tables(self) -> list[PublishedTable]:
        return [describe_model(s.model) for s in self._snapshots.values() if not s.is_embedded]

    def run(self, steps: list[Step]) -> None:
        """`steps` are ours, which have run."""
        runner = self._runner
        read = {plain_name(name) for s in self._snapshots.values() for name in s.model.depends_on}
        for step in (step for step in steps if step.kind == "EMBEDDED" and step.name in read):
            runner.engine.define(step.name, on_days(step.query, EARLIEST_DATE, LATEST_DATE))
        for snapshot in self._snapshots.values():
            name, sources = plain_name(snapshot.name), map(plain_name, snapshot.model.depends_on)
            day = runner.first_stale_day(name, list(sources), snapshot.is_incremental)
            # A user's model may read a file, or anything else that we cannot watch.
            runner.changed[name] = day = day or date.max
            if not (
                snapshot.is_embedded or (snapshot.is_incremental and day > runner.job.last_day)
            ):
                runner.progress(f"Building models: {name}")
                with blaming(name), macros_in_force():
                    self._evaluate(snapshot, day if snapshot.is_incremental else date.min)

    def _load(self, name: str, text: str) -> Iterator[Any]:
        start = self._runner.job.first_day.isoformat()
        # SQLMesh would parse the SQL as Jinja, to find macros that we lack, and fail on LIKE '{%'.
        with blaming(name), patch("sqlmesh.utils.jinja.extract_call_names", return_value=[]):
            models = load_sql_based_models(
                parse(text, default_dialect="duckdb"),
                lambda _: {"gateway": self._runner.engine.dialect},
                path=Path(name),
                module_path=Path(__file__),
                dialect="duckdb",
                defaults={"dialect": "duckdb", "start": start, "optimize_query": False},
                audit_definitions=read_audits(),
                default_catalog=self._adapter.default_catalog,
            )
            for model in (model for model in models if model.enabled):
                model.validate_definition()
                yield model

    def _evaluate(self, snapshot: Snapshot, since: date) -> None:
        table = snapshot.table_name()
        self._adapter.create_schema(exp.to_table(table).db)
        name = plain_name(snapshot.name)
        if self._runner.stale.get(name) == date.min and snapshot.is_materialized:
            # An earlier model of the same text may have left its rows.
            self._adapter.drop_table(table)
        if since > (first := self._first_day(snapshot)):
            snapshot.add_interval(first, since - timedelta(1))
        if snapshot.is_incremental and not self._adapter.table_exists(table):
            everywhere = DeployabilityIndex.all_deployable()
            self._evaluator.create_snapshot(snapshot, self._snapshots, everywhere, set(), set())
        for number, when in enumerate(self._batches(snapshot)):
            self._evaluator.evaluate(snapshot, batch_index=number, **when)
            results = self._evaluator.audit(snapshot, **when)
            for each in (each for each in results if each.count and not each.blocking):
                log.warning("%s: audit %s failed on %s rows", name, each.audit.name, each.count)
            require_none((each.audit.name, each.count or 0) for each in results if each.blocking)
        self._adapter.create_schema(snapshot.model.schema_name)
        self._adapter.create_view(snapshot.name, exp.select("*").from_(table))

    def _first_day(self, snapshot: Snapshot) -> date:
        """A model that reads rates, say, can start before the first price."""
        return to_date(snapshot.model.start or self._runner.job.first_day)

    def _batches(self, snapshot: Snapshot) -> Iterator[dict[str, Any]]:
        """The days that are not done, as the model's own start, cron, lookback and size have it."""
        job, model = self._runner.job, snapshot.model
        now = job.last_day + timedelta(1)
        spans: Sequence[tuple[Any, Any]] = [(job.first_day, job.last_day)]
        if snapshot.is_incremental:
            spans = snapshot.missing_intervals(
                self._first_day(snapshot), job.last_day, execution_time=now
            )
        size = model.batch_size or len(spans) or 1
        for batch in (spans[n : n + size] for n in range(0, len(spans), size)):
            days = {"start": batch[0][0], "end": batch[-1][1], "execution_time": now}
            yield {"snapshots": self._snapshots, **days}


def plain_name(quoted: str) -> str:
    """A table's schema and name, without its catalog."""
    return ".".join(quoted.replace('"', "").split(".")[-2:])
