"""The rows of `carbon_hrp_solutions`: each configuration's weights, and its forward test."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from bondloom.quant.copula import fit_copula
from bondloom.quant.types import Floats
from bondloom.studies.carbon_returns.risk_parity import (
    Scenarios,
    bounded,
    expected_shortfall,
    risk_parity,
)
from bondloom.studies.carbon_returns.settings import CarbonReturnsStudy
from bondloom.studies.sovereigns.history import latest_months
from bondloom.workspace.database import Row

CONFIGURATIONS = ["".join(letters) for letters in product("FC", repeat=3)]


def allocate(
    study: CarbonReturnsStudy,
    countries: pd.DataFrame,
    rebalances: pd.DataFrame,
    carbon: pd.DataFrame,
    returns: pd.DataFrame,
    weights: pd.DataFrame,
) -> Iterator[Row]:
    """`countries` are those that it may hold."""
    names = sorted(countries["country"])
    by_year = carbon.pivot(index="year", columns="country", values="carbon_return")
    span = max(study.min_carbon_years, study.max_carbon_years)
    for rebalance in rebalances.sort_values("year").itertuples():
        year, last = rebalance.year, rebalance.emissions_year
        years = by_year.reindex(index=range(last - span + 1, last + 1), columns=names)
        months = latest_months(returns, rebalance.rebalance_date, study.return_months)
        months = months.reindex(columns=names)
        stated = weights[weights["year"] == year]
        benchmark = stated.set_index("country")["weight"].reindex(names).fillna(0)
        if pd.isna(rebalance.reason):
            left_out = _left_out(study, months, years, benchmark)
        else:
            left_out = dict.fromkeys(names, rebalance.reason)
        for name, (country, note) in product([*CONFIGURATIONS, "benchmark"], left_out.items()):
            yield {"year": year, "configuration": name, "country": country, "note": note}
        if kept := [name for name in names if name not in left_out]:
            rows = _rebalance(study, year, months[kept], years[kept], benchmark[kept])
            yield from ({"year": year} | row for row in rows)


def _rebalance(
    study: CarbonReturnsStudy,
    year: int,
    months: pd.DataFrame,
    years: pd.DataFrame,
    benchmark: pd.Series,
) -> Iterator[Row]:
    names = list(months)
    financial, carbon = months.to_numpy(float), years.dropna().to_numpy(float)
    fits = [fit_copula(sample, study.copula, study.shrinkage) for sample in (financial, carbon)]
    # Each year and use has its own stream, so no draw depends on which other years there are.
    for_weights, fresh_financial, fresh_carbon = (
        fit.simulate(study.scenarios, np.random.default_rng([study.seed, year, stream]))
        for stream, fit in enumerate([fits[1], *fits])
    )
    confidence = study.confidence_pct / 100
    data = {
        "F": Scenarios(financial, confidence, study.financial_floor_pct / 100),
        "C": Scenarios(for_weights, confidence, study.carbon_floor_pct / 100),
    }
    orders = {letter: each.leaf_order(study.linkage) for letter, each in data.items()}
    portfolios = {
        name: risk_parity(orders[name[0]], data[name[1]], data[name[2]]) for name in CONFIGURATIONS
    }
    if total := benchmark.sum():
        shares = benchmark.to_numpy(float) / total
        if study.weight_bounds:
            lower, upper = (bound * shares for bound in study.weight_bounds)
            portfolios = {name: bounded(own, lower, upper) for name, own in portfolios.items()}
        portfolios["benchmark"] = shares
    else:
        note = "the benchmark has no figures, since country_weights has none of the countries"
        yield {"configuration": "benchmark", "country": names[0], "note": note}
    floors = _floor_notes(names, data)
    for configuration, weights in portfolios.items():
        forward = _forward_test(fresh_financial @ weights, fresh_carbon @ weights, confidence)
        for country, weight in zip(names, weights, strict=True):
            uses = [floors[letter].get(country) for letter in "FC" if letter in configuration[1:]]
            row = {"configuration": configuration, "country": country, "weight": weight}
            yield row | forward | {"note": "; ".join(filter(None, uses)) or None}


def _left_out(
    study: CarbonReturnsStudy, months: pd.DataFrame, years: pd.DataFrame, benchmark: pd.Series
) -> dict[str, str]:
    """The countries that lack data, each with the reason."""
    if years.iloc[-1].isna().all() and years.notna().any(axis=None):
        latest = years.last_valid_index()
        reason = f"the carbon returns end in {latest}. If no later ones are out, raise "
        return dict.fromkeys(months, reason + "data_lag_years")
    lacking = {
        f"{study.min_carbon_years} yearly carbon returns": years.tail(study.min_carbon_years),
        f"{study.return_months} monthly returns": months,
    }
    reasons = {
        country: f"{country} is left out, lacking some of the last {what}"
        for what, history in lacking.items()
        for country in history.columns[history.isna().any()]
    }
    if study.weight_bounds:
        for country in benchmark.index[benchmark == 0]:
            reasons[country] = f"{country} is left out, having no benchmark weight to bound it by"
    others = [country for country in months if country not in reasons]
    if len(others) < 2:
        reasons |= dict.fromkeys(others, "only one country has enough data")
    return reasons


def _floor_notes(names: list[str], data: dict[str, Scenarios]) -> dict[str, dict[str, str]]:
    words = {"F": "financial", "C": "carbon"}
    return {
        letter: {
            name: f"the {words[letter]} shortfall of {name} is taken as its floor, {each.floor:.2%}"
            for name, risk in zip(names, each.risks, strict=True)
            if risk == each.floor
        }
        for letter, each in data.items()
    }


def _forward_test(financial: Floats, carbon: Floats, confidence: float) -> Row:
    return {
        "financial_mean": 12 * financial.mean(),
        "financial_shortfall": float(expected_shortfall(financial, confidence)),
        "volatility": 12**0.5 * financial.std(ddof=1),
        "carbon_mean": carbon.mean(),
        "carbon_shortfall": float(expected_shortfall(carbon, confidence)),
    }
