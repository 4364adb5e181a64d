"""What was known of countries' returns at a rebalance."""

import pandas as pd


def latest_months(returns: pd.DataFrame, day: pd.Timestamp, count: int) -> pd.DataFrame:
    """A row for each of the last months and a column for each country, with NaN where unknown."""
    wide = returns.pivot(index="month_end", columns="country", values="hedged_return")
    months = pd.date_range(end=day, periods=count, freq="ME")
    return wide.set_axis(pd.DatetimeIndex(wide.index)).reindex(months).astype(float)
