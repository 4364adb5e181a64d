"""The file that becomes the next warehouse. It starts as a copy of the last, if that will do."""

import os
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import BinaryIO

from bondloom.workspace import Workspace
from bondloom.workspace.manifest import warehouse_stamp

_CHUNK_BYTES = 2**25


class NextWarehouse:
    """The copy is made while the inputs are read, before it is known whether it will do."""

    def __init__(self, workspace: Workspace, is_worth_copying: bool) -> None:
        self.path = workspace.scratch / workspace.warehouse.name
        self._workspace, self._stop = workspace, Event()
        self._pool = ThreadPoolExecutor(1)
        self._copied = self._pool.submit(self._copy if is_worth_copying else lambda: None)

    def start_from(self, stamp: list[int] | None) -> bool:
        """Whether it is now a copy of the warehouse with that stamp. If not, there is no file."""
        if stamp and stamp == warehouse_stamp(self._workspace) and self._copied.result() == stamp:
            return True
        self.close()
        self.path.unlink(missing_ok=True)
        return False

    def close(self) -> None:
        self._stop.set()
        self._pool.shutdown()

    def _copy(self) -> list[int] | None:
        """The warehouse's stamp, unless it changed meanwhile."""
        stamp, source = warehouse_stamp(self._workspace), self._workspace.warehouse
        if not stamp:
            return None
        with source.open("rb", buffering=0) as old, self.path.open("wb", buffering=0) as new:
            while _copy_chunk(old, new):
                if self._stop.is_set():
                    return None
                # Bit by bit, or any other file's commit would wait for all of this one's.
                os.fsync(new.fileno())
        return stamp if stamp == warehouse_stamp(self._workspace) else None


def _copy_chunk(old: BinaryIO, new: BinaryIO) -> int:
    """Where the file system can share blocks between files, as XFS and Btrfs can, it does."""
    try:
        return os.copy_file_range(old.fileno(), new.fileno(), _CHUNK_BYTES)
    except (AttributeError, OSError):
        count = new.write(old.read(_CHUNK_BYTES))
        # A write can take less than it is given.
        old.seek(new.tell())
        return count
