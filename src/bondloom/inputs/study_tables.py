"""Reads the study files, checks what they refer to, and turns them into raw tables."""

from bondloom.database import Connection
from bondloom.errors import did_you_mean
from bondloom.inputs.findings import Findings
from bondloom.inputs.rulebook_tables import Index, store_attribute
from bondloom.inputs.toml_files import TomlFile, read_folder
from bondloom.studies.performance_settings import PerformanceStudy
from bondloom.workspace import Workspace

STUDY_KINDS = {"performance": PerformanceStudy}
_UNSUPPORTED_KINDS = ("carbon_returns", "factors", "green", "net_zero", "wealth")


def store_studies(
    connection: Connection, workspace: Workspace, indices: list[Index], findings: Findings
) -> None:
    files = read_folder(workspace, workspace.studies, findings)
    for file in files:
        kind = str(file.data.get("kind", ""))
        remedy = f"{did_you_mean(kind, STUDY_KINDS)}The kinds are: {', '.join(STUDY_KINDS)}."
        if kind in _UNSUPPORTED_KINDS:
            cause = f"this version has no {kind} study, so it was skipped"
            findings.warnings.append(file.fault("kind", cause, remedy))
        elif kind not in STUDY_KINDS:
            cause = f"{kind!r} is not a kind of study" if kind else "this required key is missing"
            findings.faults.append(file.fault("kind", cause, remedy))
        elif study := file.parse(STUDY_KINDS[kind], findings):
            settings = study.model_dump_json(exclude_none=True)
            connection.execute(
                "INSERT INTO raw.studies VALUES (?, ?, ?)", [file.id, kind, settings]
            )
            _PerformanceLinks(connection, file, study, indices, findings).store()
    findings.rows["studies"] = len(connection.table("raw.studies"))


class _PerformanceLinks:
    """The indices, series, rate and column that a performance study names."""

    def __init__(
        self,
        connection: Connection,
        file: TomlFile,
        study: PerformanceStudy,
        indices: list[Index],
        findings: Findings,
    ) -> None:
        self._connection, self._file, self._study = connection, file, study
        self._rulebooks = {index.file.id: index.rules for index in indices}
        self._findings = findings

    def store(self) -> None:
        study, file = self._study, self._file
        self._check_rate()
        if study.match_by:
            store_attribute(self._connection, file, "match_by", study.match_by, self._findings)
        if not self._currency_of(study.index):
            self._unknown("index", study.index, list(self._rulebooks), "an index")
        for benchmark in dict.fromkeys(study.benchmarks):
            is_index = self._check_benchmark(benchmark)
            row = [study.index, benchmark, is_index, study.series, study.match_by]
            self._connection.execute(
                "INSERT INTO raw.performance_pairs VALUES (?, ?, ?, ?, ?, ?, ?)",
                [file.id, *row, study.risk_free_rate],
            )

    def _currency_of(self, index_id: str) -> str | None:
        """An index's or sub-index's base currency, or None if there is no such index."""
        parent, *breakdown = index_id.split("/", 2)
        rules = self._rulebooks.get(parent)
        if rules and (not breakdown or (len(breakdown) == 2 and breakdown[0] in rules.breakdowns)):
            return rules.base_currency
        return None

    def _delivered(self, table: str, column: str) -> list[str]:
        rows = self._connection.sql(f"SELECT DISTINCT {column} FROM delivered.{table}").fetchall()
        return sorted(value for (value,) in rows if value)

    def _unknown(self, key: str, name: str, known: list[str], what: str) -> None:
        if not any(fault.file.startswith(f"indices/{name}.") for fault in self._findings.faults):
            remedy = f"{did_you_mean(name, known)}There are: {', '.join(known[:20]) or 'none'}."
            self._findings.faults.append(self._file.fault(key, f"{name!r} is not {what}", remedy))

    def _warn(self, key: str, cause: str, remedy: str) -> None:
        self._findings.warnings.append(self._file.fault(key, cause, remedy))

    def _check_rate(self) -> None:
        name, known = self._study.risk_free_rate, self._delivered("rates", "rate_name")
        if name is None:
            self._warn("risk_free_rate", "there is none, so it is taken as 0", "Name one in rates.")
        elif name not in known and "rates" not in self._findings.incomplete:
            self._unknown("risk_free_rate", name, known, "a rate_name in rates")

    def _check_benchmark(self, name: str) -> bool:
        """Whether the benchmark is an index, and not a series."""
        series = self._delivered("benchmarks", "series_id")
        own, other = self._currency_of(self._study.index), self._currency_of(name)
        if other and name in series:
            cause = f"{name!r} is both an index and a series in benchmarks"
            self._findings.faults.append(self._file.fault("benchmarks", cause, "Rename one."))
        elif not other and name not in series and "benchmarks" not in self._findings.incomplete:
            known = [*self._rulebooks, *series]
            self._unknown("benchmarks", name, known, "an index or a series in benchmarks")
        elif own and other and own != other and self._study.series != "local":
            cause = f"{name} is in {other} and the index in {own}, so their gap includes currency"
            self._warn("benchmarks", cause, "Give both the same base_currency.")
        elif not other and self._study.match_by:
            cause = f"{name} has levels but no bonds, so it gets no matched benchmark"
            self._warn("match_by", cause, "Only an index built here can be matched.")
        return bool(other)
