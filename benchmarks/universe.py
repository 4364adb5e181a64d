"""The benchmark's synthetic workspace: 8,000 bonds over five years, with three rulebooks."""

from datetime import date
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from bondloom.demo.economy import curves_table, fx_table, make_economy, rates_table
from bondloom.demo.histories import Histories
from bondloom.demo.issuance import company_bonds
from bondloom.demo.special_terms import SpecialTerms, inflation_table, overnight_rates

Tables = dict[str, pd.DataFrame]

SEED = 8000
BOND_COUNT = 8000
FLOATER_SHARE = 0.4
LIVES_IN_YEARS = (3, 5, 5, 7, 7, 10, 10, 15)
FIRST_DAY, LAST_DAY = date(2019, 1, 31), date(2024, 1, 25)
# A first build has the prices up to the eve. The nights then come one at a time.
EVE, *NIGHTS = pd.bdate_range(end=LAST_DAY, periods=4).date

RULEBOOKS = {
    "broad": 'base_currency = "EUR"\nprice = "mid"\nsettlement = "same_day"',
    "capped": """base_currency = "USD"
eligibility = {min_months_to_maturity = 12, max_months_to_maturity = 84}
weighting = {cap_by = "issuer", cap_pct = 0.1}""",
    "green_hy": """base_currency = "NOK"
[eligibility]
min_months_to_maturity = 12
min_amount = 300e6
grade = "high_yield"
include = {label = ["green"]}
exclude = {is_private_placement = [true]}""",
}


def make_tables(
    with_curves: bool, bond_count: int = BOND_COUNT, with_kinds: bool = False
) -> Tables:
    """`with_kinds` gives every fourth bond special terms, and leaves the prices as they are."""
    rng = np.random.default_rng(SEED)
    days = pd.bdate_range(FIRST_DAY, LAST_DAY)
    economy = make_economy(rng, pd.bdate_range(days[0] - pd.DateOffset(years=4), days[-1]))
    histories = Histories(rng, economy, days, green_noise=1)
    bonds = list(company_bonds(rng, economy, days, bond_count, FLOATER_SHARE))
    for bond in bonds:
        bond["issue_date"] -= pd.Timedelta(weeks=32)
        life = pd.DateOffset(years=int(rng.choice(LIVES_IN_YEARS)))
        bond |= {"maturity_date": bond["issue_date"] + life, "greenium_pct": 0.0}
        histories.add(bond)
    special, rates = SpecialTerms(days[-1], with_linkers=True), rates_table(economy)
    for bond in bonds[::4] if with_kinds else ():
        special.add(bond)
    tables = {
        "bonds": pd.DataFrame(bonds).drop(columns=["spread_pct", "greenium_pct"]).convert_dtypes(),
        "rates": pd.concat([rates, overnight_rates(rates)]) if with_kinds else rates,
        "fx_rates": fx_table(economy, days),
        "curves": curves_table(economy, days),
        **histories.tables(),
    }
    if with_kinds:
        tables["inflation"] = inflation_table(rng, economy, days[-1])
    return special.joined_to(tables if with_curves else without_curves(tables))


def without_curves(tables: Tables) -> Tables:
    return {name: rows for name, rows in tables.items() if name not in ("curves", "calls")}


def write_workspace(
    root: Path, tables: Tables, first_day: date, last_day: date, copies: int = 1
) -> None:
    """Writes the prices between those days. Each further copy of a bond gets an id of its own."""
    (root / "indices").mkdir(parents=True)
    for name, text in RULEBOOKS.items():
        (root / "indices" / f"{name}.toml").write_text(f"base_date = {first_day}\n{text}\n")
    for name, rows in tables.items():
        if dated_by := _dated_by(rows):
            first = first_day if name == "prices" else date(1900, 1, 1)
            rows = rows[rows[dated_by].between(pd.Timestamp(first), pd.Timestamp(last_day))]
        _write(rows, root / "inputs" / name / "history.parquet", copies)


def deliver_day(root: Path, tables: Tables, day: date, copies: int = 1) -> None:
    for name, table in tables.items():
        if dated_by := _dated_by(table):
            rows = table[table[dated_by] == pd.Timestamp(day)]
            _write(rows, root / "inputs" / name / f"{day}.parquet", copies)


def _dated_by(table: pd.DataFrame) -> str | None:
    """The date column of a table that is delivered daily."""
    return next((c for c in ("price_date", "rate_date", "curve_date") if c in table), None)


def _write(rows: pd.DataFrame, path: Path, copies: int) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    columns = [f"{c}::DATE AS {c}" if c.endswith("_date") else c for c in rows]
    relation = duckdb.from_df(rows).project(", ".join(columns))
    if "bond_id" in rows and copies > 1:
        renamed = "* EXCLUDE (copy) REPLACE (left(bond_id, 4) || copy || bond_id[6:] AS bond_id)"
        relation = relation.project(f"*, unnest(range({copies})) AS copy").project(renamed)
    relation.write_parquet(str(path))
