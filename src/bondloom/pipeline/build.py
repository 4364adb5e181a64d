"""The two things that can be done with a workspace: check it, and build it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from bondloom.database import connect
from bondloom.inputs.findings import Findings
from bondloom.pipeline.manifest import Manifest
from bondloom.workspace import Workspace

Progress = Callable[[str], None]


@dataclass(frozen=True)
class BuildResult:
    """`findings` is None if nothing was new, and so nothing was done."""

    findings: Findings | None
    seconds: float


def check(workspace: Workspace, progress: Progress = lambda _: None) -> Findings:
    """Validates the inputs, rulebooks and studies, and writes nothing in the workspace."""
    progress("Reading and validating")
    from bondloom.inputs.load import load_workspace

    findings = Findings()
    with TemporaryDirectory() as folder, connect(Path(folder) / "inputs.duckdb") as connection:
        connection.execute("CREATE SCHEMA stored")
        load_workspace(connection, workspace, findings, hashes={}, progress=progress)
    return findings


def build(
    workspace: Workspace,
    as_of: date | None = None,
    full: bool = False,
    progress: Progress = lambda _: None,
) -> BuildResult:
    started, findings = time.monotonic(), None
    with workspace.locked():
        last = None if full else Manifest.load(workspace)
        manifest = Manifest.take(workspace, as_of, last)
        if not (last and manifest.gives_same_warehouse_as(last)):
            progress("Reading and validating")
            # This takes seconds to import, which a night with nothing new does not spend.
            from bondloom.pipeline.steps import BuildSteps

            findings = BuildSteps(workspace, manifest, as_of, full, progress).run()
        manifest.save(workspace)
    return BuildResult(findings, time.monotonic() - started)
