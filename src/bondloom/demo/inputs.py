"""The demo's input files."""

from pathlib import Path

from bondloom.demo.benchmarks import benchmark_series
from bondloom.demo.funds import country_holdings, fund_holdings, issuer_facts
from bondloom.demo.market import Market, make_market
from bondloom.demo.sovereigns import planted_tables


def write_inputs(folder: str) -> None:
    market = Market(
        company_bonds=200, has_twins=True, utilities=10, special_bonds=32, value_bonds=30
    )
    tables = make_market(market) | planted_tables(market.seed, market.last_day)
    tables |= {
        "benchmarks": benchmark_series(market),
        "issuer_facts": issuer_facts(tables["bonds"], market.seed),
        "holdings": fund_holdings(tables, market.last_day),
        "country_holdings": country_holdings(tables["country_weights"], market.seed),
    }
    for name, table in tables.items():
        table.to_csv(Path(folder, f"{name}.csv"), index=False)
