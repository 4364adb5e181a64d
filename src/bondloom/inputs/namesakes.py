"""Tells a user's own files from those of an input table that came later and took their name."""

from pathlib import Path

from bondloom.inputs.headers import Headings, column_name
from bondloom.inputs.reader import FileReader
from bondloom.inputs.schema import Table
from bondloom.reading.formats import Wanted, open_sheets, suffix_of
from bondloom.workspace import Workspace, files_under
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import Description, Settings


def pass_over_namesake(
    table: Table, entry: Path, workspace: Workspace, settings: Settings, findings: Findings
) -> bool:
    """True, with a warning, if no file at `entry` is meant as the table."""
    files = {workspace.label(path): path for path in files_under(entry)}
    meant = (
        _is_meant(table, path, label, settings.for_file(label)) for label, path in files.items()
    )
    if not files or any(meant):
        return False
    required = ", ".join(column.name for column in table.columns if column.required)
    cause = f"does not have the columns of {table.name} ({required}), so it was not read"
    remedy = "Move it out of inputs, or describe it under [files] in bondloom.toml."
    findings.warnings.append(Fault(workspace.label(entry), cause, remedy))
    for label, path in [each for each in files.items() if suffix_of(each[1])][:1]:
        reader = FileReader(table, path, label, settings.for_file(label))
        next(reader.parts(), None)
        findings.passed_over[table.name] = reader.findings.faults
    return True


def _is_meant(table: Table, path: Path, label: str, description: Description) -> bool:
    """So is one that is broken, or has all the table's own names but one: those are slips."""
    if description.tables or description.columns or description.values:
        return True
    headings = Headings(table, description)
    try:
        return bool(suffix_of(path)) and any(
            not headings.missing(headings.match(sheet.header, label, None)[0])
            or len(set(table.names).difference(map(column_name, sheet.header))) <= 1
            for sheet in open_sheets(path, label, description, Wanted(headings.fit))
        )
    except InputError:
        return True
