"""Reads the study files, checks what they refer to, and turns them into raw tables."""

from bondloom.inputs.rulebook_tables import Index
from bondloom.studies.portfolios import warn_of_unused_portfolios
from bondloom.studies.registry import KINDS
from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import did_you_mean
from bondloom.workspace.findings import Findings
from bondloom.workspace.toml_files import read_folder


def store_studies(
    connection: Connection, workspace: Workspace, indices: list[Index], findings: Findings
) -> None:
    for file in read_folder(workspace, workspace.studies, findings):
        kind = str(file.data.get("kind", ""))
        if kind not in KINDS:
            cause = f"{kind!r} is not a kind of study" if kind else "this required key is missing"
            remedy = f"{did_you_mean(kind, KINDS)}The kinds are: {', '.join(KINDS)}."
            findings.faults.append(file.fault("kind", cause, remedy))
            continue
        if study := file.parse(KINDS[kind].settings, findings):
            row = [file.id, kind, study.model_dump_json(exclude_none=True)]
            connection.execute("INSERT INTO raw.studies VALUES (?, ?, ?)", row)
            KINDS[kind].links(connection, file, indices, findings).store(study)
    warn_of_unused_portfolios(connection, findings)
    findings.rows["studies"] = len(connection.table("raw.studies"))
