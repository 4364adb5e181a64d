"""Prints messages, progress and errors. Users' text is never read as markup."""

import json
import os
import sys
import traceback
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from itertools import groupby
from typing import Any

from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.interruptions import heeding_ctrl_c, stop_if_interrupted
from bondloom.workspace.words import Progress, counted, printable


def say(text: str = "", *, error: bool = False) -> None:
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def show(summary: dict[str, Any], lines: Iterable[str], as_json: bool) -> None:
    """Prints a command's result for a program or for a person."""
    if as_json:
        print(json.dumps(summary, default=str, indent=2))
        return
    for line in lines:
        say(line)


@contextmanager
def progress_display() -> Iterator[Progress]:
    """For long work, which Ctrl-C stops by its next step at the latest."""
    with heeding_ctrl_c(), _display() as display:

        def progress(message: str) -> None:
            stop_if_interrupted()
            display(message)

        yield progress


@contextmanager
def _display() -> Iterator[Progress]:
    """A spinner in a terminal; elsewhere, a line for each stage."""
    if not sys.stderr.isatty():
        stages: set[str] = set()

        def print_stage(message: str) -> None:
            if (stage := message.partition(":")[0]) not in stages:
                stages.add(stage)
                say(stage, error=True)

        yield print_stage
        return

    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("Starting") as status:
        yield lambda message: status.update(Text(message))


@contextmanager
def reporting_errors(as_json: bool = False) -> Iterator[None]:
    """Turns an error into a message and an exit status: 2 for bad input, otherwise 1."""
    try:
        yield
    except InputError as error:
        for line in _fault_lines(error.faults):
            say(line, error=True)
        if len(error.faults) > 1:
            say(f"{counted(len(error.faults), 'fault')}. Nothing was changed.", error=True)
        show({"status": "bad_input", "faults": list(map(asdict, error.faults))}, (), as_json)
        sys.exit(2)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except Exception as error:
        if os.environ.get("BONDLOOM_DEBUG"):
            traceback.print_exc()
        is_foreseen = isinstance(error, BuildError | OSError)
        advice = "Set BONDLOOM_DEBUG=1 and run it again to see where."
        message = str(error) if is_foreseen else f"{type(error).__name__}: {error}\n{advice}"
        for line in f"bondloom stopped. {message}".splitlines():
            say(line, error=True)
        show({"status": "failed", "error": message}, (), as_json)
        sys.exit(1)


def _fault_lines(faults: list[Fault]) -> Iterator[str]:
    """A line for each fault, with the other rows that have the very same one."""
    alike: dict[tuple[object, ...], list[Fault]] = defaultdict(list)
    for fault in faults:
        alike[fault.file, fault.column, fault.cause, fault.remedy].append(fault)
    for first, *others in alike.values():
        rows = _ranges([fault.row for fault in others if fault.row])
        words, start, block = str(first).partition("\n[files.")
        yield f"{words} The same in row {rows}." if rows else words
        yield from (start + block).split("\n")[1:]


def _ranges(rows: list[int]) -> str:
    runs = [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda p: p[1] - p[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else str(run)[1:-1] for run in runs)
