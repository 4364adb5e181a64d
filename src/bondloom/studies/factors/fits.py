"""The factor study's weekly fits: the value regression, and the blends' weights."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from bondloom.quant.blend import highest_sharpe
from bondloom.quant.regression import value_residuals
from bondloom.quant.types import UndefinedError
from bondloom.studies.factors.settings import FactorStudy
from bondloom.workspace.database import Row

VALUE_INPUTS = ["g_spread_bp", "latest_deviation", "rating_score", "years_to_maturity"]


def value_signals(inputs: pd.DataFrame) -> pd.DataFrame:
    """A week with too few bonds has no rows, which the factor's returns report."""
    usable = inputs.dropna(subset=VALUE_INPUTS).sort_values("bond_id")
    weeks = []
    for _, bonds in usable[usable["latest_deviation"] > 1e-10].groupby(["study_id", "week_number"]):
        spread, deviation, rating, years = bonds[VALUE_INPUTS].to_numpy(float).T
        with suppress(UndefinedError):
            residuals = value_residuals(spread / 10_000 / deviation, rating, years)
            weeks.append(bonds.assign(residual=residuals))
    return pd.concat(weeks) if weeks else pd.DataFrame()


def blend_weights(
    study: FactorStudy, returns: pd.DataFrame, portfolios: pd.DataFrame, calendar: pd.DataFrame
) -> Iterator[Row]:
    """From the long-short portfolios' returns and cohorts, by week."""
    returns, held = (rows[rows["side"] == "long_short"] for rows in (returns, portfolios))
    names: list[str] = sorted(set(study.blend_factors))
    for weeks, own in held.merge(calendar, on="week_number").groupby("holding_weeks"):
        earned = returns[returns["holding_weeks"] == weeks]
        is_held = own.pivot(index="week_number", columns="factor", values="cohorts")
        is_held = is_held.reindex(columns=names).fillna(0) > 0
        wide = earned.pivot(index="week_number", columns="factor", values="excess_return")
        history = wide.reindex(index=is_held.index, columns=names).to_numpy(float)
        fridays = dict(zip(own["week_number"], own["week_end"], strict=True))
        has_started = False
        for place, number in enumerate(is_held.index):
            past, available = history[: place + 1], is_held.to_numpy()[place]
            chosen = _with_history(past, available, study.blend_weeks)
            has_started |= len(chosen) > 1
            key = {"holding_weeks": weeks, "week_number": number}
            for row in _blends(study, names, past, chosen) if has_started else ():
                yield key | {"week_end": fridays[number]} | row


def _with_history(past: np.ndarray, available: np.ndarray, least: int) -> list[int]:
    """The factors that have a portfolio now, less the shortest until they share enough weeks."""
    known = ~np.isnan(past)
    chosen = sorted(np.flatnonzero(available).tolist(), key=lambda column: -known[:, column].sum())
    while chosen and known[:, chosen].all(axis=1).sum() < least:
        chosen.pop()
    return chosen


def _blends(
    study: FactorStudy, names: list[str], past: np.ndarray, chosen: list[int]
) -> Iterator[Row]:
    sample = past[:, chosen][~np.isnan(past[:, chosen]).any(axis=1)]
    for blend in ("equal", "max_sharpe"):
        weights, reason = {}, f"it has no portfolio, or under {study.blend_weeks} weeks of returns"
        try:
            if len(chosen) < 2:
                raise UndefinedError("under two factors have a portfolio and enough returns")
            shares = np.full(len(chosen), 1 / len(chosen))
            if blend == "max_sharpe":
                shares = highest_sharpe(sample.mean(axis=0), np.cov(sample.T), study.blend_bound)
            weights = dict(zip(chosen, shares, strict=True))
        except UndefinedError as error:
            reason = str(error)
        for column, factor in enumerate(names):
            outcome = {"weight": weights[column]} if column in weights else {"reason": reason}
            yield {"blend": blend, "factor": factor} | outcome
