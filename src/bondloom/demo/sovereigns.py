"""Synthetic figures on countries, around the 2015 weights and intensities of a published table."""

from datetime import date

import numpy as np
import pandas as pd

from bondloom.demo.economy import wander

# From Table 1 of Cheng, Jondeau and Mojon, "Building Net Zero Portfolios of Sovereign Bonds": the
# benchmark weight, tonnes consumed a head, and tonnes produced for a million dollars of GDP.
_PUBLISHED = {
    "AUS": (1.20, 21.93, 396.1),
    "CAN": (1.16, 21.61, 466.4),
    "DEU": (4.96, 14.50, 269.8),
    "ESP": (3.60, 8.70, 282.6),
    "FRA": (6.38, 10.17, 191.5),
    "GBR": (7.37, 11.92, 173.8),
    "ITA": (6.45, 9.45, 240.7),
    "JPN": (19.63, 11.74, 297.0),
    "SWE": (0.33, 10.91, 107.5),
    "USA": (38.49, 23.89, 371.3),
    "CHN": (1.98, 8.16, 1148.1),
    "MEX": (0.70, 6.52, 590.5),
    "POL": (0.33, 9.59, 817.4),
}
_EMERGING = ("CHN", "MEX", "POL")
_YEARS = np.arange(2000, 2022)
_CALM = ("CHN", "ITA", "JPN", "MEX", "POL")


def sovereign_tables(seed: int) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    months = pd.date_range("2010-01-31", "2021-12-31", freq="ME")
    world_rates, dollar = rng.normal(0, (0.011, 0.018), (len(months), 2)).T
    world_output = (
        rng.normal(0, 0.015, len(_YEARS)) - 0.07 * (_YEARS == 2020) + 0.05 * (_YEARS == 2021)
    )
    facts, returns, weights = [], [], []
    for country, (weight, per_head, per_gdp) in _PUBLISHED.items():
        is_emerging = country in _EMERGING
        trend = rng.normal(0.015 if is_emerging else -0.015, 0.006)
        log_emissions = np.cumsum(trend + world_output + rng.normal(0, 0.015, len(_YEARS)))
        emissions = np.exp(log_emissions - log_emissions[_YEARS == 2015])
        population = round(1e7 * weight**0.7 * (40 if is_emerging else 2.5))
        gdp = 1e6 * population * per_head / per_gdp * 1.02 ** (_YEARS - 2015.0)
        figures = {
            "consumption_mt": (per_head * population / 1e6 * emissions).round(2),
            "production_mt": (per_head * population / 1e6 * emissions).round(2),
            "population": population,
            "gdp_usd": gdp.round(-6),
            "gdp_ppp_usd": (gdp * (1.8 if is_emerging else 1.05)).round(-6),
            "rating_score": int(rng.integers(5, 9) if is_emerging else rng.integers(1, 6)),
            "region": "emerging" if is_emerging else "advanced",
        }
        facts.append(pd.DataFrame({"country": country, "year": _YEARS, **figures}))
        hedged = 0.0025 + rng.uniform(0.5, 1.2) * world_rates + rng.normal(0, 0.006, len(months))
        currency = (dollar + rng.normal(0, 0.012, len(months))) * (country != "USA")
        series = {"hedged_return": hedged.round(6), "unhedged_return": (hedged + currency).round(6)}
        returns.append(pd.DataFrame({"country": country, "month_end": months, **series}))
        path = (weight * np.exp(np.r_[0, wander(rng, 5, 0.04, 10)])).round(3)
        year_ends = pd.date_range("2015-12-31", periods=6, freq="YE")
        weights.append(pd.DataFrame({"country": country, "weight_date": year_ends, "weight": path}))
    tables = {"country_facts": facts, "country_returns": returns, "country_weights": weights}
    return {name: pd.concat(parts) for name, parts in tables.items()}


def planted_tables(seed: int, today: date) -> dict[str, pd.DataFrame]:
    """The same as they stood on a month end of 2021, with the effects in the studies' notes."""
    tables, rng = sovereign_tables(seed), np.random.default_rng([seed, 1])
    facts = tables["country_facts"].set_index(["country", "year"]).sort_index()
    returns = tables["country_returns"].set_index(["country", "month_end"]).sort_index()
    currency = returns["unhedged_return"] - returns["hedged_return"]
    hedged = returns["hedged_return"].unstack("country")
    # A stand-in for the largest emitter, with half its carbon.
    hedged["GBR"] = hedged["USA"] + rng.normal(0, 0.001, len(hedged))
    facts.loc["GBR", "rating_score"] = facts.loc["USA", "rating_score"].to_numpy()
    # The two kinds of risk pull apart.
    for country in _CALM:
        hedged[country] *= 0.4
        swings = np.exp(rng.normal(0, 0.08, len(_YEARS)) * (_YEARS != 2015))
        facts.loc[country, "production_mt"] = (
            facts.loc[country, "production_mt"].to_numpy() * swings
        )
    facts.loc[("FRA", today.year), "rating_score"] += 4
    facts.loc[(slice(None), today.year), ["consumption_mt", "production_mt"]] = np.nan
    returns["hedged_return"] = hedged.unstack()
    returns["unhedged_return"] = returns["hedged_return"] + currency
    weights = tables["country_weights"]
    latest = weights.groupby("country").tail(1).assign(weight_date=pd.Timestamp(today))
    return {
        "country_facts": facts.round(2).reset_index(),
        "country_returns": returns.round(6).reset_index().query("month_end <= @today"),
        "country_weights": pd.concat([weights, latest]),
    }
