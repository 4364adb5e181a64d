"""Synthetic markets for the factor study. Each has its own currency, so they share a workspace."""

import os
import shutil
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from support.planted import accrued, planted_market
from support.workspaces import bond, built, write

DAYS = pd.bdate_range("2021-10-29", "2024-03-28")
EARLIER = date(2023, 11, 8)
LOOKBACK, SKIP = 10, 2
SEEDS = [int(seed) for seed in os.environ.get("BONDLOOM_SEEDS", "1 2 3").split()]
# A bond defaults on that Wednesday. In each case, these are all its later prices.
DEFAULT_DAY = pd.Timestamp("2023-10-11")
AFTER_DEFAULT = {
    "bounce": {"2023-10-11": 10, "2023-10-13": 10.5, "2023-10-20": 30, "2023-10-27": 30.5},
    "midweek": {"2023-10-18": 20},
    "silent": {},
    "same_day": {"2023-10-11": 100.9},
    "same_day_loss": {"2023-10-11": 35},
    "repeated": {"2023-10-13": 101, "2023-10-20": 101},
}
_CURRENCIES = """AUD BRL CAD CLP CNY COP CZK DKK HKD HUF IDR ILS INR ISK JPY KRW MXN MYR NOK NZD
    PEN PHP PLN RON SGD THB TRY TWD ZAR"""
_CASH_PCT = 2.08
_STUDY = 'kind = "factors"\nuniverse = "{}"\nrisk_free_rate = "BILL"\nholding_weeks = [1, 4]\n'


def _quotes(mids):
    rows = mids.rename_axis(index="price_date", columns="bond_id").stack().reset_index(name="mid")
    mid = rows.pop("mid").round(4)
    return rows.assign(bid=mid - 0.05, ask=mid + 0.05)


def thin_market(seed, currency, daily_mispricing=0.0, is_filled=False):
    """Eighty bonds, each printed on 30% of days. `is_filled` has the vendor carry the prices.

    A bond's expected excess return is its beta times the market's, so nothing has alpha. Any
    mispricing comes on top, and halves in 20 days.
    """
    rng, count = np.random.default_rng(seed), 80
    names = [f"{currency}{number:02d}" for number in range(count)]
    years = np.column_stack([np.full(40, 2029), rng.integers(2031, 2035, 40)]).ravel()
    falls_pct = rng.normal(0.001, 0.035, len(DAYS))
    durations = 0.85 * (years - 2023)
    growth = 1 + _CASH_PCT / 26_000 + np.outer(falls_pct / 100, durations)
    growth += rng.normal(0, 0.0005, growth.shape)
    interest = accrued(3, DAYS)
    dirty = np.full(growth.shape, 100 + interest[0])
    for day in range(1, len(DAYS)):
        dirty[day] = dirty[day - 1] * growth[day] - 3 * (interest[day] < interest[day - 1])
    gaps = lfilter([daily_mispricing], [1, -(0.5 ** (1 / 20))], rng.normal(size=dirty.shape), 0)
    is_printed = rng.random(dirty.shape) < 0.3
    is_printed[0] = True
    mids = pd.DataFrame(dirty * np.exp(gaps) - interest[:, None], DAYS, names).where(is_printed)
    issuers = [f"{currency} {number // 2}" for number in range(count)]
    terms = {"currency": currency, "coupon_pct": 3, "settlement_days": 0}
    curve = pd.DataFrame({"curve_date": DAYS, "rate_pct": _CASH_PCT - falls_pct.cumsum()})
    curve = curve.assign(currency=currency, curve="government")
    return {
        "bonds": [
            bond(name, issuer=issuer, maturity_date=f"{year}-06-15", **terms)
            for name, issuer, year in zip(names, issuers, years, strict=True)
        ],
        "prices": _quotes(mids.ffill() if is_filled else mids),
        "ratings": [
            _rating(issuer, ["A", "BBB", "BB"][number % 3])
            for number, issuer in enumerate(issuers[::2])
        ],
        "curves": pd.concat(curve.assign(tenor_years=tenor) for tenor in (1, 30)),
    }


def _rating(issuer, rating):
    return {"issuer": issuer, "agency": "sp", "rating_date": "2020-01-01", "rating": rating}


def _defaulting_market(case):
    """Four quiet bonds near 101. The first is the shortest, so Q2 holds most of it: 40%."""
    names, days = [f"{case}{number}" for number in range(4)], DAYS[DAYS >= "2022-09-30"]
    mids = pd.DataFrame(101 + np.random.default_rng(1).normal(0, 0.01, (len(days), 4)), days, names)
    mids.loc[DEFAULT_DAY - pd.Timedelta(days=1), names[0]] = 101
    mids.loc[DEFAULT_DAY:, names[0]] = np.nan
    for day, price in AFTER_DEFAULT[case].items():
        mids.loc[day, names[0]] = price
    terms = {"currency": "GBP", "sector": case, "issuer": case, "settlement_days": 0}
    return {
        "bonds": [
            bond(name, maturity_date=f"{2027 + number}-06-15", **terms)
            for number, name in enumerate(names)
        ],
        "prices": _quotes(mids),
        "ratings": [_rating(case, "A")],
        "events": [
            {"bond_id": names[0], "event_date": DEFAULT_DAY.date(), "event_type": "default"}
        ],
    }


