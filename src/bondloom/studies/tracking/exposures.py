"""Each bond's figure for each measure, and from those the rows of `tracking_exposures`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bondloom.quant.flow_records import KEY_RATES
from bondloom.quant.types import Floats
from bondloom.studies.tracking.settings import TrackingStudy
from bondloom.workspace.database import Row

# A wider spread says more about a likely default than about how the price moves.
_WIDEST_SPREAD_BP = 5000
_PLAIN = ["modified_duration", "spread_bp", "rating_score", "carbon_intensity", *KEY_RATES]


def priced(bonds: pd.DataFrame) -> pd.DataFrame:
    return bonds[bonds["state"] == "priced"].set_index("bond_id").sort_index()


def worth(bonds: pd.DataFrame, side: str) -> Floats:
    """Of a face of 1, in the index's currency."""
    dirty = bonds[side] * bonds["index_ratio"] + bonds["accrued"]
    return np.asarray(dirty * bonds["spot"] / 100, float)


def measures(study: TrackingStudy, bonds: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """A column for each measure that is a mean by weight."""
    found = {name: bonds[name].astype(float) for name in _PLAIN}
    found["dts"] = found["modified_duration"] * found["spread_bp"].clip(0, _WIDEST_SPREAD_BP)
    if (markets := bonds["market"]).nunique() > 1:
        total = sum(found[name] for name in KEY_RATES)
        for market in sorted(set(markets)):
            found[f"key_rates/{market}"] = total * (markets == market)
    for column in dict.fromkeys(study.neutral):
        names = groups[groups["attribute"] == column].set_index("bond_id")["group_name"]
        for name, is_in in pd.get_dummies(names[bonds.index], dtype=float).items():
            found[f"weight/{column}/{name}"] = is_in
            found[f"dts/{column}/{name}"] = is_in * found["dts"]
    return pd.DataFrame(found)


def mean(figures: pd.DataFrame, weights: pd.Series) -> pd.Series:
    """Of each column, over the bonds that have a figure."""
    return (weights @ figures.fillna(0)) / (weights @ figures.notna().astype(float))


def exposures(
    study: TrackingStudy, bonds: pd.DataFrame, solutions: pd.DataFrame, groups: pd.DataFrame
) -> Iterator[Row]:
    bonds = priced(bonds)
    if bonds.empty:
        return
    faces = solutions.set_index("bond_id")["face_after"].astype(float).reindex(bonds.index)
    figures = measures(study, bonds, groups)
    figures["carbon_estimated_weight"] = 1.0 * (bonds["carbon_source"] != "issuer")
    columns = {}
    for name, values in (
        ("index_value", bonds["index_weight"]),
        ("before", bonds["face_before"] * worth(bonds, "mid")),
        ("after", faces * worth(bonds, "mid")),
    ):
        if values.sum() > 0:
            weights = values / values.sum()
            by_issuer = weights.groupby(bonds["issuer"]).sum()
            by_duration = weights * bonds["macaulay_duration"].astype(float).fillna(0)
            columns[name] = {
                **mean(figures, weights),
                **mean(bonds[["yield_pct"]].astype(float), by_duration),
                "largest_issuer_weight": by_issuer.max(),
                "issuer_concentration": (by_issuer**2).sum(),
            }
    for measure, row in pd.DataFrame(columns).iterrows():
        yield {"measure": measure, **row}
