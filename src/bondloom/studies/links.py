"""What checking any study's references needs."""

from collections.abc import Iterable
from typing import Generic

from bondloom.inputs.rate_names import currency_in_name
from bondloom.inputs.rulebook_tables import Index
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import did_you_mean
from bondloom.workspace.findings import Findings
from bondloom.workspace.toml_files import Model, TomlFile

# The currencies of the bonds that pass an index's filters, and are in its sub-index if it is one.
_BOND_CURRENCIES = """
    WITH listed AS (
        SELECT DISTINCT mode, attribute, bond_id
        FROM raw.filters LEFT JOIN raw.bond_attributes USING (attribute, value)
        WHERE index_id = $parent
    )
    SELECT DISTINCT currency FROM raw.bonds AS bonds
    WHERE (SELECT count(*) FROM listed WHERE mode = 'include' AND bond_id = bonds.bond_id)
            = (SELECT count(DISTINCT attribute) FROM listed WHERE mode = 'include')
        AND NOT EXISTS (FROM listed WHERE mode = 'exclude' AND bond_id = bonds.bond_id)
        AND ($attribute = '' OR bond_id IN (
            SELECT bond_id FROM raw.bond_attributes WHERE attribute = $attribute AND value = $value
        ))
    ORDER BY currency"""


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

    def return_currencies(self, index_id: str, series: str) -> list[str]:
        """Those that an index's returns can be in. A series in benchmarks states none."""
        base = self.currency_of(index_id)
        if not base or series != "local":
            return [base] if base else []
        parent, attribute, value = [*index_id.split("/", 2), "", ""][:3]
        names = {"parent": parent, "attribute": attribute, "value": value}
        return [code for (code,) in self.connection.execute(_BOND_CURRENCIES, names).fetchall()]

    def rate_currency(self, name: str | None) -> str | None:
        """As rates last gives it, or else as the rate's name does."""
        query = "SELECT arg_max(currency, rate_date) FROM delivered.rates WHERE rate_name = ?"
        stated: str | None = self.connection.execute(query, [name]).fetchall()[0][0]
        if stated or not name:
            return stated
        bases = [rules.base_currency for rules in self.rulebooks.values()]
        return currency_in_name(name, [*bases, *self.delivered("bonds", "currency")])

    def check_rate(self, name: str | None, indices: Iterable[str], series: str) -> None:
        """The risk-free rate, which is to be taken from the returns of those indices."""
        known = self.delivered("rates", "rate_name")
        if name is None:
            self.warn("risk_free_rate", "there is none, so it is taken as 0", "Name one in rates.")
        elif name not in known and "rates" not in self.findings.incomplete:
            self.unknown("risk_free_rate", name, known, "a rate_name in rates")
        elif currency := self.rate_currency(name):
            for index_id in dict.fromkeys(indices):
                own = self.return_currencies(index_id, series)
                if own and currency not in own:
                    cause = (
                        f"{name} is a rate in {currency}, but the {series} returns of {index_id} "
                        f"are in {', '.join(own)}"
                    )
                    self.warn("risk_free_rate", cause, "Name a rate in the returns' currency.")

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
