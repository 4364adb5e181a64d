"""Runs the stale SQLMesh models, and their audits."""

import glob
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from sqlmesh import Context
from sqlmesh.core import constants
from sqlmesh.core.config import Config
from sqlmesh.core.config.connection import BaseDuckDBConnectionConfig
from sqlmesh.core.console import NoopConsole, get_console, set_console
from sqlmesh.core.snapshot import Snapshot
from sqlmesh.utils.concurrency import NodeExecutionFailedError
from sqlmesh.utils.date import to_timestamp
from sqlmesh.utils.errors import SQLMeshError

from bondloom.inputs.schema import EARLIEST_DATE, LATEST_DATE
from bondloom.pipeline.sqlmesh_config import NO_DATA_DAY


class ModelError(Exception):
    """`causes` are by the name of the model that failed, which is empty if that is unknown."""

    def __init__(self, causes: dict[str, str]) -> None:
        self.causes = causes
        super().__init__("\n".join(f"{name or 'SQLMesh'}: {text}" for name, text in causes.items()))


@dataclass
class _Reporter(NoopConsole):
    """Passes on SQLMesh's progress, and keeps the failures that it would only print."""

    progress: Callable[[str], None]
    failures: dict[str, str] = field(default_factory=dict)
    total: int = 0
    started: int = 0

    def start_evaluation_progress(self, batched_intervals: Any, *args: Any, **kwargs: Any) -> None:
        self.total, self.started = len(batched_intervals), 0

    def start_snapshot_evaluation_progress(self, snapshot: Any, audit_only: bool = False) -> None:
        self.started += 1
        self.progress(f"Building models: {snapshot.model.name} ({self.started}/{self.total})")

    def log_failed_models(self, errors: list[NodeExecutionFailedError[Any]]) -> None:
        for error in errors:
            name = getattr(error.node, "snapshot_name", None) or error.node.name
            self.failures[plain_name(name)] = str(error.__cause__).partition("\n\tat ")[0]


def plain_name(quoted: str) -> str:
    """A table's schema and name, without its catalog."""
    return ".".join(quoted.replace('"', "").split(".")[-2:])


@contextmanager
def open_models(
    project: Path, config: Config, load: bool, progress: Callable[[str], None]
) -> Iterator["Models"]:
    """Without `load`, the models come from SQLMesh's state, which is seconds quicker."""
    reporter, previous_console = _Reporter(progress), get_console()
    set_console(reporter)
    # Forking a process in which DuckDB has started threads can deadlock.
    constants.MAX_FORK_WORKERS = 1
    # Macros left over from another workspace would give the models other fingerprints.
    for name in [name for name in sys.modules if name.partition(".")[0] == "macros"]:
        del sys.modules[name]
    context = None
    try:
        context = Context(paths=glob.escape(str(project)), config=config, load=False)
        if load:
            context.load()
        yield Models(context, load)
    except SQLMeshError as error:
        raise ModelError(reporter.failures or {"": str(error)}) from error
    finally:
        if context:
            context.close()
        # Or the next build in this process would get this one's closed connection.
        BaseDuckDBConnectionConfig._data_file_to_adapter.clear()
        set_console(previous_console)


class Models:
    def __init__(self, context: Context, is_loaded: bool) -> None:
        self.context = context
        found = context.snapshots if is_loaded else context.scheduler("prod").snapshots
        self.snapshots: dict[str, Snapshot] = {plain_name(s.name): s for s in found.values()}

    def spread(self, stale: Mapping[str, date]) -> dict[str, date]:
        """Each model at or below a stale table, with the earliest day that reaches it."""
        days: dict[str, date | None] = {}

        def day_of(name: str) -> date | None:
            if name not in days:
                sources = self.snapshots[name].model.depends_on if name in self.snapshots else ()
                found = [stale.get(name), *(day_of(plain_name(each)) for each in sources)]
                days[name] = min(filter(None, found), default=None)
            return days[name]

        return {name: day for name in self.snapshots if (day := day_of(name))}

    def is_daily(self, name: str) -> bool:
        return self.snapshots[name].is_incremental

    def forget(self, days: Mapping[str, date]) -> None:
        """Marks the daily models as not done from their days, and the others as not done at all."""
        state, end, removals = self.context.state_sync, to_timestamp(LATEST_DATE), []
        # A model whose rows a change leaves alone inherits those of the one in production.
        production = state.get_environment("prod")
        for each in (*self.snapshots.values(), *(production.snapshots if production else ())):
            if (name := plain_name(each.name)) in days and each.version:
                first = max(days[name], EARLIEST_DATE) if self.is_daily(name) else EARLIEST_DATE
                if first < LATEST_DATE:
                    removals.append((each, (to_timestamp(first), end)))
        state.remove_intervals(removals, remove_shared_versions=True)

    def plan(self, last_day: date | None) -> None:
        """Puts the loaded models into production, and computes every day that is not done."""
        has_past = self.context.state_sync.nodes_exist(s.name for s in self.snapshots.values())
        self.context.plan(
            execution_time=_day_after(last_day),
            run=True,
            skip_tests=True,
            skip_linter=True,
            auto_apply=True,
            no_prompts=True,
        )
        if has_past:
            # A model that came back would otherwise find its old rows, and take them as done.
            self.context.run_janitor(ignore_ttl=True)

    def run(self, names: Collection[str], last_day: date | None) -> None:
        """Computes what is not done of those models."""
        # A view is always up to date, and needs a turn only for its audits.
        chosen = (self.snapshots[name] for name in names)
        status = self.context.scheduler("prod").run(
            "prod",
            execution_time=_day_after(last_day),
            selected_snapshots={s.name for s in chosen if not s.is_view or s.model.audits},
        )
        if status.is_failure:
            raise SQLMeshError("A model failed.")
        self.context.state_sync.compact_intervals()


def _day_after(last_day: date | None) -> date:
    """Left to itself, SQLMesh would mark the empty days up to today as done."""
    return (last_day or NO_DATA_DAY) + timedelta(1)
