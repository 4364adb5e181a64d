"""Reads and validates a whole workspace into a database."""

from collections.abc import Callable
from datetime import date

from bondloom.database import Connection
from bondloom.errors import InputError
from bondloom.inputs.calendar_checks import check_calendars
from bondloom.inputs.cross_checks import check_across_tables
from bondloom.inputs.discovery import find_files
from bondloom.inputs.findings import Findings
from bondloom.inputs.raw import store_inputs
from bondloom.inputs.reader import read_table
from bondloom.inputs.rulebook_tables import read_rulebooks, store_rulebooks
from bondloom.inputs.study_tables import store_studies
from bondloom.inputs.tables import TABLES
from bondloom.workspace import Workspace


def load_workspace(
    connection: Connection,
    workspace: Workspace,
    as_of: date | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Findings:
    """Fills the `raw` schema, or raises with every fault that was found."""
    # Great Expectations takes seconds to import.
    progress("Reading and validating")
    from bondloom.inputs.validation import Validator

    findings = Findings()
    files = find_files(workspace, findings)
    validator = Validator(connection, findings)
    connection.execute("CREATE SCHEMA delivered")
    for table in TABLES:
        progress(f"Reading and validating: {table.name}")
        read_table(connection, workspace, table, files[table.name], findings)
        validator.validate(table)
    store_inputs(connection, as_of)

    indices = read_rulebooks(workspace, findings)
    store_rulebooks(connection, indices, findings)
    findings.rows_read["rulebooks"] = len(indices)
    store_studies(connection, workspace, indices, findings)
    check_calendars(connection, indices, findings)
    check_across_tables(connection, indices, as_of, findings)
    if findings.faults:
        raise InputError(*findings.faults)
    for warning in findings.warnings:
        row = [warning.file, str(warning)]
        connection.execute("INSERT INTO raw.input_warnings VALUES (?, ?)", row)
    return findings
