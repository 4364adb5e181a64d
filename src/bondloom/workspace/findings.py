"""What reading a workspace turned up."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from bondloom.workspace.errors import Fault

_OTHER_ROW = re.compile(r"duplicate of (.+?) row (\d+)(?= \()")


class Origin(NamedTuple):
    """A sheet or a block of a file. Its row n is stored as row `start` + n of the file."""

    start: int
    table: str
    place: str
    # Its headings, where they are not the columns' names.
    headings: dict[str, str]


@dataclass
class Findings:
    """Faults stop a build. Warnings are published with it. Notes say what was tidied."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The rows that each table has, and the rows of each file that had to be read this time.
    rows: dict[str, int] = field(default_factory=dict)
    # For each table, what tells each of its files from another version of it.
    versions: dict[str, dict[str, str]] = field(default_factory=dict)
    files_read: dict[str, int] = field(default_factory=dict)
    # For each table, the number under which each file's rows are stored.
    file_numbers: dict[str, dict[str, int]] = field(default_factory=dict)
    # Each file's sheets and blocks, in the order of their rows.
    origins: dict[str, list[Origin]] = field(default_factory=dict)
    # For a file's column, the quoted cells that a fault covers already; "" stands for all.
    reported: dict[tuple[str, str], set[str]] = field(default_factory=dict)
    # Tables with a file that could not be read, against which nothing else can be checked.
    incomplete: set[str] = field(default_factory=set)
    # For a table whose files were taken for the user's own, their faults if a study needs it.
    passed_over: dict[str, list[Fault]] = field(default_factory=dict)
    # Whether SQL has found a row that Great Expectations is likely to refuse.
    has_suspects: bool = False
    # Great Expectations' results, a batch to each.
    validations: list[dict[str, Any]] = field(default_factory=list)

    def origin_of(self, fault: Fault) -> Origin | None:
        origins = self.origins.get(fault.file, [])
        after = bisect_left(origins, fault.row or 0, key=lambda origin: origin.start)
        return origins[after - 1] if after else None

    def locate(self, fault: Fault) -> Fault:
        """A fault in a stored row, with the sheet, row and heading that the file itself has."""
        origin = self.origin_of(fault)
        if origin is None or fault.row is None:
            return fault
        cause = fault.cause
        if match := _OTHER_ROW.match(cause):
            other = self.locate(Fault(match[1], "", "", int(match[2])))
            cause = f"duplicate of {other.file} row {other.row}{cause[match.end() :]}"
        column = origin.headings.get(str(fault.column), fault.column)
        row = fault.row - origin.start
        return replace(fault, file=origin.place, cause=cause, row=row, column=column)

    def is_news(self, fault: Fault) -> bool:
        """False for a cell's fault that only follows from a fault of its whole column."""
        covered = self.reported.get((fault.file, str(fault.column)), ())
        return "" not in covered and fault.cause.partition(" is not a valid")[0] not in covered
