"""What key rates and excess return add to a first build, with curves and without.

python -m benchmarks.risk [--bonds N] [--runs N] [--only with-curves|without-curves]

The checkout is timed beside a copy of it whose models have neither. To save time, the builds
without curves have only the last two years.
"""

import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

import typer
from typer import Option

from benchmarks.installations import ROOT, Installation
from benchmarks.universe import (
    BOND_COUNT,
    EVE,
    FIRST_DAY,
    Tables,
    make_tables,
    without_curves,
    write_workspace,
)

PROJECT = ("src", "models", "python_models", "macros", "audits", "seeds")
# In each model that every bond workspace runs, what is there only for the excess return.
CUTS = {
    "selections.sql": (r", government_value(?=\))", r"  government_value::.*\n"),
    "daily_totals.sql": (
        r", government_value(?=\))",
        r",\n.* AS twin_face",
        r"  LEFT JOIN indices.twins .*\n.*\n.*\n",
        r"  @sum_if_whole\(\n.*\n.* AS excess_return,.*\n",
    ),
}
LATER_DAY = date(2022, 1, 31)
TARGETS = {"with-curves": "at most 1.25", "without-curves": "1, but for noise"}


def main(
    bonds: Annotated[int, Option(min=50, help="The size of the universe.")] = BOND_COUNT,
    runs: Annotated[int, Option(min=1, help="How often to measure.")] = 1,
    only: Annotated[
        Literal["with-curves", "without-curves"] | None, Option(help="Measure one of the two.")
    ] = None,
) -> None:
    with TemporaryDirectory() as name, ThreadPoolExecutor(1) as pool:
        folder = Path(name)
        pair = [_copy(folder / "whole"), _cut(_copy(folder / "cut"))]
        small = make_tables(True, 50)
        warming = pool.map(lambda each: _first_build(each, small), pair)
        tables = make_tables(True, bonds)
        list(warming)
        print(f"Synthetic: {len(tables['bonds']):,} bonds, {len(tables['prices']):,} prices")
        for case in [only] if only else TARGETS:
            inputs = (tables,) if case == "with-curves" else (without_curves(tables), LATER_DAY)
            ratios = []
            for run in range(runs):
                turns = pair[:: -1 if run % 2 else 1]
                costs = {each.name: _first_build(each, *inputs) for each in turns}
                for copy, (seconds, cpu) in costs.items():
                    print(f"{case}, {copy}: {seconds:.1f} s, {cpu:.1f} s of CPU", flush=True)
                ratios.append([a / b for a, b in zip(costs["whole"], costs["cut"], strict=True)])
            seconds, cpu = map(median, zip(*ratios, strict=True))
            print(f"{case}: {seconds:.2f} times as long ({TARGETS[case]}), {cpu:.2f} times the CPU")


def _copy(folder: Path) -> Installation:
    for name in PROJECT:
        shutil.copytree(ROOT / name, folder / name)
    for name in ("config.py", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    return Installation(folder.name, Path(sys.executable), folder, folder / "src")


def _cut(copy: Installation) -> Installation:
    models = copy.folder / "models" / "indices"
    shutil.rmtree(models / "risk")
    for name, patterns in CUTS.items():
        text = (models / name).read_text()
        for pattern in patterns:
            text, count = re.subn(pattern, "", text)
            if count != 1:
                sys.exit(f"{name} has {count} matches of {pattern}. Bring CUTS up to date.")
        (models / name).write_text(text)
    return copy


def _first_build(
    copy: Installation, tables: Tables, first_day: date = FIRST_DAY
) -> tuple[float, float]:
    """Its seconds, and those of CPU."""
    with TemporaryDirectory() as folder:
        write_workspace(Path(folder), tables, first_day, EVE)
        before = _childrens_cpu()
        return copy.measure("build", folder).seconds, _childrens_cpu() - before


def _childrens_cpu() -> float:
    times = os.times()
    return times.children_user + times.children_system


if __name__ == "__main__":
    typer.run(main)
