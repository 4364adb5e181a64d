"""Figures from weekly returns, which stale prices bend less than daily ones."""

from contextlib import suppress

import pandas as pd

from bondloom.quant.performance import deviation
from bondloom.quant.types import UndefinedError
from bondloom.workspace.database import Row

_WEEKS_PER_YEAR = 52
_FEWEST_WEEKS = 4
_RETURNS = ["index_return", "benchmark_return", "risk_free_return"]


def weekly_figures(days: pd.DataFrame) -> Row:
    """A figure is left out where its daily twin is, and the row's reason then says why."""
    weeks = _whole_weeks(days)
    figures: Row = {"weeks": len(weeks)}
    if len(weeks) < _FEWEST_WEEKS:
        return figures
    own, other, risk_free = (weeks[name].to_numpy(float) for name in _RETURNS)
    scale = _WEEKS_PER_YEAR**0.5
    figures["weekly_tracking_error"] = (own - other).std(ddof=1) * scale
    for side, returns in (("", own), ("benchmark_", other)):
        figures[f"{side}weekly_volatility"] = returns.std(ddof=1) * scale
        with suppress(UndefinedError):
            ratio = (returns - risk_free).mean() / deviation(returns, "the return")
            figures[f"{side}weekly_sharpe_ratio"] = ratio * scale
    with suppress(UndefinedError):
        deviation(other, "the benchmark's return")
        market = other - risk_free - (other - risk_free).mean()
        risk = deviation(market, "the benchmark's excess return")
        figures["weekly_beta"] = market @ (own - risk_free) / (len(weeks) - 1) / risk**2
    return figures


def _whole_weeks(days: pd.DataFrame) -> pd.DataFrame:
    """The first and last count only if the period starts or ends on a Friday."""
    week = days["level_date"].dt.to_period("W-FRI")
    weeks = (1 + days[_RETURNS]).groupby(week).prod() - 1
    weeks = weeks.mask(days[_RETURNS].isna().groupby(week).any())
    ends = (days["previous_date"].iloc[0], days["level_date"].iloc[-1])
    first, last = (int(day.day_name() != "Friday") for day in ends)
    return weeks.iloc[first : len(weeks) - last]
