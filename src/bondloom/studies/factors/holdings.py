"""The rows of `factor_holdings` and `blend_holdings`. They are many, so they stay in arrays."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bondloom.quant.types import Floats
from bondloom.studies.factors.trading import Market, factor_weights, held_weights


class _Grid:
    """One study's tables as arrays, by week and bond. Week 0 is before the first, and empty."""

    def __init__(
        self,
        cohorts: pd.DataFrame,
        states: pd.DataFrame,
        returns: pd.DataFrame,
        weeks: pd.DataFrame,
    ) -> None:
        self._bonds = pd.Index(sorted(states["bond_id"].unique()), dtype=object)
        self.week_count = len(weeks) + 1
        risk_free = np.zeros(self.week_count)
        risk_free[weeks["week_number"]] = weeks["risk_free_return"].fillna(0)
        # A bond with no row has been repaid, and is cash.
        excess = self._spread(returns, returns["excess_return"].fillna(returns["total_return"]))
        defaults = self._spread(states, states["default_valuation"] != "none")
        can_trade = self._spread(states, ~states["can_trade"]) == 0
        self.market = Market(risk_free, excess, can_trade, defaults.cumsum(axis=0) > 0)
        self._cohorts = {
            factor: self._spread(rows, rows["rank_weight"])
            for factor, rows in cohorts.groupby("factor")
        }

    def _spread(self, rows: pd.DataFrame, values: pd.Series) -> Floats:
        cells = np.zeros((self.week_count, len(self._bonds)))
        weeks, bonds = rows["week_number"].to_numpy(int), self._bonds.get_indexer(rows["bond_id"])
        cells[weeks, bonds] = values.to_numpy(float)
        return cells

    def weights(self, factor: str, weeks: int, side: str) -> Floats:
        cohorts = self._cohorts.get(factor, np.zeros_like(self.market.excess))
        return factor_weights(self.market, cohorts, weeks, side == "long_short")

    def rows(self, weights: Floats, *legs: str) -> pd.DataFrame:
        weeks, bonds = np.nonzero(weights.any(axis=1))
        held = pd.DataFrame(weights[weeks, :, bonds], columns=list(legs))
        return held.assign(week_number=weeks, bond_id=self._bonds[bonds])


def _by_study(
    listing: pd.DataFrame, *tables: pd.DataFrame
) -> Iterator[tuple[str, pd.DataFrame, _Grid]]:
    for study, rows in listing.groupby("study_id"):
        yield str(study), rows, _Grid(*(table[table["study_id"] == study] for table in tables))


def factor_holdings(portfolios: pd.DataFrame, *tables: pd.DataFrame) -> pd.DataFrame:
    """`tables` are the cohorts, the bonds' states and returns, and the weeks."""
    found, key = [], ["factor", "holding_weeks", "side"]
    for study, rows, grid in _by_study(portfolios, *tables):
        for factor, weeks, side in rows[key].drop_duplicates().to_numpy():
            held = grid.rows(grid.weights(factor, weeks, side), "long_weight", "short_weight")
            found.append(held.assign(study_id=study, factor=factor, holding_weeks=weeks, side=side))
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame()


def blend_holdings(mixes: pd.DataFrame, *tables: pd.DataFrame) -> pd.DataFrame:
    """A blend wants its share of each factor's holdings, and can trade no more than they can."""
    found = []
    for study, rows, grid in _by_study(mixes.dropna(subset="weight"), *tables):
        for weeks in rows["holding_weeks"].unique():
            own = rows[rows["holding_weeks"] == weeks]
            names = sorted(own["factor"].unique())
            parts = np.array([grid.weights(f, weeks, "long_short").sum(axis=1) for f in names])
            for blend, mix in own.groupby("blend"):
                shares = mix.pivot(index="week_number", columns="factor", values="weight")
                shares = shares.reindex(index=range(grid.week_count), columns=names).fillna(0)
                wanted = np.einsum("wf,fwb->wb", shares.to_numpy(float), parts)[:, None]
                held = grid.rows(held_weights(grid.market, wanted, fills_legs=False), "weight")
                found.append(held.assign(study_id=study, blend=blend, holding_weeks=weeks))
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame()
