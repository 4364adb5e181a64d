"""What an export did, as data and in words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from bondloom.workspace.errors import BuildError
from bondloom.workspace.words import counted


@dataclass
class Exported:
    """`target` never holds a password. `files` are those written, if the target is on disk."""

    target: str
    build_id: int | None
    rows: dict[str, int]
    files: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class ExportError(BuildError):
    """Some of a workspace's targets failed. The others, in `exported`, were refreshed."""

    def __init__(self, message: str, exported: list[Exported]) -> None:
        super().__init__(message)
        self.exported = exported


def export_lines(exports: Iterable[Exported]) -> Iterator[str]:
    for export in exports:
        tables, rows = counted(len(export.rows), "table"), counted(sum(export.rows.values()), "row")
        build = "" if export.build_id is None else f" of build {export.build_id}"
        yield f"Exported {tables}{build}, with {rows}, to {export.target}."
        yield from (f"  {note}" for note in export.notes)
