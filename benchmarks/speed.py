"""Measures the checkout beside the release and a QuantLib loop, on a synthetic universe.

python -m benchmarks.speed [--with-curves] [--with-kinds] [--ten-times] [--bonds N] [--runs N]
    [--release-python PATH]
"""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer
from typer import Option

from benchmarks.installations import prepare_checkout, prepare_release
from benchmarks.measure import Failed
from benchmarks.scores import LARGE
from benchmarks.trials import CAP_BYTES, Trials
from benchmarks.universe import BOND_COUNT, make_tables, without_curves
from bondloom.workspace.machine import usable_cores


def main(
    with_curves: Annotated[
        bool, Option(help="Also build with curves and calls, and compare the results.")
    ] = False,
    with_kinds: Annotated[
        bool, Option(help="Also build, once, with special terms on a quarter of the bonds.")
    ] = False,
    ten_times: Annotated[
        bool, Option(help="Also build ten times the prices, once, under a memory cap.")
    ] = False,
    bonds: Annotated[int, Option(min=50, help="The size of the universe.")] = BOND_COUNT,
    runs: Annotated[int, Option(min=1, help="How often to measure.")] = 1,
    release_python: Annotated[
        Path | None,
        Option(exists=True, dir_okay=False, help="A Python that has the release installed."),
    ] = None,
) -> None:
    with TemporaryDirectory() as folder:
        release = prepare_release(Path(folder, "release"), release_python)
        trials = Trials(release, prepare_checkout(Path(folder, "checkout")))
        tables = make_tables(with_curves, bonds)
        plain = without_curves(tables)
        print(f"Synthetic: {len(plain['bonds']):,} bonds, {len(plain['prices']):,} prices")
        print(f"Cores: {usable_cores()}. The peer uses one, and does only the analytics.")
        print("The checkout's kernel and plan are cached already, but for the first ever demo.")
        for run in range(1, runs + 1):
            print(f"\nRun {run} of {runs}")
            trials.demo()
            trials.usual_size(plain)
            if with_curves:
                trials.with_curves(tables, compare=run == 1)
            trials.swap_turns()
        if with_kinds:
            trials.with_kinds(make_tables(False, bonds, with_kinds=True), plain)
        try:
            if ten_times:
                print(f"\nUnder a cap of {CAP_BYTES / 1e9:g} GB, with default settings")
                trials.ten_times(plain)
        except Failed as failure:
            raise Failed(f"{LARGE}: MISSED. {failure}") from None
        finally:
            print("\nMedians, and their ratios", *trials.scores.lines(), sep="\n")


if __name__ == "__main__":
    typer.run(main)
