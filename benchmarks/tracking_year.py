"""Follows the demo's broad_hy with 40 bonds for its last year: python -m benchmarks.tracking_year

Each month end is built with --as-of, and the study trades from last month's holdings. Returns are
hedged, and before costs.
"""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import pandas as pd

from bondloom.demo import write_demo
from bondloom.pipeline.build import build
from bondloom.workspace import Workspace

COUNT, DRAWS = 40, 500
STUDY = f"""kind = "tracking"
index = "broad_hy"
max_bonds = {COUNT}
lot_size = 100e3
max_nodes = 0
"""
# A row for each bond that the index chose at a month end, with its return over the next month.
MONTHS = """
    SELECT chosen.rebalance_date AS day, bond_id, sector, chosen.weight, hedged_return
    FROM index_constituents AS chosen JOIN bonds USING (bond_id)
    JOIN index_bond_returns AS earned USING (index_id, bond_id)
    WHERE index_id = 'broad_hy' AND chosen.rebalance_date >= '2020-04-01'
        AND datediff('month', chosen.rebalance_date, level_date) = 1
    ORDER BY ALL"""


def largest(month: pd.DataFrame) -> pd.Series:
    return month.nlargest(COUNT, "weight")["weight"]


def drawn(month: pd.DataFrame, rng: np.random.Generator) -> pd.Series:
    """Each sector has its share of the places, and keeps its weight."""
    sector, weight = month["sector"], month["weight"]
    shares = weight.groupby(sector).transform("sum")
    turn = pd.Series(rng.random(len(month)), month.index).groupby(sector).rank()
    own = weight[((turn - 1) / shares).nsmallest(COUNT).index]
    return (own * shares / own.groupby(sector).transform("sum")).dropna()


def tracking_error(months: pd.DataFrame, weights: list[pd.Series]) -> float:
    """The deviation of the monthly gaps to the index, for a year."""
    own = pd.concat([each / each.sum() for each in weights]).reindex(months.index, fill_value=0)
    gaps = ((own - months["weight"]) * months["hedged_return"]).groupby(months["day"]).sum()
    return float(gaps.std() * 12**0.5)


def compare(
    months: pd.DataFrame, chosen: list[pd.Series], draws: int
) -> tuple[float, float, list[float]]:
    """The tracking errors of the study, of the largest bonds, and of each random year."""
    each, rng = [month for _, month in months.groupby("day")], np.random.default_rng(1)
    return (
        tracking_error(months, chosen),
        tracking_error(months, [largest(month) for month in each]),
        [tracking_error(months, [drawn(month, rng) for month in each]) for _ in range(draws)],
    )


def read(folder: Path, query: str) -> pd.DataFrame:
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
        return warehouse.sql(query).df()


def main(folder: Path) -> None:
    write_demo(folder)
    shutil.rmtree(folder / "studies")
    for rulebook in (folder / "indices").glob("*.toml"):
        if rulebook.stem != "broad_hy":
            rulebook.unlink()
    build(Workspace.open(folder))
    months, chosen, start = read(folder, MONTHS), [], "value = 500e6"
    (folder / "studies").mkdir(exist_ok=True)
    for day, month in months.groupby("day"):
        (folder / "studies" / "fund.toml").write_text(STUDY + start)
        build(Workspace.open(folder), as_of=day.date())
        held = read(folder, "FROM tracking_trades WHERE face_after > 0").set_index("bond_id")
        summary = read(folder, "FROM tracking_summary").iloc[0]
        chosen.append(month["bond_id"].map(held["weight"]).fillna(0))
        print(f"{day.date()}: {summary.status}, gap {summary.gap:.1%}, sold {summary.turnover:.1%}")
        holdings = held.assign(portfolio_id="fund", holding_date=day, face=held["face_after"])
        holdings[["portfolio_id", "holding_date", "face"]].to_csv(folder / "inputs/holdings.csv")
        start = f'portfolio = "fund"\nvalue = {summary.cash_left}'
    ours, biggest, random = compare(months, chosen, DRAWS)
    print(f"Tracking error a year, from {len(chosen)} monthly returns:")
    print(f"  the study {1e4 * ours:.1f} bp; the {COUNT} largest {1e4 * biggest:.1f} bp")
    print(f"  at random in sectors {1e4 * np.median(random):.1f} bp, median of {DRAWS} years")
    print(f"  of which {sum(each < ours for each in random)} beat the study")


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        main(Path(temporary))
