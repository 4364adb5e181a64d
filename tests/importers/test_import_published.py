"""Workspaces made only of imports, against the figures that the publishers worked out."""

import re

import numpy as np
import pandas as pd
import pytest

from bondloom.importers.run import run_import
from support.publishers import rows
from support.workspaces import CHECKOUT, bond, built, query, shared, write

pytestmark = pytest.mark.slow
FIGURES = {"Accrued Interest": "accrued", "Yield": "yield_pct", "Mod Duration": "modified_duration"}


def bring(root, *names):
    for name in names:
        run_import(name.split("/")[0], [str(shared(f"data/{name}"))], root, lambda _: None)
    return root


def gaps(root, name):
    """Tradeweb's lines that were valued, each with the largest `gap` of its three figures."""
    lines = pd.read_csv(shared(f"data/{name}"))
    both = lines.merge(query(root, "FROM bond_analytics"), left_on="ISIN", right_on="bond_id")
    assert both["yield_pct"].notna().all()
    differences = both[list(FIGURES)].fillna(0).to_numpy() - both[list(FIGURES.values())].to_numpy()
    return both.assign(gap=np.abs(differences).max(axis=1))


def test_a_day_of_2025_gives_tradewebs_figures_or_differs_for_a_known_reason(tmp_path):
    name = "tradeweb/Tradeweb_FTSE_ClosePrices_20250821_220812.csv"
    root = built(bring(tmp_path, name, "uk-dmo/20240102 - Gilts in Issue.xls"))
    lines = gaps(root, name)
    assert len(lines) == 843 and (lines["gap"] < 2e-6).sum() >= 650
    assert set(lines["price_date"]) == {pd.Timestamp("2025-08-20")}
    assert set(rows(root, "amounts")["effective_date"]) == {"2024-02-01"}
    others = lines[lines["gap"] > 1e-5]
    # A bill is quoted by its yield, and a euro bill's price is then rounded to three decimals.
    bills = others[others["Dirty Price"].isna()]
    rounding = np.where(bills["Type"] == "Bills", 5e-7, 5e-4)
    assert (bills["gap"] < 1.03 * rounding / bills["Mod Duration"] + 1e-6).all()
    # The rest accrue from another day than a regular period's first, or round what has accrued.
    bonds = others.drop(bills.index)
    assert len(bonds) <= 31 and ((bonds["accrued"] - bonds["Accrued Interest"]).abs() > 1e-4).all()
    assert not set(bonds["bond_id"]) & set(rows(root, "amounts")["bond_id"])


def test_a_day_of_2023_gives_tradewebs_figures_and_starts_the_readmes_index(tmp_path):
    name = "tradeweb/Tradeweb_FTSE_ClosePrices_20231201.csv"
    bring(tmp_path, name, "uk-dmo/dmo-D1A-20231201.xml", "ons/rpi-series-20231115.csv")
    readme = (CHECKOUT / "README.md").read_text(encoding="utf-8")
    rulebook = re.search(r"```toml\n(.*?)```", readme, re.DOTALL)[1]
    whole = rulebook.partition("[eligibility]")[0]
    root = built(write(tmp_path, {"gilts": rulebook, "whole": whole}))
    lines = gaps(root, name)
    counts = {"Strips": 115, "Conventional": 62, "Index-linked": 30, "Bills": 26}
    assert lines["Type"].value_counts().to_dict() == counts
    assert set(lines["price_date"]) == {pd.Timestamp("2023-12-01")}
    assert lines.query("Type != 'Bills'")["gap"].max() < 2e-6
    bills = lines.query("Type == 'Bills'")
    assert (bills["gap"] < 5.2e-7 / bills["Mod Duration"] + 1e-6).all()

    listed = pd.read_xml(shared("data/uk-dmo/dmo-D1A-20231201.xml"), parser="etree")
    lines = lines.merge(listed, left_on="ISIN", right_on="ISIN_CODE").set_index("ISIN")
    weights = query(root, "FROM index_constituents").set_index(["index_id", "bond_id"])["weight"]
    long = lines.query("Type == 'Conventional' and REDEMPTION_DATE >= '2024-12-01'")
    for index_id, held in (("whole", lines), ("gilts", long)):
        values = (held["Dirty Price"] * held["TOTAL_AMOUNT_IN_ISSUE"]).sort_index()
        # The index settles on the next calendar day, and Tradeweb after the weekend.
        np.testing.assert_allclose(weights[index_id].sort_index(), values / values.sum(), 5e-4)


def test_floaters_on_the_imported_rates_give_the_publishers_compounded_indices(tmp_path):
    fed = pd.read_csv(shared("data/new-york-fed/SOFR Compounded Index.csv"), index_col=0)
    bank = pd.read_csv(shared("data/bank-of-england/SONIA Compounded Index.csv"), index_col=0)
    markets = {
        "SOFR": (fed["SOFR Index"], "%m/%d/%Y", "USD", "ACT/360", "US_SOFR"),
        "SONIA": (bank.iloc[:, 0], "%d %b %y", "GBP", "ACT/365F", "GB"),
    }
    floaters, levels = [], {}
    for name, (index, form, currency, day_count, calendar) in markets.items():
        levels[name] = index.set_axis(pd.to_datetime(index.index, format=form))
        terms = {"coupon_type": "floating", "coupon_pct": None, "frequency": 4, "margin_pct": 0}
        terms |= {"issue_date": "2020-05-12", "maturity_date": "2025-05-12", "fixing_lag_days": 0}
        terms |= {"rate_method": "compounded", "business_day_convention": "modified_following"}
        terms |= {"currency": currency, "day_count": day_count, "calendar": calendar}
        floaters.append(bond(name, reference_rate=name, **terms))
    prices = [
        {"price_date": day, "bond_id": name, "price": 100}
        for name in markets
        for day in ("2020-05-12", "2025-05-12")
    ]
    bring(tmp_path, "new-york-fed/SOFR.csv", "bank-of-england/SONIA.csv")
    flows = query(built(write(tmp_path, bonds=floaters, prices=prices)), "FROM bond_cash_flows")
    for name, index in levels.items():
        paid = flows[flows["bond_id"] == name]
        start, end = (index[paid[day]].to_numpy() for day in ("period_start", "payment_date"))
        assert len(paid) == 20
        # Each level has eight decimals, so a ratio is good to half the last, twice over.
        assert (np.abs(1 + paid["interest"] / 100 - end / start) < 1.01e-8 / start).all()
