"""Reads the study files, checks what they refer to, and turns them into raw tables."""

from bondloom.database import Connection
from bondloom.errors import did_you_mean
from bondloom.inputs.findings import Findings
from bondloom.inputs.rulebook_tables import Index
from bondloom.inputs.studies.performance import PerformanceLinks
from bondloom.inputs.studies.sovereigns import SovereignLinks
from bondloom.inputs.toml_files import Section, read_folder
from bondloom.studies.performance_settings import PerformanceStudy
from bondloom.studies.sovereign_settings import CarbonReturnsStudy, NetZeroStudy
from bondloom.workspace import Workspace

STUDY_KINDS: dict[str, type[Section]] = {
    "performance": PerformanceStudy,
    "net_zero": NetZeroStudy,
    "carbon_returns": CarbonReturnsStudy,
}
_UNSUPPORTED_KINDS = ("factors", "green", "wealth")


def store_studies(
    connection: Connection, workspace: Workspace, indices: list[Index], findings: Findings
) -> None:
    for file in read_folder(workspace, workspace.studies, findings):
        kind = str(file.data.get("kind", ""))
        remedy = f"{did_you_mean(kind, STUDY_KINDS)}The kinds are: {', '.join(STUDY_KINDS)}."
        if kind in _UNSUPPORTED_KINDS:
            cause = f"this version has no {kind} study, so it was skipped"
            findings.warnings.append(file.fault("kind", cause, remedy))
        elif kind not in STUDY_KINDS:
            cause = f"{kind!r} is not a kind of study" if kind else "this required key is missing"
            findings.faults.append(file.fault("kind", cause, remedy))
        elif study := file.parse(STUDY_KINDS[kind], findings):
            row = [file.id, kind, study.model_dump_json(exclude_none=True)]
            connection.execute("INSERT INTO raw.studies VALUES (?, ?, ?)", row)
            if isinstance(study, PerformanceStudy):
                PerformanceLinks(connection, file, indices, findings).store(study)
            elif isinstance(study, NetZeroStudy | CarbonReturnsStudy):
                SovereignLinks(connection, file, indices, findings).store(study)
    findings.rows["studies"] = len(connection.table("raw.studies"))
