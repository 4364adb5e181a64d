"""Times the peer on samples of the universe, and checks its figures against ours."""

from collections import Counter
from pathlib import Path

import pandas as pd

import bondloom
from benchmarks.peer import FIGURES, run_peer
from benchmarks.universe import EVE, Tables

KINDS = ("fixed", "floating")
SAMPLE_BONDS = 60
TOLERANCE = 1e-6


class PeerSamples:
    """Take one before the build and one after, since a machine's speed wanders."""

    def __init__(self, tables: Tables) -> None:
        bonds, prices = tables["bonds"], tables["prices"]
        self._bonds = bonds[~bonds["bond_id"].isin(tables["events"]["bond_id"])]
        self._prices, self._rates = prices[prices["price_date"] <= str(EVE)], tables["rates"]
        kinds = self._prices["bond_id"].map(bonds.set_index("bond_id")["coupon_type"])
        self._totals: dict[str, int] = kinds.value_counts().to_dict()
        self._figures: list[pd.DataFrame] = []
        self._counts: Counter[str] = Counter()
        self._seconds = dict.fromkeys(KINDS, 0.0)

    def take(self, half: int) -> None:
        for kind in KINDS:
            chosen = self._bonds[self._bonds["coupon_type"] == kind].iloc[half::2]
            figures, seconds = run_peer(chosen.head(SAMPLE_BONDS), self._prices, self._rates)
            self._figures.append(figures)
            self._counts[kind] += len(figures)
            self._seconds[kind] += seconds

    def seconds_for_all(self) -> float:
        return sum(self._totals[k] * self._seconds[k] / self._counts[k] for k in KINDS)

    def speeds(self) -> dict[str, float]:
        speeds = {kind: self._counts[kind] / self._seconds[kind] for kind in KINDS}
        return speeds | {"all": len(self._prices) / self.seconds_for_all()}

    def check(self, root: Path) -> str:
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
        return f"Largest gaps from the peer over {len(both):,} prices: {words}"
