"""Finds each table's files in `inputs/`."""

import re
from collections.abc import Iterator
from pathlib import Path

from bondloom.inputs.namesakes import pass_over_namesake
from bondloom.inputs.tables import TABLES
from bondloom.inputs.tables.funds import COUNTRY_HOLDINGS, HOLDINGS, ISSUER_FACTS
from bondloom.reading.formats import SUFFIXES, suffix_of
from bondloom.reading.names import backup_mark, natural_order, words_of
from bondloom.workspace import Workspace, files_under, visible_entries
from bondloom.workspace.errors import Fault, did_you_mean, nearest
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import Settings

# Release 0.1.0 left files of these names alone, so a workspace may have some of its own.
_LATER_TABLES = {table.name: table for table in (HOLDINGS, COUNTRY_HOLDINGS, ISSUER_FACTS)}


def find_files(
    workspace: Workspace, findings: Findings, settings: Settings | None = None
) -> dict[str, list[Path]]:
    """Each table's files by name, with 9 before 10. No other file is passed over in silence."""
    files: dict[str, list[Path]] = {table.name: [] for table in TABLES}
    settings = settings or Settings()

    def tables_of(path: Path) -> list[str]:
        return settings.for_file(workspace.label(path)).tables if settings.files else []

    for entry in _entries(workspace, workspace.inputs, findings):
        name = entry.name.lower().partition(".")[0]
        if name not in files and not any(map(tables_of, files_under(entry))):
            cause = "is not the name of an input table, so it was not read"
            findings.warnings.append(Fault(workspace.label(entry), cause, _place_for(entry)))
            continue
        later = _LATER_TABLES.get(name)
        if later and pass_over_namesake(later, entry, workspace, settings, findings):
            continue
        for path in _files(workspace, entry, findings):
            label, tables = workspace.label(path), set(tables_of(path) or {name} & files.keys())
            if not tables:
                cause = (
                    "is in no table's folder, and no pattern gives its table, so it was not read"
                )
                remedy = "Widen the pattern in bondloom.toml, or move the file."
                findings.warnings.append(Fault(label, cause, remedy))
            elif suffix_of(path):
                for table in tables:
                    files[table].append(path)
            else:
                remedy = f"Save it as one of {', '.join(SUFFIXES)}, or move it out of inputs."
                findings.faults.append(Fault(label, "cannot be read", remedy))
                findings.incomplete |= tables
    return {
        name: sorted(paths, key=lambda path: natural_order(path.as_posix()))
        for name, paths in files.items()
    }


def _entries(workspace: Workspace, folder: Path, findings: Findings) -> Iterator[Path]:
    """A folder's entries, less those that a word of their name marks as backups."""
    for entry in visible_entries(folder):
        if mark := backup_mark(entry.name):
            cause = f"has {mark!r} in its name, so it was taken for a backup and not read"
            remedy = "Move it out of inputs, or rename it if it should be read."
            findings.warnings.append(Fault(workspace.label(entry), cause, remedy))
        else:
            yield entry


def _files(workspace: Workspace, path: Path, findings: Findings) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    for entry in _entries(workspace, path, findings):
        yield from _files(workspace, entry, findings)


def _place_for(entry: Path) -> str:
    """The remedy for a name that is no table's. prices_2024.csv belongs in the folder of prices."""
    names, stem = [table.name for table in TABLES], entry.name.lower().partition(".")[0]
    words = f"_{'_'.join(words_of(entry.name))}_"
    named = max((name for name in names if f"_{name}_" in words), key=len, default=None)
    meant = named or nearest(re.sub(r"[\W\d_]+$", "", stem), names, cutoff=0.8)
    if meant:
        question = "" if named else f"Did you mean {meant}? "
        return f"{question}If it holds {meant}, move it into inputs/{meant}/."
    return (
        f"{did_you_mean(stem, names)}Move it into its table's folder, such as inputs/prices/, "
        'or give its table under [files] in bondloom.toml, as table = "prices". '
        f"The tables are: {', '.join(names)}."
    )
