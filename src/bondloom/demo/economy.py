"""Synthetic interest rates, exchange rates and credit cycles."""

from dataclasses import dataclass
from itertools import accumulate, product

import numpy as np
import pandas as pd

from bondloom.quant.types import Floats

SELL_OFF = pd.Timestamp("2020-03-09")

# For each currency: its short rate, long rate and crisis cut in per cent, and its units for a euro.
CURRENCIES = {
    "NOK": (1.5, 1.9, 1.2, 9.8),
    "SEK": (0.0, 0.7, 0.1, 10.5),
    "EUR": (-0.35, 0.4, 0.15, 1.0),
    "USD": (2.3, 2.6, 2.0, 1.12),
}
# How far each sector's log spread jumps in the sell-off.
SECTORS = {
    "Energy": 1.3,
    "Shipping": 1.1,
    "Industry": 0.85,
    "Financials": 0.75,
    "Seafood": 0.65,
    "Real estate": 0.6,
    "Utilities": 0.45,
}
_CRISIS_DEPRECIATION = {"NOK": 0.15, "SEK": 0.04, "EUR": 0.0, "USD": -0.03}


def wander(rng: np.random.Generator, length: int, daily: float, half_life: float) -> Floats:
    """A series that drifts at random and is pulled back towards 0."""
    shocks, kept = rng.normal(0, daily, length).tolist(), 0.5 ** (1 / half_life)
    return np.array(list(accumulate(shocks, lambda level, shock: kept * level + shock)))


def on(series: pd.Series, days: pd.DatetimeIndex) -> Floats:
    """Its values on those days, which it has. This is many times quicker than `loc`."""
    return np.asarray(series.values[np.searchsorted(series.index.values, days.values)])


@dataclass(frozen=True)
class Economy:
    """Each frame has a row for each weekday. Rates are in per cent."""

    short: pd.DataFrame
    long: pd.DataFrame
    per_euro: pd.DataFrame
    log_spread: pd.DataFrame
    stress: pd.Series

    def zero_pct(self, currency: str, days: pd.DatetimeIndex, years: Floats | float) -> Floats:
        short, long = (on(curve[currency], days) for curve in (self.short, self.long))
        return np.asarray(long + (short - long) * np.exp(-np.asarray(years) / 4))


def make_economy(rng: np.random.Generator, days: pd.DatetimeIndex) -> Economy:
    since = (days - SELL_OFF).days.to_numpy()
    onset = 1 / (1 + np.exp(-np.clip(since / 3, -50, 50)))
    stress = onset * np.exp(-np.maximum(since - 14, 0) / 130)
    count = len(days)
    short, long, per_euro = {}, {}, {}
    for currency, (short_pct, long_pct, cut, units) in CURRENCIES.items():
        short[currency] = short_pct - cut * onset + wander(rng, count, 0.008, 250)
        long[currency] = long_pct - cut * stress + wander(rng, count, 0.03, 250)
        moves = wander(rng, count, 0.004, 250) + _CRISIS_DEPRECIATION[currency] * stress
        per_euro[currency] = np.ones(count) if currency == "EUR" else units * np.exp(moves)
    market = wander(rng, count, 0.006, 120)
    log_spread = {
        sector: market + jump * stress + wander(rng, count, 0.006, 120)
        for sector, jump in SECTORS.items()
    }
    frames = [pd.DataFrame(columns, days) for columns in (short, long, per_euro, log_spread)]
    return Economy(frames[0], frames[1], frames[2], frames[3], pd.Series(stress, days))


def rates_table(economy: Economy) -> pd.DataFrame:
    rates = economy.short.round(3).rename_axis(index="rate_date", columns="currency")
    rows = rates.stack().rename("rate_pct").reset_index()
    return rows.assign(rate_name=rows["currency"] + "_3M", tenor_months=3)


def fx_table(economy: Economy, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Spots against the euro, with the forwards that the short rates imply."""
    spot = economy.per_euro.loc[days].drop(columns="EUR")
    growth = 1 + economy.short.loc[days] / 1200
    forward = spot * growth[spot.columns].div(growth["EUR"], axis=0)
    rows = pd.DataFrame({"spot": spot.stack(), "forward_1m": forward.stack()}).round(5)
    rows = rows.rename_axis(["rate_date", "quote_currency"]).reset_index()
    return rows.assign(base_currency="EUR")


def curves_table(economy: Economy, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Government zero curves, and swap curves a little above them, as par rates."""
    curves = []
    for currency, tenor in product(CURRENCIES, (0.25, 1, 2, 3, 5, 7, 10)):
        rates = economy.zero_pct(currency, days, tenor).round(3)
        point = pd.DataFrame({"curve_date": days, "currency": currency, "tenor_years": tenor})
        curves.append(point.assign(curve="government", quote="zero", rate_pct=rates))
        curves.append(point.assign(curve="swap", quote="par", rate_pct=(rates + 0.2).round(3)))
    return pd.concat(curves).sort_values(["curve_date", "currency", "curve", "tenor_years"])
