"""What `bondloom check` says about a workspace's targets."""

from bondloom.sharing.export import try_target
from bondloom.sharing.source import Selection, open_source
from bondloom.workspace import Workspace
from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import read_settings
from bondloom.workspace.toml_files import read_toml
from bondloom.workspace.words import Progress


def check_targets(workspace: Workspace, progress: Progress = lambda _: None) -> Findings:
    """A table that is not published is only a warning, since the next build may add it."""
    findings = Findings()
    for name, target in read_settings(workspace).exports.items():
        progress(f"Trying the export targets: {name}")
        file, key = read_toml(workspace.settings, workspace.settings.name), f"exports.{name}"
        try:
            try_target(workspace, target)
        except (BuildError, InputError, OSError) as error:
            findings.faults.append(file.fault(key, "an export would fail", str(error)))
        findings.warnings += (
            file.fault(key, f"{fault.file}: {fault.cause}", fault.remedy)
            for fault in _selection_faults(workspace, Selection(target.tables, target.without))
        )
    return findings


def _selection_faults(workspace: Workspace, selection: Selection) -> list[Fault]:
    if not workspace.warehouse.is_file():
        return []
    try:
        with open_source(workspace, selection):
            return []
    except InputError as error:
        return error.faults
