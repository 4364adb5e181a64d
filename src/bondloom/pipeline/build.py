"""The two things that can be done with a workspace: check it, and build it."""

import time
from contextlib import closing
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from bondloom.inputs.expectations.validator import Validator
from bondloom.workspace import Workspace
from bondloom.workspace.database import connect_for_bulk
from bondloom.workspace.findings import Findings
from bondloom.workspace.history.store import settle_store
from bondloom.workspace.manifest import Manifest, published_stamps
from bondloom.workspace.migrations import migrate
from bondloom.workspace.notices import give_notice, take_notices
from bondloom.workspace.recovery import recover, set_aside_logs, shows_damage
from bondloom.workspace.words import Progress


@dataclass(frozen=True)
class BuildResult:
    """`findings` is None if nothing was new, and so nothing was done."""

    findings: Findings | None
    seconds: float
    # What had to be mended in the workspace, in words.
    notices: list[str]


def check(workspace: Workspace, progress: Progress = lambda _: None) -> Findings:
    """Validates the inputs, rulebooks, studies and models, and writes nothing in the workspace."""
    progress("Reading and validating")
    with closing(Validator()) as validator, TemporaryDirectory() as folder:
        validator.start()
        from bondloom.pipeline.job import describe_job
        from bondloom.pipeline.load import load_workspace
        from bondloom.workspace.settings import read_settings

        findings, settings = Findings(), read_settings(workspace)
        engine = settings.engine
        with connect_for_bulk(Path(folder) / "inputs.duckdb", engine.memory_gb) as connection:
            connection.execute("CREATE SCHEMA stored")
            load_workspace(
                connection, workspace, settings, findings, {}, validator, progress=progress
            )
            describe_job(connection, workspace, engine)
    return findings


def build(
    workspace: Workspace,
    as_of: date | None = None,
    full: bool = False,
    progress: Progress = lambda _: None,
    strict: bool = False,
) -> BuildResult:
    started = time.monotonic()
    with workspace.locked():
        settle_store(workspace)
        set_aside_logs(workspace)
        migrate(workspace)
        try:
            findings = _build(workspace, as_of, full, strict, progress)
        except Exception as error:
            if not shows_damage(error):
                raise
            give_notice(workspace, "A database was damaged, so everything was built again.")
            findings = _build(workspace, as_of, True, strict, progress)
        return BuildResult(findings, time.monotonic() - started, take_notices(workspace))


def _build(
    workspace: Workspace, as_of: date | None, full: bool, strict: bool, progress: Progress
) -> Findings | None:
    last, findings = None if full else Manifest.load(workspace), None
    is_untouched = last and last.published == published_stamps(workspace)
    if not (is_untouched or recover(workspace, strict)):
        last = None
    manifest = Manifest.take(workspace, as_of, last)
    if not (last and manifest.gives_same_warehouse_as(last)):
        progress("Reading and validating")
        with closing(Validator()) as validator:
            if not last or manifest.has_new_inputs_since(last):
                validator.start()
            # This takes a second to import, which a night with nothing new does not spend.
            from bondloom.pipeline.steps import BuildSteps

            steps = BuildSteps(workspace, manifest, as_of, full, strict, progress)
            findings = steps.run(validator)
    manifest.save(workspace)
    return findings
