"""The log file of a workspace's builds."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from bondloom.workspace.errors import InputError
from bondloom.workspace.words import Progress, printable

log = logging.getLogger("bondloom")


@contextmanager
def logging_to(path: Path) -> Iterator[None]:
    """Takes bondloom's own messages, its libraries' warnings, and whatever ends the work."""
    path.parent.mkdir(parents=True, exist_ok=True)
    handler = RotatingFileHandler(
        path, maxBytes=10**7, backupCount=5, encoding="utf-8", errors="replace"
    )
    handler.setFormatter(logging.Formatter("%(asctime)s %(process)d %(levelname)s %(message)s"))
    # On a full disk, the log's own failure would bury the message that says so.
    logging.raiseExceptions = False
    logging.getLogger().addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    except InputError as error:
        for fault in error.faults:
            log.error("%s", printable(str(fault)))
        raise
    except Exception:
        log.exception("The build stopped.")
        raise
    finally:
        logging.getLogger().removeHandler(handler)
        with suppress(OSError):
            handler.close()


def also_logged(progress: Progress) -> Progress:
    def both(message: str) -> None:
        log.info("%s", message)
        progress(message)

    return both
