"""What a fund holds on the day of a rebalance, from its latest holdings."""

from dataclasses import dataclass

import pandas as pd

from bondloom.quant.types import UndefinedError
from bondloom.studies.sovereigns.history import latest_months

# Holdings are usually newer than the last whole month of returns, but not by more than this.
_MOST_DAYS_AHEAD = 62


@dataclass(frozen=True)
class Fund:
    """`given` are its weights on the `day` of its holdings, and `weights` at the rebalance."""

    day: pd.Timestamp
    given: pd.Series
    weights: pd.Series
    notes: list[str]


def fund_on(
    rebalance: pd.Timestamp,
    returns_until: pd.Timestamp,
    holdings: pd.DataFrame,
    returns: pd.DataFrame,
) -> Fund:
    """A study that ends before its returns do is of the past, and cannot use later holdings."""
    notes = []
    if returns_until > rebalance:
        holdings = holdings[holdings["holding_date"] <= rebalance]
        remedy = f"end_year = {returns_until.year + 1} gives today's"
        notes.append(f"the study ends before its returns do, so these trades are past: {remedy}")
        if holdings.empty:
            raise UndefinedError(
                f"the fund has no holdings by the study's last rebalance: {remedy}"
            )
    if holdings.empty:
        raise UndefinedError("the fund has no holdings yet")
    day = holdings["holding_date"].max()
    given = holdings[holdings["holding_date"] == day].set_index("country")["weight"].sort_index()
    given = given[given > 0] / given.sum()
    if (day - rebalance).days > _MOST_DAYS_AHEAD:
        notes.append(f"the holdings are of {day:%Y-%m-%d}, but the target and the risks are older")
    months = 12 * (rebalance.year - day.year) + rebalance.month - day.month
    if months <= 0:
        return Fund(day, given, given, notes)
    history = latest_months(returns, rebalance, months).reindex(columns=given.index)
    notes.append(
        f"the holdings of {day:%Y-%m-%d} are drifted with the returns since, with no trading"
    )
    if lacking := ", ".join(history.columns[history.isna().any()]):
        notes.append(f"{lacking} lacks some of those returns, and keeps its weight in such months")
    return Fund(day, given, _drifted(given, history), notes)


def _drifted(weights: pd.Series, history: pd.DataFrame) -> pd.Series:
    for _, month in history.iterrows():
        known = month.dropna().index
        grown = weights[known] * (1 + month[known])
        weights = (grown * weights[known].sum() / grown.sum()).combine_first(weights)
    return weights
