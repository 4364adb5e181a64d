"""Times the first build of a copy of a workspace: python -m benchmarks.measure DIR"""

import re
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

import psutil

LOG = ".bondloom/logs/build.log"


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, peak {self.peak_mb:,.0f} MB"


class Failed(SystemExit):
    pass


def measure(
    *arguments: str | Path,
    python: str | Path = sys.executable,
    environment: Mapping[str, str] | None = None,
    folder: Path | None = None,
    cap_bytes: int | None = None,
) -> Cost:
    """A bondloom command's time, and the peak resident memory of its processes together.

    No process can allocate past the cap, and all are killed if together they hold more.
    """
    command, ended = [str(python), "-m", "bondloom", *map(str, arguments)], Event()
    started = time.perf_counter()
    process = subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=environment,
        cwd=folder,
        preexec_fn=partial(_limit_data, cap_bytes) if cap_bytes else None,
    )
    with ThreadPoolExecutor(1) as pool:
        watching = pool.submit(_watch, psutil.Process(process.pid), ended, cap_bytes)
        try:
            errors = process.communicate()[1].decode(errors="replace")
            seconds = time.perf_counter() - started
        finally:
            ended.set()
    cost = Cost(seconds, watching.result() / 1e6)
    if process.returncode:
        words = f"{' '.join(command)} exited with {process.returncode} after {cost}"
        raise Failed("\n".join([words, *errors.splitlines()[-5:]]))
    return cost


def _limit_data(cap_bytes: int) -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (cap_bytes, cap_bytes))


def _watch(process: psutil.Process, ended: Event, cap_bytes: int | None) -> int:
    peak = 0
    while not ended.wait(0.1):
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
            for member in family if cap_bytes and peak > cap_bytes else ():
                with suppress(psutil.Error):
                    member.kill()
    return peak


def stored_mb(workspace: Path) -> float:
    """Every file but the inputs."""
    files = (path for path in workspace.rglob("*") if path.is_file())
    inputs = workspace / "inputs"
    return sum(path.stat().st_size for path in files if not path.is_relative_to(inputs)) / 1e6


def stages(workspace: Path) -> dict[str, float]:
    """The seconds of each stage and model of the last build, from its log."""
    lines = re.findall(r"^(\S+ \S+) (\d+) INFO (.*)", (workspace / LOG).read_text(), re.MULTILINE)
    marks = [(datetime.fromisoformat(at), words) for at, pid, words in lines if pid == lines[-1][1]]
    seconds: dict[str, float] = defaultdict(float)
    stage = ""
    for (start, words), (end, _) in pairwise(marks):
        if found := re.match(
            r"Building models: (\S+)|(Reading and validating|Loading the models|Publishing)", words
        ):
            stage = found[1] or found[2]
        seconds[stage] += (end - start).total_seconds()
    return seconds


def first_build(workspace: Path) -> Cost:
    with TemporaryDirectory() as folder:
        for name in ("inputs", "indices", "studies"):
            if (workspace / name).is_dir():
                shutil.copytree(workspace / name, Path(folder) / name)
        return measure("build", folder)


if __name__ == "__main__":
    print(first_build(Path(sys.argv[1])))
