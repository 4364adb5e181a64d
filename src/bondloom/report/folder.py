"""Replaces the site in a folder where users may keep files of their own."""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from filelock import FileLock

from bondloom.workspace.errors import Fault, InputError

_LIST = ".written"
_OUR_NAME = re.compile(r"((assets|indices|studies)/)?[a-z0-9_][a-z0-9_.-]*")


def replace_site(folder: Path, files: Iterable[tuple[str, bytes]]) -> None:
    """Nothing in the folder changes until every file is written. Then each moves in one step."""
    if folder.exists() and not folder.is_dir():
        raise InputError(Fault(folder.name, "is a file, not a folder", "Move or rename it."))
    folder.mkdir(exist_ok=True)
    staging = folder / ".unfinished"
    with FileLock(folder / ".lock"):
        shutil.rmtree(staging, ignore_errors=True)
        try:
            names = []
            for name, content in files:
                (staging / name).parent.mkdir(parents=True, exist_ok=True)
                (staging / name).write_bytes(content)
                names.append(name)
            _move_in(staging, folder, names)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def _move_in(staging: Path, folder: Path, names: list[str]) -> None:
    earlier = _written(folder)
    _check_room(folder, names, earlier)
    # Listed before they arrive, so that the run after a crash knows them for its own.
    _record(staging, folder, earlier | set(names))
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (staging / name).replace(folder / name)
    for name in earlier.difference(names):
        if (folder / name).is_file():
            (folder / name).unlink()
    _record(staging, folder, set(names))


def _check_room(folder: Path, names: list[str], earlier: set[str]) -> None:
    paths = {folder / name for name in names}
    ours = {folder / name for name in earlier}
    blocked = [path for path in paths if path.is_dir() or (path.exists() and path not in ours)]
    blocked += [parent for parent in {path.parent for path in paths} if parent.is_file()]
    if blocked:
        cause = "is in the report's way, and no earlier report wrote it"
        labels = (path.relative_to(folder.parent).as_posix() for path in blocked)
        raise InputError(*(Fault(label, cause, "Move or delete it.") for label in labels))


def _written(folder: Path) -> set[str]:
    path = folder / _LIST
    lines = path.read_text("utf-8", errors="replace").splitlines() if path.is_file() else []
    return {line for line in lines if _OUR_NAME.fullmatch(line)}


def _record(staging: Path, folder: Path, names: set[str]) -> None:
    (staging / _LIST).write_text("".join(f"{name}\n" for name in sorted(names)), "utf-8")
    (staging / _LIST).replace(folder / _LIST)
