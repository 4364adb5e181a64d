"""Brings the stale models up to date on the workspace's engine."""

from collections.abc import Callable
from contextlib import closing
from datetime import date

from bondloom.engines.local import DuckDBEngine, Since
from bondloom.errors import BuildError, Fault, InputError
from bondloom.inputs.raw import RAW_TABLES
from bondloom.pipeline.catalogue import describe_model, published_tables
from bondloom.pipeline.changes import LAST_REVIEW
from bondloom.pipeline.job import Job, Outcome
from bondloom.pipeline.models import ModelError, Models, open_models
from bondloom.pipeline.project import install_project
from bondloom.pipeline.sqlmesh_config import make_config
from bondloom.pipeline.state import WorkState


def compute(
    job: Job, state: WorkState, needs_plan: bool, progress: Callable[[str], None]
) -> Outcome:
    progress("Loading the models")
    project = job.workspace.private / "project"
    if needs_plan or not project.is_dir():
        install_project(project, job.own.files if job.own else {})
    try:
        with closing(_engine(job)) as engine:
            engine.send(state.stale)
            config = make_config(engine, job.first_day, job.parts)
            with open_models(project, config, needs_plan, progress) as models:
                outcome = _outcome(job, state, models)
                models.forget(outcome.stale)
                if needs_plan:
                    models.plan(job.last_day)
                else:
                    models.run(outcome.stale, job.last_day)
            engine.fetch(_to_fetch(outcome, is_update=bool(state.warehouse)))
    except ModelError as error:
        raise _explained(job, error) from error
    return outcome


def _engine(job: Job) -> DuckDBEngine:
    if job.engine.name == "spark":
        from bondloom.engines.spark import SparkEngine

        return SparkEngine(job.workspace, job.engine)
    return DuckDBEngine(job.workspace.work_database, job.engine)


def _outcome(job: Job, state: WorkState, models: Models) -> Outcome:
    own = job.own.labels if job.own else {}
    tables = [table for table in published_tables() if table.model in models.snapshots]
    snapshots = (models.snapshots[name] for name in own if name in models.snapshots)
    tables += (describe_model(each.model) for each in snapshots if not each.is_embedded)
    # A user's model may read a file, or anything else that we cannot watch.
    stale = models.spread(dict.fromkeys(own, date.max) | state.stale)
    if all(state.stale.get(f"raw.{name}") == date.min for name in RAW_TABLES):
        return Outcome(tables, stale, None)
    by_inputs = models.spread({name: d for name, d in state.stale.items() if name != LAST_REVIEW})
    # A model that is new to this database has every day to do.
    by_inputs |= {name: date.min for name, each in models.snapshots.items() if not each.intervals}
    names = (name for name in by_inputs if name.startswith(("bonds.", "indices.")))
    days = (by_inputs[name] for name in names if models.is_daily(name))
    return Outcome(tables, stale, min(days, default=date.max))


def _to_fetch(outcome: Outcome, is_update: bool) -> dict[str, Since]:
    wanted: dict[str, Since] = {"quality.missing_inputs": None}
    for table in outcome.tables:
        # The user's own columns may have changed, so bonds is published every time.
        if not is_update or table.name == "bonds":
            wanted[table.model] = None
        elif day := outcome.stale.get(table.model):
            wanted[table.model] = (table.dated_by, day) if table.dated_by else None
    return wanted


def _explained(job: Job, error: ModelError) -> Exception:
    """A failure of the user's own models is bad input."""
    labels = job.own.labels if job.own else {}
    if not labels or not set(error.causes) <= {"", *labels}:
        return BuildError(f"The models failed, so nothing was published.\n{error}")
    remedy = "Correct the model, or move it out of models/."
    return InputError(
        *(
            Fault(
                labels.get(name, "models"),
                " ".join(text.partition("\n\nLINE")[0].split()).rstrip("."),
                remedy,
            )
            for name, text in error.causes.items()
        )
    )
