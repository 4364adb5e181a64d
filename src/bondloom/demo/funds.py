"""Synthetic companies' carbon, a fund of their high yield bonds, and one of countries'.

Each has its own random numbers, so the rest of the market is the same without them.
"""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from bondloom.demo.economy import CURRENCIES

# Each sector's usual tonnes for a million dollars of EVIC.
_INTENSITIES = {
    "Energy": 520,
    "Shipping": 760,
    "Industry": 170,
    "Utilities": 240,
    "Seafood": 65,
    "Telecom": 14,
    "Real estate": 9,
    "Financials": 3,
}
_YEARS = np.arange(2017, 2021)
_UNREPORTED_SHARE = 0.07
_LOT = 100e3


def issuer_facts(bonds: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Intensities differ tenfold within a sector, and fall by about 4% a year."""
    rng = np.random.default_rng([seed, 2])
    issuers = bonds[bonds["sector"].isin(_INTENSITIES)].groupby("issuer")["sector"].first()
    issuers = issuers[rng.random(len(issuers)) > _UNREPORTED_SHARE]
    shape = (len(issuers), len(_YEARS))
    size, own = rng.lognormal((np.log(1.5e9), 0), (0.8, 0.9), (len(issuers), 2)).T
    evic = size[:, None] * rng.lognormal(0.03, 0.08, shape).cumprod(axis=1)
    usual = own * issuers.map(_INTENSITIES).to_numpy(float)
    intensity = usual[:, None] * rng.lognormal(-0.04, 0.05, shape).cumprod(axis=1)
    figures = {"emissions_t": (intensity * evic / 1e6).round(), "evic": evic.round(-6)}
    return pd.DataFrame(
        {name: values.ravel().astype(int) for name, values in figures.items()},
        pd.MultiIndex.from_product([issuers.index, _YEARS], names=["issuer", "year"]),
    ).reset_index()


def fund_holdings(
    tables: Mapping[str, pd.DataFrame], day: date, count: int = 36, kroner: float = 500e6
) -> pd.DataFrame:
    """The largest bond of each of the largest high yield issuers, in proportion to the issuer."""
    bonds, prices = tables["bonds"], tables["prices"]
    priced = prices.loc[prices["price_date"] == pd.Timestamp(day), "bond_id"]
    per_krone = bonds["currency"].map(lambda code: CURRENCIES[code][3] / CURRENCIES["NOK"][3])
    bonds = bonds.assign(per_krone=per_krone, size=bonds["amount_issued"] / per_krone)
    eligible = bonds[
        (bonds["grade"] == "high_yield")
        & ~bonds["is_private_placement"]
        & (bonds["size"] > 400e6)
        & (bonds["maturity_date"] > pd.Timestamp(day) + pd.DateOffset(months=13))
        & bonds["bond_id"].isin(priced)
        & ~bonds["bond_id"].isin(tables["events"]["bond_id"])
    ].sort_values(["size", "bond_id"])
    eligible = eligible.assign(share=eligible.groupby("issuer")["size"].transform("sum"))
    held = eligible.groupby("issuer").tail(1).nlargest(count, "share").sort_values("bond_id")
    face = kroner * held["share"] / held["share"].sum() * held["per_krone"]
    return held[["bond_id"]].assign(
        portfolio_id="my_fund", holding_date=day, face=(np.ceil(face / _LOT) * _LOT).astype(int)
    )[["portfolio_id", "holding_date", "bond_id", "face"]]


def country_holdings(weights: pd.DataFrame, seed: int) -> pd.DataFrame:
    """A government bond fund that is some way from the benchmark's latest weights."""
    rng = np.random.default_rng([seed, 3])
    latest = weights[weights["weight_date"] == weights["weight_date"].max()]
    tilted = latest["weight"] * rng.lognormal(0, 0.3, len(latest))
    columns = {"holding_date": latest["weight_date"], "country": latest["country"]}
    shares = (tilted / tilted.sum()).round(4)
    return pd.DataFrame({"portfolio_id": "my_sovereigns", **columns, "weight": shares})
