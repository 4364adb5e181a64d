"""Remembers Ctrl-C, which libraries swallow while they load, or turn into errors of their own."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from threading import current_thread, main_thread

_presses: list[int] = []


def is_interrupted() -> bool:
    return bool(_presses)


def stop_if_interrupted() -> None:
    if is_interrupted():
        raise KeyboardInterrupt from None


@contextmanager
def heeding_ctrl_c() -> Iterator[None]:
    """Whatever fails after Ctrl-C is an interruption. Another handler of it is left in place."""
    usual = signal.default_int_handler
    if current_thread() is not main_thread() or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return
    signal.signal(signal.SIGINT, _note)
    try:
        yield
    except Exception:
        stop_if_interrupted()
        raise
    finally:
        signal.signal(signal.SIGINT, usual)
        _presses.clear()


def _note(number: int, _: object) -> None:
    _presses.append(number)
    raise KeyboardInterrupt
