"""Removes a server and its folder. Run as a program, it does so when its parent has gone.

The parent holds this program's standard input open, and the system closes that however the parent
ends, so not even SIGKILL leaves a server behind.
"""

import os
import shutil
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

_PATIENCE_SECONDS = 15


def remove_server(folder: Path) -> None:
    """Its processes are told by the data folder that they were given, as an id can be reused."""
    for process in psutil.process_iter(["cmdline"]):
        program, *arguments = process.info["cmdline"] or [""]
        is_postgres = Path(program).stem in ("initdb", "postgres")
        if is_postgres and arguments[:2] == ["-D", str(folder / "data")]:
            with suppress(psutil.NoSuchProcess):
                _stop(process)
    shutil.rmtree(folder, ignore_errors=True)


def _stop(process: psutil.Process) -> None:
    # SIGQUIT is PostgreSQL's immediate shutdown; the data is a copy, and needs no saving.
    process.send_signal(getattr(signal, "SIGQUIT", signal.SIGTERM))
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
        if time.monotonic() > deadline:
            process.kill()
            return
        time.sleep(0.02)


if __name__ == "__main__":
    if sys.platform != "win32":
        import fcntl

        # systemd's cleaner of old temporary files passes over a locked folder.
        with suppress(OSError):
            fcntl.flock(os.open(sys.argv[1], os.O_RDONLY), fcntl.LOCK_SH)
    sys.stdin.read()
    remove_server(Path(sys.argv[1]))
