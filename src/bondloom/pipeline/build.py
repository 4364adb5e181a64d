"""The two things that can be done with a workspace: check it, and build it."""

import time
from contextlib import closing
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from bondloom.database import connect_for_bulk
from bondloom.inputs.findings import Findings
from bondloom.inputs.validator import Validator
from bondloom.pipeline.manifest import Manifest
from bondloom.terminal import Progress
from bondloom.workspace import Workspace


@dataclass(frozen=True)
class BuildResult:
    """`findings` is None if nothing was new, and so nothing was done."""

    findings: Findings | None
    seconds: float


def check(workspace: Workspace, progress: Progress = lambda _: None) -> Findings:
    """Validates the inputs, rulebooks, studies and models, and writes nothing in the workspace."""
    progress("Reading and validating")
    with closing(Validator()) as validator, TemporaryDirectory() as folder:
        validator.start()
        from bondloom.inputs.load import load_workspace
        from bondloom.inputs.settings import read_settings
        from bondloom.pipeline.job import describe_job

        findings, engine = Findings(), read_settings(workspace).engine
        with connect_for_bulk(Path(folder) / "inputs.duckdb", engine.memory_gb) as connection:
            connection.execute("CREATE SCHEMA stored")
            load_workspace(connection, workspace, findings, {}, validator, progress=progress)
            describe_job(connection, workspace, engine)
    return findings


def build(
    workspace: Workspace,
    as_of: date | None = None,
    full: bool = False,
    progress: Progress = lambda _: None,
) -> BuildResult:
    started, findings = time.monotonic(), None
    with workspace.locked(), closing(Validator()) as validator:
        last = None if full else Manifest.load(workspace)
        manifest = Manifest.take(workspace, as_of, last)
        if not (last and manifest.gives_same_warehouse_as(last)):
            progress("Reading and validating")
            if not last or manifest.has_new_inputs_since(last):
                validator.start()
            # This takes a second to import, which a night with nothing new does not spend.
            from bondloom.pipeline.steps import BuildSteps

            findings = BuildSteps(workspace, manifest, as_of, full, progress).run(validator)
        manifest.save(workspace)
    return BuildResult(findings, time.monotonic() - started)
