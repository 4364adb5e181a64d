"""A check that needs more than one row, as a query."""

import re
from dataclasses import dataclass

from bondloom.inputs.reader import FILE, ROW
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import Fault
from bondloom.workspace.findings import Findings

SOURCE = f'checked."{FILE}", checked."{ROW}"'


@dataclass(frozen=True)
class CrossCheck:
    """`rows` selects SOURCE from a delivered table `AS checked`, and values that fill `cause`."""

    column: str
    rows: str
    cause: str
    remedy: str
    is_warning: bool = False

    def run(self, connection: Connection, findings: Findings) -> None:
        """Not if there is nothing to check, or a table that it reads could not be read whole."""
        (checked,) = re.findall(r"delivered\.(\w+) AS checked", self.rows)
        read = re.findall(r"(?:delivered|raw)\.(\w+)", self.rows)
        if not findings.rows[checked] or findings.incomplete.intersection(read):
            return
        found = findings.warnings if self.is_warning else findings.faults
        for file, row, *values in connection.sql(self.rows).fetchall():
            found.append(Fault(file, self.cause.format(*values), self.remedy, row, self.column))
