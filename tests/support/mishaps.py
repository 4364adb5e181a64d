"""Runs a command in a process that is killed or runs out of disk, and damages files."""

import os
import signal
import sys
import time
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from tempfile import NamedTemporaryFile

from support.processes import PROCESSES


@dataclass
class Run:
    status: int
    output: str
    seconds: float

    @property
    def was_killed(self):
        return self.status == -signal.SIGKILL

    @property
    def moves(self):
        return self.output.count("\0")


def run(*arguments, kill_after=None, kill_at_move=None, largest_file=None):
    """It is killed after those seconds, or just before it moves a file for the nth time."""
    with NamedTemporaryFile() as output:
        words = list(map(str, arguments))
        process = PROCESSES.Process(
            target=_run, args=(words, output.name, kill_at_move, largest_file)
        )
        process.start()
        started = time.monotonic()
        process.join(kill_after)
        process.kill()
        process.join()
        text = Path(output.name).read_text(errors="replace")
        return Run(process.exitcode, text, time.monotonic() - started)


def _run(arguments, output, kill_at_move, largest_file):
    import resource

    from bondloom.cli import app

    descriptor, moves = os.open(output, os.O_WRONLY | os.O_APPEND), count(1)
    for stream in (1, 2):
        os.dup2(descriptor, stream)

    def watch(event, details):
        if event == "os.rename" and not str(details[1]).endswith((".pyc", ".nbi", ".nbc")):
            if next(moves) == kill_at_move:
                os.kill(os.getpid(), signal.SIGKILL)
            os.write(descriptor, b"\0")

    if largest_file:
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
    else:
        sys.addaudithook(watch)
    app(arguments, prog_name="bondloom")


def damage(path, how, rng):
    content = bytearray(path.read_bytes())
    if how == "deleted":
        path.unlink()
    elif how == "cut short":
        path.write_bytes(content[: rng.randrange(len(content) + 1)])
    else:
        for start in rng.sample(range(len(content)), min(len(content), rng.choice([1, 5, 50]))):
            length = len(content[start : start + 64])
            content[start : start + 64] = rng.randbytes(length)
        path.write_bytes(content)
