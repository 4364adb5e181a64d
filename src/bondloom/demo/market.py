"""Puts a synthetic market together, as input tables."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from bondloom.demo.economy import Economy, curves_table, fx_table, make_economy, rates_table
from bondloom.demo.histories import Histories
from bondloom.demo.issuance import (
    Bond,
    company_bonds,
    government_bonds,
    linked_bonds,
    twins_of,
    utility_bonds,
    yield_at_issue,
)
from bondloom.demo.mispriced import mispriced_bonds
from bondloom.demo.special_terms import (
    INFLATION_PCT,
    PRICE_INDEX,
    SpecialTerms,
    inflation_table,
    overnight_rates,
)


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
    # Issuers with green bonds between plain conventional ones.
    utilities: int = 0
    # Banks' bonds with special terms. With any, the Treasury has linked bonds too.
    special_bonds: int = 0
    # Telecoms' bonds with a value effect that outlasts their trading costs.
    value_bonds: int = 0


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
    issued += utility_bonds(rng.spawn(1)[0], economy, days, market.utilities)
    histories = Histories(rng, economy, days, market.green_noise)
    for bond in issued:
        bond["greenium_pct"] = market.greenium_pct if bond.get("label") == "green" else 0.0
        histories.add(bond)
        bond["yield_at_issue_pct"] = yield_at_issue(economy, bond)
    rates = rates_table(economy)
    rates = rates[rates["rate_date"] <= days[-1]]
    tables = {"fx_rates": fx_table(economy, days), "curves": curves_table(economy, days)}
    special = SpecialTerms(days[-1], with_linkers=False)
    if market.special_bonds:
        issued += _special_bonds(rng, economy, days, histories, special, market.special_bonds)
        rates = pd.concat([rates, overnight_rates(rates)], ignore_index=True)
        tables["inflation"] = inflation_table(rng, economy, days[-1])
    for bond in mispriced_bonds(market.seed, economy, days, histories, market.value_bonds):
        issued.append(bond | {"yield_at_issue_pct": yield_at_issue(economy, bond)})
    bonds = pd.DataFrame(issued).drop(columns=["spread_pct", "greenium_pct"]).convert_dtypes()
    first = ["bond_id", "issuer", "currency", "coupon_type"]
    bonds = bonds[first + [column for column in bonds if column not in first]]
    return {"bonds": bonds, "rates": rates, **tables, **special.joined_to(histories.tables())}


def _special_bonds(
    rng: np.random.Generator,
    economy: Economy,
    days: pd.DatetimeIndex,
    histories: Histories,
    special: SpecialTerms,
    count: int,
) -> list[Bond]:
    banks = list(company_bonds(rng, economy, days, count, 0.25, high_yield_share=0))
    for number, bond in enumerate(banks):
        bond["bond_id"] = bond["bond_id"].replace("SYN0", "SYNS")
        bond |= {"issuer": f"Synthetic Bank {number % 6 + 1:02d}", "sector": "Financials"}
        bond |= {"label": None, "greenium_pct": 0.0}
        histories.add(bond)
        bond["yield_at_issue_pct"] = yield_at_issue(economy, bond)
        special.add(bond)
    linked = list(linked_bonds(days, PRICE_INDEX, INFLATION_PCT))
    for bond in linked:
        histories.add(bond)
    return banks + linked
