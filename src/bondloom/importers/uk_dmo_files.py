"""Reads the UK Debt Management Office's reference prices, issuance history and gilts in issue."""

import pandas as pd

from bondloom.importers.downloads import Download
from bondloom.importers.gilts import EIGHT_MONTH_LAG, real_accrued
from bondloom.importers.source import Frames, PublisherFile, Report
from bondloom.importers.uk_dmo_list import gilts_in_issue
from bondloom.reading.kinds import DATE, NUMBER, TEXT
from bondloom.workspace.settings import Reading

_GILT = {"name": ("Gilt Name", TEXT), "bond_id": ("ISIN Code", TEXT)}
_LAYOUTS = {
    "prices": {
        **_GILT,
        "maturity_date": ("Redemption Date", DATE),
        "price_date": ("Close of Business Date", DATE),
        "price": ("Clean Price (£)", NUMBER),
        "accrued": ("Accrued Interest (£)", NUMBER),
        "yield_pct": ("Yield (%)", NUMBER),
    },
    "history": {
        **_GILT,
        "effective_date": ("Issue Date", DATE),
        "millions": ("Cumulative Total Amount in Issue (£ million)", NUMBER),
    },
}
_DIRTY_PRICE = "Dirty Price (£)"
# What a name shows that rules a line out, in the order of testing.
_NOT_VALUED = {
    # Each one with a lag of three months is called a Gilt, and the older ones are Stock.
    r"(?i)index-linked(?!.*\bgilt\b)": EIGHT_MONTH_LAG,
    r"(?i)\bstrip\b": "strips are parts of other gilts",
    r"\bWI$": "when-issued lines are the same gilt under another ISIN",
    r"(?i)floating": "floating-rate gilts have no fixings here",
    r"\d{4} ?[-/] ?\d{2,4}": "double-dated gilts have no one maturity",
    r"^(?!.*\d{4})": "undated gilts have no maturity",
}


def read_dmo_file(download: Download, report: Report) -> Frames:
    if (listed := gilts_in_issue(download)) is not None:
        rows = _valued_here(listed, report)
        return {"in_issue": rows.set_index(["bond_id", "effective_date"])}
    layouts = {name: [heading for heading, _ in cells.values()] for name, cells in _LAYOUTS.items()}
    file = PublisherFile(
        download,
        "a DMO price or issuance table, or its Gilts in Issue",
        layouts,
        Reading(date_order="dmy"),
    )
    dirty = {"dirty_price": (_DIRTY_PRICE, NUMBER)} if file.has(_DIRTY_PRICE) else {}
    rows = _valued_here(file.read(_LAYOUTS[str(file.layout)] | dirty), report)
    if file.layout == "history":
        rows = report.skip(rows, rows.isna().any(axis=1), "no date or amount", "name")
        return {"history": _with_tranches_merged(rows).set_index(["bond_id", "effective_date"])}
    rows = report.skip(rows, rows[["price_date", "price"]].isna().any(axis=1), "no price", "name")
    is_placeholder = (rows["price"] == 100) & (rows["yield_pct"] == 0) & (rows["accrued"] == 0)
    rows = report.skip(rows, is_placeholder, "a gilt's last days are placeholders", "name")
    dirty_price = rows.pop("dirty_price") if dirty else pd.Series(float("nan"), rows.index)
    real = real_accrued(rows["price"], dirty_price, rows["accrued"])
    rows = rows.assign(accrued=rows["accrued"].mask(rows["name"].str.contains("(?i)linked"), real))
    return {"prices": rows.set_index(["bond_id", "price_date"])}


def _valued_here(rows: pd.DataFrame, report: Report) -> pd.DataFrame:
    rows = rows.dropna(subset=["name", "bond_id"])
    for pattern, reason in _NOT_VALUED.items():
        rows = report.skip(rows, rows["name"].str.contains(pattern), reason, "name")
    return rows


def _with_tranches_merged(history: pd.DataFrame) -> pd.DataFrame:
    """A tranche such as `8% Treasury Stock 2015 A` has its own ISIN, but its parent's total."""
    parent = history["name"].str.replace(r"(?<=\d{4}) [A-Z]$", "", regex=True)
    isins = history[parent == history["name"]].groupby("name")["bond_id"].first()
    return history.assign(name=parent, bond_id=parent.map(isins).fillna(history["bond_id"]))
