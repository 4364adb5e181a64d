"""Finds each table's files in `inputs/`."""

from pathlib import Path

from bondloom.errors import Fault, did_you_mean
from bondloom.inputs.findings import Findings
from bondloom.inputs.formats import SUFFIXES, suffix_of
from bondloom.inputs.tables import TABLES
from bondloom.workspace import Workspace

_NOTES = (".md", ".example")


def is_hidden(path: Path) -> bool:
    """Dot files, and the lock and backup files that editors and file managers leave."""
    name = path.name
    return name.startswith((".", "~$")) or name.endswith("~") or name.lower() == "thumbs.db"


def find_files(workspace: Workspace, findings: Findings) -> dict[str, list[Path]]:
    """Each table's files in name order. No other file is passed over in silence."""
    files: dict[str, list[Path]] = {table.name: [] for table in TABLES}
    for entry in visible_entries(workspace.inputs):
        name = entry.name.lower().partition(".")[0]
        if name not in files:
            remedy = f"{did_you_mean(name, files)}The tables are: {', '.join(files)}."
            cause = "is not the name of an input table, so it was not read"
            findings.warnings.append(Fault(workspace.label(entry), cause, remedy))
            continue
        for path in _walk(entry):
            if suffix_of(path):
                files[name].append(path)
            else:
                remedy = f"Save it as one of {', '.join(SUFFIXES)}, or move it out of inputs."
                findings.faults.append(Fault(workspace.label(path), "cannot be read", remedy))
                findings.incomplete.add(name)
    return files


def visible_entries(folder: Path) -> list[Path]:
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in paths if not is_hidden(path) and path.suffix.lower() not in _NOTES]


def _walk(path: Path) -> list[Path]:
    return (
        [file for entry in visible_entries(path) for file in _walk(entry)]
        if path.is_dir()
        else [path]
    )
