"""What a build was made from, so that the next can tell quickly whether anything is new."""

import hashlib
import json
import time
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path

from bondloom.workspace import Workspace, files_under, limits
from bondloom.workspace.resources import code_hash
from bondloom.workspace.sealed_files import read_sealed, write_sealed

# A file written again within one tick of the file system's clock keeps its times.
_CLOCK_TICK_NS = 2 * 10**9


@dataclass(frozen=True)
class Manifest:
    code: str
    as_of: str | None
    taken_ns: int
    hashes: dict[str, str]
    stamps: dict[str, list[int]]
    warehouse: list[int]
    # The stamps of the warehouse and the store, which change with any write, move or copy.
    published: list[list[int]]

    @classmethod
    def take(cls, workspace: Workspace, as_of: date | None, last: "Manifest | None") -> "Manifest":
        """Hashes the workspace's files, but for those that are untouched since `last`."""
        taken_ns, hashes, stamps = time.time_ns(), {}, {}
        folders = [workspace.inputs, workspace.indices, workspace.studies, workspace.models]
        roots = [*folders, workspace.settings]
        for path in (file for root in roots if root.exists() for file in files_under(root)):
            label = workspace.label(path)
            stamps[label] = _stamp(path)
            is_untouched = last and last._vouches_for(label, stamps[label])
            hashes[label] = last.hashes[label] if last and is_untouched else _hash(path)
        day = as_of.isoformat() if as_of else None
        published = (warehouse_stamp(workspace), published_stamps(workspace))
        return cls(code_hash(), day, taken_ns, hashes, stamps, *published)

    @classmethod
    def load(cls, workspace: Workspace) -> "Manifest | None":
        try:
            return cls(**json.loads(read_sealed(workspace.manifest)))
        except (ValueError, TypeError):
            return None

    def save(self, workspace: Workspace) -> None:
        """Call once the warehouse that these files give is in place."""
        now = {"warehouse": warehouse_stamp(workspace), "published": published_stamps(workspace)}
        write_sealed(workspace.manifest, json.dumps(asdict(self) | now).encode())

    def gives_same_warehouse_as(self, last: "Manifest") -> bool:
        fields = ("code", "as_of", "hashes", "warehouse")
        return all(getattr(self, name) == getattr(last, name) for name in fields)

    def has_new_inputs_since(self, last: "Manifest") -> bool:
        new = self.hashes.items() - last.hashes.items()
        return any(label.startswith("inputs/") for label, _ in new)

    def touched_since(self, workspace: Workspace) -> list[str]:
        """The files that have been written to, or removed, since they were hashed."""
        now = {label: _stamp(workspace.root / label) for label in self.stamps}
        return [label for label, stamp in self.stamps.items() if now[label][:2] != stamp[:2]]

    def _vouches_for(self, label: str, stamp: list[int]) -> bool:
        # The change time moves even when a copy keeps the size and the modification time.
        is_same = bool(stamp) and self.stamps.get(label) == stamp
        return is_same and stamp[2] < self.taken_ns - _CLOCK_TICK_NS


def warehouse_stamp(workspace: Workspace) -> list[int]:
    """Its size and time, which change if anyone replaces it or writes to it."""
    return _stamp(workspace.warehouse)[:2]


def published_stamps(workspace: Workspace) -> list[list[int]]:
    return [_stamp(workspace.warehouse), _stamp(workspace.history)]


def _stamp(path: Path) -> list[int]:
    try:
        status = path.stat()
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


def _hash(path: Path) -> str:
    """SHA-256, or a word for a file that the reader will refuse with the reason."""
    try:
        if not path.is_file() or path.stat().st_size > limits.file_bytes(path.name):
            return "unreadable"
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "unreadable"
