"""Synthetic monthly index levels, long enough for the wealth study's harmonics."""

import numpy as np
import pandas as pd

from bondloom.demo.market import Market
from bondloom.quant.harmonics import PUBLISHED, swing

YEARLY_MEANS = {"green": 0.065, "fossil": 0.02, "treasury": 0.015}


def benchmark_series(market: Market) -> pd.DataFrame:
    """A first year, then sixty months whose year-on-year returns have known means and waves."""
    rng = np.random.default_rng(market.seed)
    months = pd.date_range(end=market.last_day, periods=72, freq="ME")
    series = []
    for name, mean in YEARLY_MEANS.items():
        yearly = mean + swing(PUBLISHED.get(name, []), np.arange(60.0)) + rng.normal(0, 0.002, 60)
        first_year = 100 * np.cumprod(1 + rng.normal(mean / 12, 0.006, 12))
        levels = np.cumprod(np.vstack([first_year, 1 + yearly.reshape(5, 12)]), axis=0).ravel()
        rows = {"series_id": f"synthetic_{name}", "level_date": months, "level": levels.round(4)}
        series.append(pd.DataFrame(rows))
    return pd.concat(series)
