"""Synthetic telecoms' bonds, which are cheap to trade and have a value effect planted in them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bondloom.demo.economy import Economy, wander
from bondloom.demo.histories import Histories
from bondloom.demo.issuance import Bond

# Each rating's fair spread, and how far a bond's usually is from it, in per cent.
_FAIR_PCT = {"A-": 1.0, "BBB": 1.4}
_GAP_PCT = 0.25
_HALF_LIFE_DAYS = 40
_HALF_SPREAD = 0.0004


def mispriced_bonds(
    seed: int, economy: Economy, days: pd.DatetimeIndex, histories: Histories, count: int
) -> Iterator[Bond]:
    """They have their own random numbers, so the rest of the market is the same without them."""
    rng = np.random.default_rng([seed, count])
    daily_pct = _GAP_PCT * (1 - 0.25 ** (1 / _HALF_LIFE_DAYS)) ** 0.5
    for number in range(count):
        issuer, place = divmod(number, 3)
        rating = list(_FAIR_PCT)[issuer % len(_FAIR_PCT)]
        issued = days[0] - pd.offsets.BDay(int(rng.integers(20, 250)))
        base = economy.zero_pct("NOK", pd.DatetimeIndex([issued]), 5)[0]
        bond = {
            "bond_id": f"NOSYNV{number:06d}",
            "issuer": f"Synthetic Telecom {issuer + 1:02d}",
            "sector": "Telecom",
            "country": "NOR",
            "currency": "NOK",
            "grade": "investment_grade",
            "seniority": "senior",
            "is_private_placement": False,
            "coupon_type": "fixed",
            "coupon_pct": round(8 * (base + _FAIR_PCT[rating])) / 8,
            "frequency": 1,
            "day_count": "30E/360",
            "issue_date": issued,
            "maturity_date": issued + pd.DateOffset(years=days[-1].year - issued.year + 4 + place),
            "amount_issued": 1e8 * rng.integers(5, 15),
            "settlement_days": 2,
            "spread_pct": _FAIR_PCT[rating],
            "greenium_pct": 0.0,
        }
        fair = _FAIR_PCT[rating] + 0.5 * economy.stress[days].to_numpy()
        gap = wander(rng, len(days), daily_pct, _HALF_LIFE_DAYS)
        histories.add_at_spreads(bond, rating, fair + gap, _HALF_SPREAD)
        yield bond
