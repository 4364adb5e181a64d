"""Whose a target is. Each exported table or workbook has a stamp that names its workspace.

A copy inherits every file, so the stamp is made of what is around them: the path, the machine's
name and the folder's inode number. The path must match, and one of the other two. A container has
a new name at each run, and a restored folder a new number, but a copy on another machine has both.
"""

import hashlib
import os
import socket
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from pathlib import Path

from bondloom.workspace import Workspace
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.target_names import cut
from bondloom.workspace.words import printable

_OUTSIDE = "-"
_REMEDY = (
    "If this workspace has moved from there, add --take-over to the build or export, once. "
    "If it is a copy, name another target, or build with --no-export."
)


@dataclass(frozen=True)
class Stamp:
    """`place` is where the target is within the workspace. All but `label` are digests."""

    path: str = ""
    host: str = ""
    inode: str = ""
    place: str = _OUTSIDE
    label: str = "an unknown place"

    @classmethod
    def read(cls, text: str) -> "Stamp":
        parts = text.split(" ", 4)
        return cls(*parts) if len(parts) == 5 else cls()

    def __str__(self) -> str:
        return " ".join(astuple(self))

    def is_same_workspace(self, other: "Stamp") -> bool:
        # A target within the workspace was copied or moved along with it.
        return self.place == other.place != _OUTSIDE or (
            self.path == other.path and (self.host == other.host or self.inode == other.inode)
        )


@dataclass(frozen=True)
class Claim:
    """One workspace's right to write to one target."""

    stamp: Stamp
    take_over: bool

    @classmethod
    def of(cls, workspace: Workspace, path: Path | None, take_over: bool = False) -> "Claim":
        """`path` is the target's, if it is on disk."""
        root, host = workspace.root.resolve(), socket.gethostname()
        place = _digest(path.relative_to(root)) if path and path.is_relative_to(root) else _OUTSIDE
        # A workbook's property holds 255 characters.
        label = printable(f"{root} on {host}")
        label = label if len(label.encode()) <= 180 else cut(label, 180, "utf-8", "...")
        stamp = Stamp(_digest(root), _digest(host), _digest(root.stat().st_ino), place, label)
        return cls(stamp, take_over)

    def check(self, target: str, found: Iterable[str | None]) -> list[str]:
        """Raises, or gives notes, if what would be replaced or removed has another's stamp.

        What has none was written by 0.1.0, and goes to the first workspace that exports to it.
        """
        stamps = (Stamp.read(text) for text in found if text is not None)
        others = sorted(
            {stamp.label for stamp in stamps if not self.stamp.is_same_workspace(stamp)}
        )
        if not others:
            return []
        where = " and at ".join(others)
        if self.take_over:
            return [f"Taken over from the workspace at {where}."]
        cause = f"belongs to another workspace, at {where}, and was left as it is"
        raise InputError(Fault(target, cause, _REMEDY))


def _digest(value: object) -> str:
    return hashlib.sha256(os.fsencode(str(value))).hexdigest()[:16]
