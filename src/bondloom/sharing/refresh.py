"""Keeps the targets in `bondloom.toml` up to date with the warehouse."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from bondloom.sharing.outcome import Exported, ExportError
from bondloom.workspace import Workspace
from bondloom.workspace.errors import BuildError, InputError
from bondloom.workspace.words import Progress

# Raising it makes each target due once more. The exports of version 1 had no stamps.
_RECORD_VERSION = 2


def refresh_targets(
    workspace: Workspace,
    progress: Progress = lambda _: None,
    *,
    force: bool = False,
    take_over: bool = False,
) -> list[Exported]:
    """Exports to each target that is behind the warehouse, or with `force` or `take_over` to all.

    Call it after every build, even one that found nothing new: that retries an export that failed.
    One target's failure does not stop the others, and ExportError is raised at the end.
    """
    if not workspace.settings.exists():
        return []
    from filelock import FileLock

    exported: list[Exported] = []
    failures: list[str] = []
    try:
        workspace.stamp()
        # Taking turns, the last to export is always the one with the newest warehouse.
        with FileLock(workspace.private / "export.lock"):
            record = _Record(workspace, force or take_over)
            if not record.is_complete:
                failures = _refresh(workspace, record, take_over, exported, progress)
    except (InputError, OSError) as error:
        failures = [str(error)]
    if failures:
        heading = "The warehouse was published, but not every target has it."
        ending = "The next build tries again, even with nothing new; so does `bondloom export`."
        raise ExportError("\n".join([heading, *failures, ending]), exported)
    return exported


def file_stamp(path: Path) -> list[int] | None:
    """Changes when the file is written to or replaced."""
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns, status.st_ino]


class _Record:
    """For each target, the files that it got from this warehouse, or None if it is still due."""

    def __init__(self, workspace: Workspace, forget: bool) -> None:
        self._path = workspace.private / "exports.json"
        settings = hashlib.sha256(workspace.settings.read_bytes()).hexdigest()
        self._made_from = [
            _RECORD_VERSION,
            str(workspace.root),
            settings,
            file_stamp(workspace.warehouse),
        ]
        self._targets: dict[str, Any] | None = None
        try:
            saved = json.loads(self._path.read_text(encoding="utf-8"))
            if saved["made_from"] == self._made_from and not forget:
                self._targets = dict(saved["targets"])
        except (OSError, ValueError, KeyError, TypeError):
            pass

    @property
    def is_complete(self) -> bool:
        """Whether each target is as it was left. Only one that has files can show that."""
        targets = self._targets
        return targets is not None and all(targets[n] and self.is_fresh(n) for n in targets)

    def is_fresh(self, name: str) -> bool:
        files = (self._targets or {}).get(name)
        return files is not None and files == _stamps(files)

    def expect(self, names: Iterable[str]) -> None:
        self._save({name: (self._targets or {}).get(name) for name in names})

    def add(self, name: str, files: Iterable[str]) -> None:
        self._save((self._targets or {}) | {name: _stamps(files)})

    def _save(self, targets: dict[str, Any]) -> None:
        self._targets, unfinished = targets, self._path.with_suffix(".new")
        content = {"made_from": self._made_from, "targets": targets}
        unfinished.write_text(json.dumps(content), encoding="utf-8")
        unfinished.replace(self._path)


def _stamps(files: Iterable[str]) -> dict[str, list[int] | None]:
    return {file: file_stamp(Path(file)) for file in files}


def _refresh(
    workspace: Workspace,
    record: _Record,
    take_over: bool,
    exported: list[Exported],
    progress: Progress,
) -> list[str]:
    """Adds to `exported`, and gives what went wrong."""
    # A night with nothing to do does not spend the time that these take to import.
    from bondloom.sharing.export import export, try_target
    from bondloom.workspace.addresses import kind_of
    from bondloom.workspace.settings import read_settings

    targets = read_settings(workspace).exports
    record.expect(targets)
    failures = []
    for name, target in targets.items():
        try:
            if record.is_fresh(name):
                # It may have been taken over. If it cannot be reached, it still lacks nothing.
                with suppress(BuildError):
                    if kind_of(target.to) == "postgresql":
                        try_target(workspace, target)
                continue
            exported.append(
                export(workspace, target, workspace.root, progress, take_over=take_over)
            )
            record.add(name, exported[-1].files)
        except (InputError, BuildError, OSError) as error:
            failures.append(f"exports.{name}: {error}")
        except Exception as error:
            failures.append(f"exports.{name}: {type(error).__name__}: {error}")
    return failures
