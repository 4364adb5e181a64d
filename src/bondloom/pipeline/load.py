"""Reads and validates a whole workspace into a database."""

from collections.abc import Mapping
from datetime import date

from bondloom.inputs.checks.across_tables import check_across_tables
from bondloom.inputs.checks.calendars import check_calendars
from bondloom.inputs.checks.future_dates import check_future_dates
from bondloom.inputs.discovery import find_files
from bondloom.inputs.duplicates import deliver, is_newly_read
from bondloom.inputs.expectations.batches import batches_to_check
from bondloom.inputs.expectations.validator import Validator
from bondloom.inputs.raw import store_inputs, store_needs, store_spans
from bondloom.inputs.rulebook_tables import read_rulebooks, store_rulebooks
from bondloom.inputs.store import Store
from bondloom.inputs.tables import PRICES, TABLES
from bondloom.studies.files import store_studies
from bondloom.studies.raw import raw_definitions
from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import InputError
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import Settings
from bondloom.workspace.words import Progress


def load_workspace(
    connection: Connection,
    workspace: Workspace,
    settings: Settings,
    findings: Findings,
    hashes: Mapping[str, str],
    validator: Validator,
    as_of: date | None = None,
    progress: Progress = lambda _: None,
    can_collect_later: bool = False,
) -> None:
    """Fills the `raw` schema, or raises with every fault that was found.

    The connection has a schema `stored`, where files with the same `hashes` need no new reading.
    With `can_collect_later`, a delivery that is clean in SQL does not wait for the validator.
    """
    files = find_files(workspace, findings)
    store = Store(connection, workspace, settings, hashes, findings)
    connection.execute("CREATE SCHEMA delivered")
    for table in TABLES:
        progress(f"Reading and validating: {table.name}")
        labels = [workspace.label(path) for path in files[table.name]]
        own_columns = store.refresh(table, files[table.name])
        later_file_wins = settings.duplicates == "later_file_wins"
        deliver(connection, table, labels, own_columns, later_file_wins, findings)
        new_files = [label for label in labels if label in findings.files_read]
        old_are_sound = store.has_only_grown(table)
        for batch in batches_to_check(connection, table, new_files, old_are_sound, findings):
            validator.submit(table.name, batch)
    connection.execute(";".join(raw_definitions()))
    store_inputs(connection, as_of)
    has_spans = store.has_earlier_spans() and not as_of
    store_spans(connection, is_newly_read(PRICES, findings) if has_spans else None)

    indices = read_rulebooks(workspace, findings)
    store_rulebooks(connection, indices, findings)
    findings.rows["rulebooks"] = len(indices)
    store_studies(connection, workspace, indices, findings)
    check_calendars(connection, indices, findings)
    check_across_tables(connection, indices, as_of, findings)
    check_future_dates(connection, findings)
    validator.finish()
    if findings.faults or findings.has_suspects or not can_collect_later:
        validator.collect(findings)
    if findings.faults:
        raise InputError(*findings.faults)
    store.commit(keeps_spans=not as_of)
    store_needs(connection)
    thresholds = settings.warnings.model_dump()
    connection.execute("INSERT INTO raw.thresholds BY NAME SELECT unnest(?)", [thresholds])
    for warning in findings.warnings:
        row = [warning.file, str(warning)]
        connection.execute("INSERT INTO raw.input_warnings VALUES (?, ?)", row)
