"""What checking any study's references needs."""

from typing import Generic

from bondloom.inputs.rulebook_tables import Index
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import did_you_mean
from bondloom.workspace.findings import Findings
from bondloom.workspace.toml_files import Model, TomlFile


class Links(Generic[Model]):
    def __init__(
        self, connection: Connection, file: TomlFile, indices: list[Index], findings: Findings
    ) -> None:
        self.connection, self.file, self.findings = connection, file, findings
        self.rulebooks = {index.file.id: index.rules for index in indices}

    def store(self, study: Model) -> None:
        """Checks what the study names, and fills its raw tables. One may need neither."""

    def delivered(self, table: str, column: str, having: str = "true") -> list[str]:
        """A column's distinct values, in the rows where `having` is not NULL."""
        query = f"SELECT DISTINCT {column} FROM delivered.{table} WHERE ({having}) IS NOT NULL"
        return sorted(value for (value,) in self.connection.sql(query).fetchall() if value)

    def insert(self, table: str, **row: object) -> None:
        statement = f"INSERT INTO raw.{table} BY NAME SELECT unnest(?)"
        self.connection.execute(statement, [{"study_id": self.file.id, **row}])

    def refuse(self, key: str, cause: str, remedy: str) -> None:
        self.findings.faults.append(self.file.fault(key, cause, remedy))

    def warn(self, key: str, cause: str, remedy: str) -> None:
        self.findings.warnings.append(self.file.fault(key, cause, remedy))

    def unknown(self, key: str, name: str, known: list[str], what: str) -> None:
        """Refuses a name, unless it is that of a rulebook whose own faults are reported."""
        if not any(fault.file.startswith(f"indices/{name}.") for fault in self.findings.faults):
            remedy = f"{did_you_mean(name, known)}There are: {', '.join(known[:20]) or 'none'}."
            self.refuse(key, f"{name!r} is not {what}", remedy)

    def currency_of(self, index_id: str) -> str | None:
        """An index's or sub-index's base currency, or None if there is no such index."""
        parent, *breakdown = index_id.split("/", 2)
        rules = self.rulebooks.get(parent)
        if rules and (not breakdown or (len(breakdown) == 2 and breakdown[0] in rules.breakdowns)):
            return rules.base_currency
        return None

    def check_rate(self, name: str | None) -> None:
        known = self.delivered("rates", "rate_name")
        if name is None:
            self.warn("risk_free_rate", "there is none, so it is taken as 0", "Name one in rates.")
        elif name not in known and "rates" not in self.findings.incomplete:
            self.unknown("risk_free_rate", name, known, "a rate_name in rates")

    def check_levels(self, key: str, name: str) -> bool:
        """Whether the name is that of one index, or of one series in benchmarks."""
        series, is_index = self.delivered("benchmarks", "series_id"), bool(self.currency_of(name))
        if is_index and name in series:
            self.refuse(key, f"{name!r} is both an index and a series in benchmarks", "Rename one.")
        elif not is_index and name not in series and "benchmarks" not in self.findings.incomplete:
            self.unknown(
                key, name, [*self.rulebooks, *series], "an index or a series in benchmarks"
            )
        return is_index != (name in series)