def _dollar_bond():
    """It is alone in one universe, and joins the planted market's euro bonds in another."""
    mids = pd.DataFrame({"dollar": 100 + np.random.default_rng(2).normal(0, 0.1, len(DAYS))}, DAYS)
    rates = [{"rate_date": "2021-10-01", "rate_name": "USD_3M", "rate_pct": 5}]
    return {"bonds": [bond("dollar", currency="USD")], "prices": _quotes(mids), "rates": rates}


def _rulebook(currency, base_date, only):
    return f"""base_currency = "{currency}"\nbase_date = {base_date}\nsettlement = "same_day"
        price = "mid"\n[eligibility.include]\n{only}"""


@cache
def thin_markets():
    """By the name of each one's index and study."""
    currencies = _CURRENCIES.split()
    assert len(SEEDS) <= len(currencies), "There is a currency for each seed."
    return {
        "mispriced": thin_market(SEEDS[0], "CHF", daily_mispricing=0.003),
        "filled": thin_market(SEEDS[0], "SEK", is_filled=True),
    } | {f"efficient_{s}": thin_market(s, c) for s, c in zip(SEEDS, currencies, strict=False)}


def write_markets(root):
    planted = _STUDY.format("all")
    planted += f"blend_weeks = 15\nlookback_weeks = {LOOKBACK}\nskip_weeks = {SKIP}\n"
    indices = {"all": _rulebook("USD", "2023-01-31", 'currency = ["EUR"]')}
    studies = {"f": planted, "hedged": planted.replace("[1, 4]", "1") + 'series = "hedged"'}
    markets = [planted_market().tables, *thin_markets().values()]
    for name, market in thin_markets().items():
        currency = market["bonds"][0]["currency"]
        indices[name] = _rulebook(currency, DAYS[0].date(), f'currency = ["{currency}"]')
        studies[name] = _STUDY.format(name) + "blend_weeks = 100\n"
    studies["as_the_paper"] = studies[f"efficient_{SEEDS[0]}"] + "trade_at_carried_prices = true"
    studies["unfilled"] = studies["filled"] + "repeats_are_carried = true"
    indices["defaults"] = 'breakdowns = ["sector"]\n'
    indices["defaults"] += _rulebook("GBP", "2022-09-30", 'currency = ["GBP"]')
    for case in AFTER_DEFAULT:
        markets.append(_defaulting_market(case))
        studies[case] = _STUDY.format(f"defaults/sector/{case}") + "blend_weeks = 100\n"
    studies["recovered"] = studies["silent"] + "recovery_pct = 40"
    studies["priced_in_time"] = studies["midweek"] + "recovery_pct = 40"
    studies["same_day_recovered"] = studies["same_day"] + "recovery_pct = 40"
    studies["other_rate"] = studies["bounce"].replace("BILL", "USD_3M")
    markets.append(_dollar_bond())
    indices["two"] = 'breakdowns = ["currency"]\n'
    indices["two"] += _rulebook("USD", "2023-01-31", 'currency = ["EUR", "USD"]')
    indices["empty"] = _rulebook("USD", "2023-01-31", 'currency = ["USD"]\nsector = ["silent"]')
    for name, universe in {"two": "two", "one_bond": "two/currency/USD", "empty": "empty"}.items():
        studies[name] = (
            _STUDY.format(universe) + f"blend_weeks = 100\nlookback_weeks = {LOOKBACK}\n"
        )
    studies["two_hedged"] = studies["two"].replace("BILL", "USD_3M") + 'series = "hedged"'
    markets.append({"rates": [{"rate_date": "2021-10-01", "rate_name": "BILL", "rate_pct": 2.08}]})
    tables = {
        name: pd.concat(_with_dates(market[name]) for market in markets if name in market)
        for name in markets[0]
    }
    return write(root, indices, studies, **tables)


def _with_dates(table):
    rows = pd.DataFrame(table)
    return rows.assign(**{c: pd.to_datetime(rows[c]) for c in rows if c.endswith("_date")})


def earlier_workspace(built_once):
    return built_once("factors_earlier", lambda root: built(write_markets(root), as_of=EARLIER))


def later_workspace(built_once):
    earlier = earlier_workspace(built_once)
    return built_once("factors", lambda root: built(shutil.copytree(earlier, root)))
