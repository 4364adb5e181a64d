"""Times the first build of a copy of a workspace: python -m benchmarks.measure DIR"""

import re
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

LOG = ".bondloom/logs/build.log"


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, peak {self.peak_mb:,.0f} MB"


def measure(*arguments: str | Path) -> Cost:
    """A bondloom command's time, and the peak resident memory of its processes together."""
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "bondloom", *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.01 if time.perf_counter() - started < 1 else 0.2)
    if process.returncode:
        sys.exit(f"{' '.join(command)} exited with {process.returncode}")
    return Cost(time.perf_counter() - started, peak / 1e6)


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
