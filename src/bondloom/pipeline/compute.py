"""Brings the stale models up to date on the workspace's engine."""

from contextlib import closing
from datetime import date

from bondloom.engines.local import DuckDBEngine, Since
from bondloom.pipeline.background import Background
from bondloom.pipeline.changes import LAST_REVIEW
from bondloom.pipeline.job import Job, Outcome
from bondloom.pipeline.plan import Plan, Step
from bondloom.pipeline.runner import ModelError, Runner
from bondloom.pipeline.state import WorkState
from bondloom.workspace.database import Connection, without_query
from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.tables import PublishedTable
from bondloom.workspace.words import Progress

# The user's own columns join this model as it is published.
_BONDS = "staging.bonds"


def compute(
    connection: Connection,
    job: Job,
    plan: Plan,
    state: WorkState,
    progress: Progress,
    background: Background,
) -> Outcome:
    """The connection is to the working database, with the next warehouse attached."""
    try:
        with closing(_engine(connection, job, is_new=not state.models)) as engine:
            return _compute(engine, job, plan, state, progress, background)
    except ModelError as error:
        raise _explained(job, error) from error


def _engine(connection: Connection, job: Job, is_new: bool) -> DuckDBEngine:
    if job.engine.name == "spark":
        from bondloom.engines.spark import SparkEngine

        return SparkEngine(connection, job.workspace, job.engine, is_new)
    return DuckDBEngine(connection, job.engine)


def _compute(
    engine: DuckDBEngine,
    job: Job,
    plan: Plan,
    state: WorkState,
    progress: Progress,
    background: Background,
) -> Outcome:
    steps = plan.steps_for(job.parts)
    stored = {step.name for step in steps if engine.writes_warehouse and _is_only_published(step)}
    for name in stored:
        engine.keep_in_warehouse(name)
    missing = set() if state.warehouse else stored
    runner = Runner(
        engine, job, state.stale, state.first_new_day, state.is_settled, missing, progress
    )
    versions, own = {step.name: step.version for step in steps}, None
    if job.own:
        from bondloom.pipeline.own_runner import OwnRunner

        own = OwnRunner(runner, job.own)
        versions |= own.versions
    _begin(engine, state, versions)
    runner.run(steps, background)
    tables = [table for table in plan.tables if table.model in versions]
    if own:
        own.run(steps)
        tables += own.tables

    changed = runner.changed if state.warehouse else dict.fromkeys(versions, date.min)
    if "raw.bond_extras" in state.stale:
        changed = changed | {_BONDS: date.min}
    copies = {
        table.model: _since(table, changed[table.model])
        for table in tables
        if table.model in changed.keys() - stored
    }
    engine.fetch(copies | {"quality.missing_inputs": None})
    return Outcome(tables, copies, _first_day_computed(steps, runner))


def _is_only_published(step: Step) -> bool:
    return "published" in step.tags and step.kind != "VIEW" and step.name != _BONDS


def _begin(engine: DuckDBEngine, state: WorkState, versions: dict[str, str]) -> None:
    """Readies the engine for those models, once it is on record that they are about to run."""
    outdated = [name for name in state.models if state.models[name] != versions.get(name)]
    state.begin(versions)
    state.save(engine.connection, "work")
    engine.drop(outdated)
    for schema in sorted({name.partition(".")[0] for name in versions if name in state.stale}):
        engine.execute(f"CREATE SCHEMA IF NOT EXISTS {schema}")
    engine.send(state.stale)


def _since(table: PublishedTable, day: date) -> Since:
    return (table.dated_by, day) if table.dated_by and day > date.min else None


def _first_day_computed(steps: list[Step], runner: Runner) -> date:
    """Of bonds' figures and indices. Replacing the last day's projection does not count."""
    days = {name: day for name, day in runner.stale.items() if name != LAST_REVIEW}
    first = date.max
    for step in steps:
        day = min(days.get(name, date.max) for name in (step.name, *step.sources))
        days[step.name] = max(day, runner.changed.get(step.name, date.max))
        if step.dated_by and step.name.startswith(("bonds.bond_analytics", "indices.")):
            first = min(first, date.min if step.name in runner.missing else day)
    return first


def _explained(job: Job, error: ModelError) -> Exception:
    """A failure of the user's own models is bad input."""
    if not job.own or error.model not in job.own.labels:
        return BuildError(f"The models failed, so nothing was published.\n{error}")
    cause = without_query(error.cause).rstrip(".")
    remedy = "Correct the model, or move it out of models/."
    return InputError(Fault(job.own.labels[error.model], cause, remedy))
