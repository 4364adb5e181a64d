"""Puts a synthetic market together, as input tables."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from bondloom.demo.economy import curves_table, fx_table, make_economy, rates_table
from bondloom.demo.histories import Histories
from bondloom.demo.issuance import company_bonds, government_bonds, twins_of, yield_at_issue


@dataclass(frozen=True)
class Market:
    seed: int = 2020
    first_day: date = date(2019, 1, 2)
    last_day: date = date(2021, 4, 30)
    company_bonds: int = 240
    floater_share: float = 0.75
    greenium_pct: float = -0.4
    # A green bond's own spread moves by this share of another's.
    green_noise: float = 0.25
    has_twins: bool = False


def make_market(market: Market) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(market.seed)
    days = pd.bdate_range(market.first_day, market.last_day)
    history = pd.bdate_range(days[0] - pd.DateOffset(months=37), days[-1] + pd.DateOffset(years=1))
    economy = make_economy(rng, history)
    issued = [
        *government_bonds(economy, days),
        *company_bonds(rng, economy, days, market.company_bonds, market.floater_share),
    ]
    issued += twins_of(issued) if market.has_twins else []
    histories = Histories(rng, economy, days, market.green_noise)
    for bond in issued:
        bond["greenium_pct"] = market.greenium_pct if bond.get("label") == "green" else 0.0
        histories.add(bond)
        bond["yield_at_issue_pct"] = yield_at_issue(economy, bond)
    bonds = pd.DataFrame(issued).drop(columns=["spread_pct", "greenium_pct"]).convert_dtypes()
    first = ["bond_id", "issuer", "currency", "coupon_type"]
    rates = rates_table(economy)
    return {
        "bonds": bonds[first + [column for column in bonds if column not in first]],
        "rates": rates[rates["rate_date"] <= days[-1]],
        "fx_rates": fx_table(economy, days),
        "curves": curves_table(economy, days),
        **histories.tables(),
    }
