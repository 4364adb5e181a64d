"""Synthetic issuers and their bonds' terms. `spread_pct` is a bond's usual credit spread."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from bondloom.demo.economy import CURRENCIES, SECTORS, Economy

Bond = dict[str, Any]

_GREEN_SHARES = {"Real estate": 0.6, "Utilities": 0.7, "Industry": 0.2, "Seafood": 0.2}
_HOMES = {"NO": ("NOR", "NOK"), "SE": ("SWE", "SEK"), "FI": ("FIN", "EUR")}
_FIXED_TERMS = [(1, "30/360 US"), (2, "30/360 US"), (1, "30E/360"), (1, "ACT/ACT ICMA")]
_TREASURY = {
    "issuer": "Synthetic Treasury",
    "sector": "Government",
    "country": "NOR",
    "currency": "NOK",
    "grade": "investment_grade",
    "frequency": 1,
    "calendar": "NO_BONDS",
    "settlement_days": 2,
    "is_private_placement": False,
    "spread_pct": 0.0,
}


def government_bonds(economy: Economy, days: pd.DatetimeIndex) -> Iterator[Bond]:
    """A ten-year bond each year, and a one-year bill each half year."""
    for year in range(days[0].year - 9, days[-1].year + 1):
        issued = pd.Timestamp(year, 2, 10) + pd.offsets.BDay(0)
        curve_day = pd.DatetimeIndex([max(issued, economy.short.index[0])])
        yield _TREASURY | {
            "bond_id": f"NOSYNGOV{year}",
            "coupon_type": "fixed",
            "coupon_pct": max(round(4 * economy.zero_pct("NOK", curve_day, 10)[0]) / 4, 0.25),
            "day_count": "ACT/ACT ICMA",
            "ex_dividend_days": 5,
            "issue_date": issued,
            "first_coupon_date": pd.Timestamp(year + 1, 3, 15),
            "maturity_date": pd.Timestamp(year + 10, 3, 15),
            "amount_issued": 30e9,
        }
    for issued in pd.date_range(days[0] - pd.DateOffset(months=6), days[-1], freq="2BQS"):
        yield _TREASURY | {
            "bond_id": f"NOSYNB{issued:%Y%m}",
            "coupon_type": "zero",
            "day_count": "ACT/365F",
            "issue_date": issued,
            "maturity_date": issued + pd.DateOffset(years=1),
            "amount_issued": 12e9,
        }


def linked_bonds(days: pd.DatetimeIndex, price_index: str, inflation_pct: float) -> Iterator[Bond]:
    """The Treasury's, which yield that inflation less than its other bonds."""
    for number, years in enumerate((5, 10, 15, 20)):
        issued = days[0] - pd.DateOffset(months=30 - 12 * number) + pd.offsets.BDay(0)
        yield _TREASURY | {
            "bond_id": f"NOSYNLINK{years:03d}",
            "name": "Synthetic: inflation linked",
            "coupon_type": "fixed",
            "coupon_pct": 0.125 * (number + 1),
            "day_count": "ACT/ACT ICMA",
            "issue_date": issued,
            "maturity_date": pd.Timestamp(issued.year + years, 9, 15),
            "amount_issued": 20e9,
            "inflation_index": price_index,
            "deflation_floor": True,
            "spread_pct": -inflation_pct,
        }


