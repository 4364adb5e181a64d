"""Reads and validates a whole workspace into a database."""

from collections.abc import Mapping
from datetime import date

from bondloom.inputs.checks.across_tables import check_across_tables
from bondloom.inputs.checks.calendars import check_calendars
from bondloom.inputs.checks.future_dates import check_future_dates
from bondloom.inputs.descriptions import check_descriptions, idle_keys
from bondloom.inputs.discovery import find_files
from bondloom.inputs.duplicates import distinct_rows, is_newly_read
from bondloom.inputs.expectations.batches import batches_to_check
from bondloom.inputs.expectations.validator import Validator
from bondloom.inputs.omissions import Omissions
from bondloom.inputs.raw import store_inputs, store_needs, store_spans
from bondloom.inputs.rulebook_tables import read_rulebooks, store_rulebooks
from bondloom.inputs.store import Store
from bondloom.inputs.tables import PRICES, TABLES
from bondloom.studies.files import store_studies
from bondloom.studies.raw import raw_definitions
from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import Settings
from bondloom.workspace.words import Progress

_FRESH_SCHEMAS = """DROP SCHEMA IF EXISTS raw CASCADE; DROP SCHEMA IF EXISTS delivered CASCADE;
                    CREATE SCHEMA delivered"""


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
    check_descriptions(workspace, settings)
    files = find_files(workspace, findings, settings)
    store = Store(connection, workspace, settings, hashes, findings)
    own_columns = {}
    for table in TABLES:
        progress(f"Reading and validating: {table.name}")
        own_columns[table] = store.refresh(table, files[table.name])
    if not findings.faults:
        findings.warnings += idle_keys(workspace, settings, store.used)
    omissions = Omissions(connection, settings, findings, store.broken_rows, store.row_counts)
    unread, warnings, notes = findings.faults[:], findings.warnings[:], findings.notes[:]

    def fill_schemas(validates: bool) -> list[Fault]:
        """Makes `delivered` and `raw` afresh, and gives the faults that lie across rows."""
        findings.faults, findings.warnings, findings.notes = unread[:], warnings[:], notes[:]
        connection.execute(_FRESH_SCHEMAS)
        for table in TABLES:
            rows = distinct_rows(connection, table, own_columns[table], settings, findings)
            omissions.leave_out(table, rows)
            new = [label for label in findings.versions[table.name] if label in findings.files_read]
            if validates:
                is_sound = store.has_only_grown(table)
                for batch in batches_to_check(connection, table, new, is_sound, findings):
                    validator.submit(table.name, batch, omissions.can_set_aside(table))
        _fill_raw(connection, workspace, store.has_earlier_spans(), as_of, findings)
        findings.warnings[len(warnings) :] = map(
            findings.locate, findings.warnings[len(warnings) :]
        )
        return findings.faults[len(unread) :]

    across = fill_schemas(validates=True)
    validator.finish()
    findings.faults = []
    if unread or across or findings.has_suspects or not can_collect_later:
        validator.collect(findings)
    in_rows = omissions.set_aside(list(filter(findings.is_news, findings.faults)))
    # A row that is set aside can end another's fault, or bring one about.
    count = 0
    while True:
        if omissions.count == count:
            across = omissions.set_aside(across)
        if omissions.count == count or omissions.over_the_limit():
            break
        count, across = omissions.count, fill_schemas(validates=False)
    located = map(findings.locate, (*across, *in_rows))
    findings.faults = list(dict.fromkeys((*unread, *located, *omissions.over_the_limit())))
    if findings.faults:
        raise InputError(*findings.faults)
    omissions.publish()
    findings.warnings = list(dict.fromkeys(findings.warnings))
    findings.notes = list(dict.fromkeys(findings.notes))
    store.commit(keeps_spans=not as_of)
    store_needs(connection)
    thresholds = settings.warnings.model_dump()
    connection.execute("INSERT INTO raw.thresholds BY NAME SELECT unnest(?)", [thresholds])
    for warning in findings.warnings:
        row = [warning.file, str(warning)]
        connection.execute("INSERT INTO raw.input_warnings VALUES (?, ?)", row)


def _fill_raw(
    connection: Connection,
    workspace: Workspace,
    has_earlier_spans: bool,
    as_of: date | None,
    findings: Findings,
) -> None:
    connection.execute(";".join(raw_definitions()))
    store_inputs(connection, as_of)
    has_spans = has_earlier_spans and not as_of
    store_spans(connection, is_newly_read(PRICES, findings) if has_spans else None)
    indices = read_rulebooks(workspace, findings)
    store_rulebooks(connection, indices, findings)
    findings.rows["rulebooks"] = len(indices)
    store_studies(connection, workspace, indices, findings)
    check_calendars(connection, indices, findings)
    check_across_tables(connection, indices, as_of, findings)
    check_future_dates(connection, findings)
