"""Runs the `bondloom` command in a process of its own."""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

# A process forked from one that has these loaded is at work at once.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["support.preloaded"])


def fresh_command(*arguments, **options):
    """As a user's shell starts it. It spends seconds on imports."""
    program = [sys.executable, "-m", "bondloom", *map(str, arguments)]
    return subprocess.run(program, capture_output=True, text=True, **options)


def command(*arguments, **options):
    """The same, but forked with its libraries loaded, unless its surroundings are to differ."""
    if options:
        return fresh_command(*arguments, **options)
    words = list(map(str, arguments))
    with TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("out", "errors")]
        process = PROCESSES.Process(target=_run, args=(words, paths, dict(os.environ)))
        process.start()
        process.join()
        printed = (path.read_text(encoding="utf-8") for path in paths)
        return subprocess.CompletedProcess(words, process.exitcode, *printed)


def _run(words, paths, environment):
    from bondloom.cli import main

    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream, path in enumerate(paths, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), stream)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv[1:] = words
    main()
