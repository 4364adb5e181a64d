"""Files are written beside their target and then moved, so that no reader sees half of one."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from bondloom.errors import BuildError, Fault, InputError

_PREFIX = ".bondloom-export-"
_ABANDONED_AFTER_SECONDS = 24 * 3600


def check_folder(folder: Path) -> None:
    """Raises unless the folder can be written in, or made."""
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    if not existing.is_dir():
        raise InputError(Fault(str(existing), "is a file", "Name a folder, or an .xlsx file."))
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(Fault(str(existing), "cannot be written in", "Name another folder."))


@contextmanager
def staging_in(folder: Path) -> Iterator[Path]:
    check_folder(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for left in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if left.stat().st_mtime < time.time() - _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(left)
    with TemporaryDirectory(prefix=_PREFIX, dir=folder, ignore_cleanup_errors=True) as staging:
        yield Path(staging)


def move_into_place(moves: dict[Path, Path]) -> None:
    """All are made safe on disk first, so that the moves follow each other closely."""
    for new, old in moves.items():
        with new.open("rb+") as file:
            os.fsync(file.fileno())
        if old.exists():
            shutil.copymode(old, new)
    for new, old in moves.items():
        try:
            new.replace(old)
        except PermissionError:
            raise BuildError(f"{old} cannot be replaced. Close it wherever it is open.") from None
