"""Finds each table's files in `inputs/`."""

import re
from pathlib import Path

from bondloom.errors import Fault, did_you_mean
from bondloom.inputs.findings import Findings
from bondloom.inputs.formats import SUFFIXES, suffix_of
from bondloom.inputs.tables import TABLES
from bondloom.workspace import Workspace, files_under, visible_entries


def find_files(workspace: Workspace, findings: Findings) -> dict[str, list[Path]]:
    """Each table's files by name, with 9 before 10. No other file is passed over in silence."""
    files: dict[str, list[Path]] = {table.name: [] for table in TABLES}
    for entry in visible_entries(workspace.inputs):
        name = entry.name.lower().partition(".")[0]
        if name not in files:
            remedy = f"{did_you_mean(name, files)}The tables are: {', '.join(files)}."
            cause = "is not the name of an input table, so it was not read"
            findings.warnings.append(Fault(workspace.label(entry), cause, remedy))
            continue
        for path in files_under(entry):
            if suffix_of(path):
                files[name].append(path)
            else:
                remedy = f"Save it as one of {', '.join(SUFFIXES)}, or move it out of inputs."
                findings.faults.append(Fault(workspace.label(path), "cannot be read", remedy))
                findings.incomplete.add(name)
    return {name: sorted(paths, key=_natural_order) for name, paths in files.items()}


def _natural_order(path: Path) -> list[str]:
    return [
        part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", path.as_posix())
    ]
