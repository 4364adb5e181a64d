"""Times 150 bonds chosen from 5,000: python -m benchmarks.tracking"""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from benchmarks.measure import measure
from benchmarks.universe import FIRST_DAY, LAST_DAY, SEED, make_tables, write_workspace
from bondloom.demo.funds import issuer_facts

BONDS = 5000
STUDY = """kind = "tracking"
index = "broad"
max_bonds = 150
lot_size = 100e3
neutral = ["sector", "currency"]
"""
# The second starts from the holdings that the first chose.
STARTS = {
    "From EUR 500m in cash": "value = 500e6\ncarbon_cut_pct = 30",
    "From those bonds": """portfolio = "fund"
        value = 20e6
        carbon_cut_pct = 50
        max_turnover_pct = 10""",
}


def write_market(folder: Path) -> None:
    """The last month of the benchmark's market, with an index of exactly that many bonds."""
    tables = make_tables(with_curves=True, bond_count=9200)
    bonds, prices = tables["bonds"], tables["prices"]
    is_live = bonds["bond_id"].isin(prices["bond_id"][prices["price_date"] == str(LAST_DAY)])
    is_live &= ~bonds["bond_id"].isin(tables["events"]["bond_id"])
    chosen = bonds["bond_id"][is_live & (bonds["maturity_date"] > "2024-02-29")].head(BONDS)
    tables = {k: t[t["bond_id"].isin(chosen)] if "bond_id" in t else t for k, t in tables.items()}
    tables["issuer_facts"] = issuer_facts(tables["bonds"], SEED)
    write_workspace(folder, tables, max(FIRST_DAY, date(2023, 12, 29)), LAST_DAY)
    for other in ("capped", "green_hy"):
        (folder / "indices" / f"{other}.toml").unlink()
    (folder / "studies").mkdir()


def main(folder: Path) -> None:
    write_market(folder)
    print(f"A first build with no study: {measure('build', folder)}")
    for name, keys in STARTS.items():
        (folder / "studies" / "fund.toml").write_text(STUDY + keys)
        cost = measure("build", folder, "--full")
        with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
            status, count, gap, among = warehouse.sql(
                """SELECT status, bond_count, gap,
                       (SELECT count_if(weight > 0) FROM index_projected)
                   FROM tracking_summary"""
            ).fetchall()[0]
            print(f"{name}: {cost}; {count} of {among:,} bonds, {status}, gap {gap:.1%}")
            warehouse.sql(
                f"""SELECT 'fund' AS portfolio_id, DATE '{LAST_DAY}' AS holding_date, bond_id,
                    face_after AS face FROM tracking_trades WHERE face_after > 0"""
            ).write_csv(str(folder / "inputs" / "holdings.csv"))


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        main(Path(temporary))
