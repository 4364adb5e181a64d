"""What reading a workspace turned up."""

from dataclasses import dataclass, field
from typing import Any

from bondloom.workspace.errors import Fault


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
    # The number under which each file's rows are stored.
    file_numbers: dict[str, int] = field(default_factory=dict)
    # Tables with a file that could not be read, against which nothing else can be checked.
    incomplete: set[str] = field(default_factory=set)
    # Whether SQL has found a row that Great Expectations is likely to refuse.
    has_suspects: bool = False
    # Great Expectations' results, a batch to each.
    validations: list[dict[str, Any]] = field(default_factory=list)
