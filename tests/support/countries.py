"""Synthetic figures under real countries' codes, and readers of the sovereign studies' tables."""

import numpy as np
import pandas as pd

from support.workspaces import query, values, write

CURRENCIES = dict.fromkeys(["BEL", "DEU", "ESP", "FRA", "ITA", "NLD"], "EUR") | {
    **{"AUS": "AUD", "CAN": "CAD", "DNK": "DKK", "GBR": "GBP", "JPN": "JPY", "SWE": "SEK"},
    **{"USA": "USD", "CHN": "CNY", "IDN": "IDR", "IND": "INR"},
}
ADVANCED = sorted(set(CURRENCIES) - {"CHN", "IDN", "IND"})
FIRST_YIELDS = {"CHN": "2014-06", "IDN": "2012-06", "IND": "2011-06"}
MONTHS, YEARS = pd.date_range("2009-12-31", "2021-12-31", freq="ME"), np.arange(2000, 2022)


def write_countries(root, seed=1):
    rng = np.random.default_rng(seed)

    def walk(step, count=None):
        return rng.normal(0, step, count or len(MONTHS)).cumsum()

    world, tables = walk(0.1), {"country_yields": [], "country_facts": [], "country_weights": []}
    for country, currency in CURRENCIES.items():
        is_advanced, population = country in ADVANCED, rng.uniform(1e7, 2e8)
        rates = {"yield_pct": 5 + world + walk(0.08), "short_rate_pct": 2 + walk(0.05)}
        yields = pd.DataFrame({"month_end": MONTHS, "currency": currency, **rates})
        tonnes = rng.uniform(6, 20) if is_advanced else rng.uniform(1.5, 5)
        facts = {
            "year": YEARS,
            **{
                name: tonnes * population / 1e6 * np.exp(walk(0.02, len(YEARS)) - YEARS % 100 / 70)
                for name in ("consumption_mt", "production_mt")
            },
            "population": round(population),
            "gdp_ppp_usd": population * rng.uniform(1e4, 6e4, len(YEARS)),
            "rating_score": rng.integers(1, 7, len(YEARS)) + (0 if is_advanced else 4),
            "region": "advanced" if is_advanced else "emerging",
        }
        shares = (5 if is_advanced else 1) * np.exp(walk(0.2, 6))
        weights = {"weight_date": pd.date_range("2015", periods=6, freq="YE"), "weight": shares}
        parts = (yields[FIRST_YIELDS.get(country, "2009") <= MONTHS], facts, weights)
        for rows, part in zip(tables.values(), parts, strict=True):
            rows.append(pd.DataFrame(part).assign(country=country))
    pair = {"rate_date": MONTHS, "base_currency": "EUR"}
    tables["fx_rates"] = [
        pd.DataFrame({**pair, "quote_currency": code, "spot": np.exp(walk(0.02))})
        for code in sorted(set(CURRENCIES.values()) - {"EUR"})
    ]
    return write(root, **{name: pd.concat(rows).round(6) for name, rows in tables.items()})


def table(root, name, values_of, index):
    rows = pd.read_csv(
        root / "inputs" / f"{name}.csv", parse_dates=[index] if index != "year" else []
    )
    return rows.pivot(index=index, columns="country", values=values_of)


def par_returns(root):
    """Monthly returns in dollars, from pricing each coupon of last month's par bond."""
    rates, short, currency = (
        table(root, "country_yields", column, "month_end")
        for column in ("yield_pct", "short_rate_pct", "currency")
    )
    fx = pd.read_csv(root / "inputs" / "fx_rates.csv", parse_dates=["rate_date"])
    per_euro = fx.pivot(index="rate_date", columns="quote_currency", values="spot").assign(EUR=1.0)
    per_euro = per_euro.reindex(rates.index, method="ffill")
    spot = pd.DataFrame(
        {name: per_euro["USD"] / per_euro[code] for name, code in currency.iloc[-1].items()}
    )
    coupon, growth = rates.shift() / 200, 1 + rates / 200
    price = sum((coupon + (n == 20)) * growth ** (1 / 6 - n) for n in range(1, 21))
    unhedged = price * spot / spot.shift() - 1
    premium = (1 / (1 + short / 1200)).mul(1 + short["USA"] / 1200, axis=0).shift()
    hedged = unhedged + (1 + coupon) ** (1 / 6) * (premium - spot / spot.shift())
    return {"hedged": hedged, "unhedged": unhedged}


def path(root, study, cut=7.5):
    sql = "FROM net_zero_path WHERE study_id = ? AND annual_cut_pct = ?"
    return query(root, sql, study, cut).set_index("rebalance_date")


def weights(root, study, column="weight"):
    found = query(root, "FROM net_zero_weights WHERE study_id = ?", study)
    return found.pivot(index="rebalance_date", columns="country", values=column)


def hrp_weights(root, configuration, study="carbon"):
    found = query(
        root,
        "FROM carbon_hrp_weights WHERE study_id = ? AND configuration = ?",
        study,
        configuration,
    )
    return found.pivot(index="rebalance_date", columns="country", values="weight")


def said(root, study):
    """Its warnings."""
    sql = "SELECT message FROM data_quality WHERE regexp_matches(message, ?)"
    return "\n".join(values(root, sql, f"^Study {study}[:, ]"))