def company_bonds(
    rng: np.random.Generator,
    economy: Economy,
    days: pd.DatetimeIndex,
    count: int,
    floater_share: float,
    high_yield_share: float = 0.85,
) -> Iterator[Bond]:
    issuers = [_issuer(rng, number, high_yield_share) for number in range(max(count // 3, 1))]
    issue_days = pd.bdate_range(days[0] - pd.DateOffset(years=3), days[-30])
    for number in range(count):
        issuer = issuers[rng.integers(len(issuers))]
        home = issuer["home"]
        currency = _HOMES[home][1] if rng.random() < 0.8 else str(rng.choice(["EUR", "USD"]))
        issued = issue_days[rng.integers(len(issue_days))]
        spread = issuer["spread_pct"] * rng.lognormal(0, 0.08)
        euros = rng.lognormal(np.log(70e6), 0.55)
        bond = {
            "bond_id": f"{home if rng.random() < 0.93 else 'XS'}SYN{number:07d}",
            "issuer": issuer["issuer"],
            "sector": issuer["sector"],
            "country": _HOMES[home][0],
            "currency": currency,
            "label": "green" if rng.random() < _GREEN_SHARES.get(issuer["sector"], 0.04) else None,
            "grade": issuer["grade"],
            "seniority": "senior",
            "is_private_placement": rng.random() < 0.05,
            "issue_date": issued,
            "maturity_date": issued + pd.DateOffset(years=int(rng.choice([4, 5, 5, 6, 7]))),
            "amount_issued": round(euros * CURRENCIES[currency][3], -6),
            "settlement_days": 2,
            "spread_pct": spread,
        }
        yield bond | _coupon(rng, economy, bond, rng.random() < floater_share)


def twins_of(bonds: list[Bond]) -> list[Bond]:
    """For each green bond, a conventional one with the same terms."""
    return [
        bond | {"bond_id": bond["bond_id"].replace("SYN0", "SYNT"), "label": None}
        for bond in bonds
        if bond.get("label") == "green"
    ]


def utility_bonds(
    rng: np.random.Generator, economy: Economy, days: pd.DatetimeIndex, issuers: int
) -> Iterator[Bond]:
    """Each issuer has six floaters that mature half a year apart; two in the middle are green.

    They are issued in the market's first half, and are of a grade that cannot be called.
    """
    for number, place in product(range(issuers), range(6)):
        home = ("NO", "SE")[number % 2]
        country, currency = _HOMES[home]
        bond = {
            "bond_id": f"{home}SYNU{number:05d}{place}",
            "issuer": f"Synthetic Grid {number + 1:02d}",
            "sector": "Utilities",
            "country": country,
            "currency": currency,
            "label": "green" if place in (1, 4) else None,
            "grade": "investment_grade",
            "seniority": "senior",
            "is_private_placement": False,
            "issue_date": days[rng.integers(len(days) // 4, len(days) // 2)],
            "maturity_date": days[-10] + pd.DateOffset(months=30 + number + 6 * place),
            "amount_issued": round(rng.uniform(40e6, 100e6) * CURRENCIES[currency][3], -6),
            "settlement_days": 2,
            "spread_pct": 1.5 + 0.05 * number,
        }
        yield bond | _coupon(rng, economy, bond, is_floating=True)


def yield_at_issue(economy: Economy, bond: Bond) -> float:
    day = pd.DatetimeIndex([max(bond["issue_date"], economy.short.index[0])])
    base = economy.zero_pct(bond["currency"], day, 0 if bond["coupon_type"] == "floating" else 5)
    return round(float(base[0] + bond["spread_pct"] + bond["greenium_pct"]), 3)


def _issuer(rng: np.random.Generator, number: int, high_yield_share: float) -> Bond:
    sector = list(SECTORS)[number % len(SECTORS)]
    is_high_yield = rng.random() < high_yield_share
    return {
        "issuer": f"Synthetic {sector} {number // len(SECTORS) + 1:02d}",
        "sector": sector,
        "home": str(rng.choice(list(_HOMES), p=[0.5, 0.38, 0.12])),
        "grade": "high_yield" if is_high_yield else "investment_grade",
        "spread_pct": (2.2 + 2.6 * SECTORS[sector]) * rng.lognormal(0, 0.15)
        if is_high_yield
        else 1,
    }


def _coupon(rng: np.random.Generator, economy: Economy, bond: Bond, is_floating: bool) -> Bond:
    if is_floating:
        return {
            "coupon_type": "floating",
            "frequency": 4,
            "day_count": "ACT/360",
            "business_day_convention": "modified_following",
            "reference_rate": f"{bond['currency']}_3M",
            "margin_pct": round(bond["spread_pct"], 2),
            "floor_pct": 0.0 if rng.random() < 0.6 else None,
        }
    frequency, day_count = _FIXED_TERMS[rng.integers(len(_FIXED_TERMS))]
    base = economy.zero_pct(bond["currency"], pd.DatetimeIndex([bond["issue_date"]]), 5)[0]
    return {
        "coupon_type": "fixed",
        "frequency": frequency,
        "day_count": day_count,
        "coupon_pct": max(round(8 * (base + bond["spread_pct"])) / 8, 0.125),
    }
