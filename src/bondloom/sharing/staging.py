"""Files are written beside their target and then moved, so that no reader sees half of one."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock

from bondloom.sharing import mover
from bondloom.workspace.database import sync
from bondloom.workspace.errors import BuildError, Fault, InputError

_PREFIX = ".bondloom-export-"
_IN_USE = "lock"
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
    """First frees the room that killed exports took."""
    check_folder(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for left in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError, NotImplementedError):
            if (left / _IN_USE).exists():
                # This raises Timeout, an OSError, while its export is alive.
                with FileLock(left / _IN_USE, timeout=0):
                    pass
                shutil.rmtree(left)
            elif left.stat().st_mtime < time.time() - _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(left)
    with (
        TemporaryDirectory(prefix=_PREFIX, dir=folder, ignore_cleanup_errors=True) as staging,
        ExitStack() as stack,
    ):
        # Not every file system has locks.
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(Path(staging, _IN_USE), timeout=0))
        yield Path(staging)


def move_into_place(moves: dict[Path, Path]) -> None:
    """All are made safe on disk first, so that the moves follow each other closely."""
    _make_ready(moves)
    for new, old in moves.items():
        try:
            new.replace(old)
        except PermissionError:
            raise BuildError(f"{old} cannot be replaced. Close it wherever it is open.") from None


def move_together(moves: dict[Path, Path], removed: Iterable[Path]) -> None:
    """Likewise, but a kill of this process, or of its group, leaves all of them done or none."""
    _make_ready(moves)
    steps = [*moves.items(), *((None, path) for path in removed)]
    with subprocess.Popen(
        [sys.executable, "-I", "-S", mover.__file__],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        try:
            _, said = process.communicate(json.dumps(steps, default=str).encode())
        except KeyboardInterrupt:
            # The new files must not be cleared away while they are being moved.
            process.communicate()
            raise
    if process.returncode:
        reason = said.decode(errors="replace").strip()
        raise BuildError(f"Until the next export, some files may be an older build's. {reason}")


def _make_ready(moves: dict[Path, Path]) -> None:
    for new, old in moves.items():
        sync(new)
        if old.exists():
            shutil.copymode(old, new)
