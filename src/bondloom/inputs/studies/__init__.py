"""Reads the study files, checks what they refer to, and turns them into raw tables."""

from typing import Any

from bondloom.database import Connection
from bondloom.errors import did_you_mean
from bondloom.inputs.findings import Findings
from bondloom.inputs.rulebook_tables import Index
from bondloom.inputs.studies.performance import PerformanceLinks
from bondloom.inputs.studies.research import FactorLinks, GreenLinks, WealthLinks
from bondloom.inputs.studies.sovereigns import SovereignLinks
from bondloom.inputs.toml_files import Section, read_folder
from bondloom.studies.factor_settings import FactorStudy
from bondloom.studies.green_settings import GreenStudy
from bondloom.studies.performance_settings import PerformanceStudy
from bondloom.studies.sovereign_settings import CarbonReturnsStudy, NetZeroStudy
from bondloom.studies.wealth_settings import WealthStudy
from bondloom.workspace import Workspace

# Each kind's keys, and the Links class that stores them.
_KINDS: dict[str, tuple[type[Section], Any]] = {
    "performance": (PerformanceStudy, PerformanceLinks),
    "net_zero": (NetZeroStudy, SovereignLinks),
    "carbon_returns": (CarbonReturnsStudy, SovereignLinks),
    "factors": (FactorStudy, FactorLinks),
    "green": (GreenStudy, GreenLinks),
    "wealth": (WealthStudy, WealthLinks),
}
STUDY_KINDS = {kind: settings for kind, (settings, _) in _KINDS.items()}


def store_studies(
    connection: Connection, workspace: Workspace, indices: list[Index], findings: Findings
) -> None:
    for file in read_folder(workspace, workspace.studies, findings):
        kind = str(file.data.get("kind", ""))
        if kind not in _KINDS:
            cause = f"{kind!r} is not a kind of study" if kind else "this required key is missing"
            remedy = f"{did_you_mean(kind, _KINDS)}The kinds are: {', '.join(_KINDS)}."
            findings.faults.append(file.fault("kind", cause, remedy))
            continue
        settings, links = _KINDS[kind]
        if study := file.parse(settings, findings):
            row = [file.id, kind, study.model_dump_json(exclude_none=True)]
            connection.execute("INSERT INTO raw.studies VALUES (?, ?, ?)", row)
            links(connection, file, indices, findings).store(study)
    findings.rows["studies"] = len(connection.table("raw.studies"))
