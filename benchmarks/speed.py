"""Measures a synthetic universe of the usual size against a QuantLib loop.

python -m benchmarks.speed [--ten-times] [--with-curves]
"""

import shutil
import statistics
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import pandas as pd
import typer

import bondloom
from benchmarks.measure import Cost, measure, stages
from benchmarks.peer import FIGURES, run_peer
from benchmarks.solver import prices_a_second
from benchmarks.universe import (
    FIRST_DAY,
    LAST_DAY,
    Tables,
    deliver_day,
    make_tables,
    write_workspace,
)

EVE = LAST_DAY - timedelta(1)
SAMPLE_BONDS = 60
TOLERANCE = 1e-6
TYPICAL_QUERY = "SELECT * FROM bond_analytics WHERE bond_id = 'NOSYN0000001' ORDER BY price_date"


class Peer:
    """Samples are timed before and after the build, since a machine's speed wanders."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self._turn = tables, 0
        self._figures: list[pd.DataFrame] = []
        self._timings: dict[str, list[tuple[int, float]]] = {"fixed": [], "floating": []}

    def sample(self) -> None:
        bonds, prices, rates = (self._tables[name] for name in ("bonds", "prices", "rates"))
        bonds = bonds[~bonds["bond_id"].isin(self._tables["events"]["bond_id"])]
        prices = prices[prices["price_date"] <= pd.Timestamp(EVE)]
        for kind, timings in self._timings.items():
            chosen = bonds[bonds["coupon_type"] == kind].iloc[self._turn :: 2].head(SAMPLE_BONDS)
            figures, seconds = run_peer(chosen, prices, rates)
            self._figures.append(figures)
            timings.append((len(figures), seconds))
        self._turn += 1

    def speeds(self) -> dict[str, float]:
        return {
            kind: sum(count for count, _ in timings) / sum(seconds for _, seconds in timings)
            for kind, timings in self._timings.items()
        }

    def seconds_for_all(self) -> float:
        kinds = self._tables["bonds"].set_index("bond_id")["coupon_type"]
        counts = self._tables["prices"]["bond_id"].map(kinds).value_counts()
        return float(sum(counts[kind] / speed for kind, speed in self.speeds().items()))

    def compare(self, root: Path) -> str:
        theirs = pd.concat(self._figures).astype({"price_date": "datetime64[us]"})
        query = "FROM bond_analytics WHERE bond_id IN (SELECT unnest(?))"
        ours = bondloom.query(root, query, [list(theirs["bond_id"].unique())])
        both = theirs.merge(ours, "left", ["bond_id", "price_date"], suffixes=("_peer", ""))
        gaps = {
            name: (both[name] - both[f"{name}_peer"]).abs().max(skipna=False) for name in FIGURES
        }
        words = ", ".join(f"{name} {gap:.0e}" for name, gap in gaps.items())
        if not all(gap <= TOLERANCE for gap in gaps.values()):
            raise SystemExit(f"The peer's figures differ from ours: {words}")
        return f"Largest gaps over {len(both):,} prices: {words}"


def first_build(root: Path, label: str) -> Cost:
    cost = measure("build", root)
    print(f"{label}: {cost}")
    seconds = sorted(stages(root).items(), key=lambda item: -item[1])
    for name, each in (*seconds[:6], ("the other models", sum(each for _, each in seconds[6:]))):
        print(f"  {each:6.1f} s  {name}")
    size = sum(path.stat().st_size for path in root.rglob("*.duckdb"))
    print(f"  {size / 1e9:6.1f} GB on disk")
    return cost


def one_more_day(root: Path, tables: Tables, copies: int = 1) -> Cost:
    deliver_day(root, tables, LAST_DAY, copies)
    return measure("build", root)


def usual_size(root: Path, tables: Tables) -> Cost:
    write_workspace(root, tables, FIRST_DAY, EVE)
    peer = Peer(tables)
    peer.sample()
    first = first_build(root, "First build")
    peer.sample()
    peer_seconds = peer.seconds_for_all()
    print(f"Peer: {peer_seconds:.0f} s, or {peer_seconds / first.seconds:.1f} first builds")
    print(peer.compare(root))
    for kind, speed in prices_a_second(root).items():
        theirs = peer.speeds()[kind]
        print(
            f"bonds.yields, {kind}: {speed:,.0f} a second, {speed / theirs:.0f} times {theirs:,.0f}"
        )
    night = one_more_day(root, tables)
    print(f"One more day: {night}; {night.seconds / first.seconds:.0%} of the first build")
    rulebook = root / "indices" / "capped.toml"
    rulebook.write_text(rulebook.read_text().replace("= 84", "= 120"))
    print(f"A rule change: {measure('build', root)}")
    for label, arguments in {
        "--help": ["--help"],
        "sql": ["sql", str(root), TYPICAL_QUERY],
    }.items():
        median = statistics.median(measure(*arguments).seconds for _ in range(5))
        print(f"bondloom {label}: {median:.2f} s")
    shutil.rmtree(root)
    return first


def main(
    ten_times: Annotated[
        bool, typer.Option(help="Also 80,000 bonds; needs 45 GB of disk.")
    ] = False,
    with_curves: Annotated[
        bool, typer.Option(help="Add curves and calls, unlike the peer.")
    ] = False,
) -> None:
    tables = make_tables(with_curves)
    print(f"Synthetic: {len(tables['bonds']):,} bonds, {len(tables['prices']):,} prices")
    with TemporaryDirectory() as folder:
        root = Path(folder, "workspace")
        first = usual_size(root, tables)
        write_workspace(root, tables, date(2023, 1, 31), EVE)
        measure("build", root)
        print(f"One more day on one year of history: {one_more_day(root, tables)}")
        if ten_times:
            shutil.rmtree(root)
            write_workspace(root, tables, FIRST_DAY, EVE, copies=10)
            (root / "bondloom.toml").write_text("[engine]\nmemory_gb = 6\n")
            large = first_build(root, "Ten times the prices")
            print(f"That is {large.seconds / first.seconds:.1f} times as long")
            print(f"One more day: {one_more_day(root, tables, copies=10)}")


if __name__ == "__main__":
    typer.run(main)
