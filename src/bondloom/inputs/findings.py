"""What reading a workspace turned up."""

from dataclasses import dataclass, field

from bondloom.errors import Fault


@dataclass
class Findings:
    """Faults stop a build; warnings are shown and published with it."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    rows_read: dict[str, int] = field(default_factory=dict)
    # Tables with a file that could not be read, against which nothing else can be checked.
    incomplete: set[str] = field(default_factory=set)
