"""A synthetic bond market, made offline from a seed, and a workspace that shows it off."""

import shutil
from pathlib import Path

from bondloom.demo.benchmarks import benchmark_series
from bondloom.demo.market import Market, make_market
from bondloom.demo.sovereigns import sovereign_tables
from bondloom.workspace import Workspace


def write_demo(folder: Path) -> None:
    workspace = Workspace.create(folder)
    shutil.copytree(
        Path(__file__).with_name("workspace"),
        workspace.root,
        dirs_exist_ok=True,
        copy_function=shutil.copyfile,
    )
    market = Market(company_bonds=200, has_twins=True)
    tables = make_market(market) | sovereign_tables(market.seed)
    for name, table in (tables | {"benchmarks": benchmark_series(market)}).items():
        table.to_csv(workspace.inputs / f"{name}.csv", index=False)
