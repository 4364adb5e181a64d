"""Runs the SQLMesh models and their audits on a working database."""

import glob
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from sqlmesh import Context
from sqlmesh.core import constants
from sqlmesh.core.console import NoopConsole, get_console, set_console
from sqlmesh.utils.errors import SQLMeshError

from bondloom.errors import BuildError
from bondloom.pipeline.sqlmesh_config import NO_DATA_DAY, make_config
from bondloom.resources import PROJECT_FOLDERS, code_hash, project_root


@dataclass
class _Reporter(NoopConsole):
    """Passes on SQLMesh's progress, and keeps the failures that it would only print."""

    progress: Callable[[str], None]
    failures: list[str]
    total: int = 0
    started: int = 0

    def start_evaluation_progress(self, batched_intervals: Any, *args: Any, **kwargs: Any) -> None:
        self.total, self.started = len(batched_intervals), 0

    def start_snapshot_evaluation_progress(self, snapshot: Any, audit_only: bool = False) -> None:
        self.started += 1
        self.progress(f"Building models: {snapshot.model.name} ({self.started}/{self.total})")

    def log_failed_models(self, errors: Any) -> None:
        for error in errors:
            name = error.node.snapshot_name.replace('"', "").partition(".")[2]
            self.failures.append(f"{name}: {error.__cause__}")


def run_models(
    database: Path,
    private: Path,
    last_day: date | None,
    restate_from: date | None,
    parts: list[str],
    progress: Callable[[str], None],
) -> None:
    """Builds every day up to `last_day`, or only those from `restate_from`."""
    progress("Loading the models")
    reporter, previous_console = _Reporter(progress, []), get_console()
    set_console(reporter)
    # Forking a process in which DuckDB has started threads can deadlock.
    constants.MAX_FORK_WORKERS = 1
    project = _install_project(private)
    config = make_config(database, parts, is_build=True)
    context = Context(paths=glob.escape(str(project)), config=config)
    try:
        # Left to itself, SQLMesh would mark the empty days up to today as done.
        context.plan(
            start=restate_from,
            restate_models=["*"] if restate_from else None,
            execution_time=(last_day or NO_DATA_DAY) + timedelta(1),
            skip_tests=True,
            skip_linter=True,
            auto_apply=True,
            no_prompts=True,
        )
    except SQLMeshError as error:
        reasons = "\n".join(reporter.failures) or str(error)
        raise BuildError(f"The models failed, so nothing was published.\n{reasons}") from error
    finally:
        context.close()
        set_console(previous_console)


def _install_project(private: Path) -> Path:
    """SQLMesh cannot load a project from site-packages, so each workspace gets a copy."""
    project = private / "project"
    stamp = project / "code_hash"
    if not stamp.exists() or stamp.read_text() != code_hash():
        shutil.rmtree(project, ignore_errors=True)
        for name in PROJECT_FOLDERS:
            skipped = shutil.ignore_patterns("__pycache__")
            shutil.copytree(project_root() / name, project / name, ignore=skipped)
        stamp.write_text(code_hash())
    return project
