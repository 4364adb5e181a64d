"""The bonds that a regression or a tree may use: each is trimmed by its own variables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bondloom.quant.types import UndefinedError
from bondloom.studies.green.settings import GreenStudy

WINDOWS = (30, 90, 260)
# Before a variable's name, it names the column that says whether a row lies in its tail.
TAIL = "tail of "


def own_currencies(study: GreenStudy, bonds: pd.DataFrame) -> list[str]:
    """Those that get models of their own."""
    return sorted(set(bonds["currency"] if study.currencies is None else study.currencies))


def with_tails(study: GreenStudy, bonds: pd.DataFrame) -> pd.DataFrame:
    """A Sharpe ratio's tail takes in those of the yield and the volatility that it is made of."""
    listed = [set(names.split(", ")) for names in bonds["trimmed_for"].fillna("")]

    def tail(*names: str) -> np.ndarray:
        return np.array([not own.isdisjoint(names) for own in listed], bool)

    tails = {name: tail(name) for name in (*study.trim.model_dump(), "years_to_maturity")}
    tails["sharpe_ratio"] = tail("sharpe_ratio", "yield_pct", "volatility_pct")
    for days in WINDOWS:
        risk, ratio = f"volatility_{days}d_pct", f"sharpe_ratio_{days}d"
        is_main = days == study.volatility_days
        tails[risk] = tails["volatility_pct"] if is_main else tail(risk)
        tails[ratio] = tails["sharpe_ratio"] if is_main else tail(ratio, "yield_pct", risk)
    return bonds.assign(**{TAIL + name: rows for name, rows in tails.items()})


def trimmed(sample: pd.DataFrame, variables: Sequence[str]) -> pd.DataFrame:
    """The rows that have each variable, outside its tails. Maturity's tail always counts."""
    is_out = np.zeros(len(sample), bool)
    for name in variables:
        is_out |= sample[name].isna().to_numpy()
    for name in (*variables, "years_to_maturity"):
        if TAIL + name in sample:
            is_out |= sample[TAIL + name].to_numpy(bool)
    return sample[~is_out]


def complete_rows(
    study: GreenStudy, sample: pd.DataFrame, outcome: str, controls: list[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The rows that have every control that enough of them have, and the other controls."""
    sample = trimmed(sample, [outcome])
    require_bonds(study, sample, outcome)
    is_green, absent = sample["is_green"].to_numpy(bool), {}
    for name in controls:
        has_it = sample[name].notna().to_numpy()
        share = min(100 * has_it[side].mean() for side in (is_green, ~is_green) if side.any())
        if not share:
            absent[name] = "it is absent"
        elif share < study.min_coverage_pct:
            absent[name] = f"only {share:.0f}% of green or of conventional bonds have it"
    sample = trimmed(sample, [name for name in controls if name not in absent])
    require_bonds(study, sample, "the controls")
    return sample, absent


def require_bonds(study: GreenStudy, sample: pd.DataFrame, having: str) -> None:
    """A sample of pairs has the conventional bond's id in `match_id`."""
    is_green = sample["is_green"].to_numpy(bool)
    green = len(set(sample["bond_id"].to_numpy()[is_green]))
    others = sample["match_id"].nunique() if "match_id" in sample else int((~is_green).sum())
    if green + others < study.min_bonds or min(green, others) < study.min_group_bonds:
        raise UndefinedError(
            f"too few bonds: {green} green and {others} conventional ones have {having}, and it "
            f"needs {study.min_bonds} in all and {study.min_group_bonds} of each"
        )


def require_observations(count: int, terms: int) -> None:
    if count < terms + 10:
        raise UndefinedError(f"{count} observations are too few for {terms} terms")
