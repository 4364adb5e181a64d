"""A few real bonds, typed in with the figures that their markets published."""

import pandas as pd
import pytest

from support.workspaces import built, query, write

# Each bond's conventions, coupon and maturity. None is in its first period, so an early issue
# date stands in for the true one.
BONDS = {
    "GB00B16NNR78": ("uk_gilt", 4.25, "2027-12-07"),
    "GB00B1L6W962": ("uk_gilt", 1.125, "2037-11-22"),
    "GB00BPCJD880": ("uk_gilt", 3.5, "2025-10-22"),
    "GB00B61BCQ39": ("uk_gilt", None, "2036-09-07"),
    "BE0000357666": ("euro_government", 3, "2033-06-22"),
    "FI4000167317": ("euro_government", 0.875, "2025-09-15"),
    "IT0005595803": ("italy_government", 3.45, "2031-07-15"),
    "ES0000012N43": ("spain_government", 3.1, "2031-07-30"),
}
LINKED = {
    "inflation_index": "UK_RPI",
    "base_index_value": 202.24286,
    "yield_convention": "compound",
}
# The Office for National Statistics' Retail Prices Index.
RPI = {"2015-03-01": 257.1, "2015-04-01": 258.0}
COLUMNS = ["bond_id", "price_date", "price", "accrued", "yield_pct", "modified_duration"]
# The UK Debt Management Office's gilt reference prices, whose durations have two decimals.
DMO = [
    ("GB00B16NNR78", "2015-03-02", 125.44, 1.004121, 1.983824, 10.15),
    ("GB00B16NNR78", "2015-06-01", 123.92, -0.058379, 2.070405, 10.05),  # Ex-dividend.
    ("GB00B1L6W962", "2015-06-15", 144.64, 0.097327, -0.707706, 20.47),  # Index-linked.
]
# Tradeweb FTSE closing prices.
TRADEWEB = [
    ("GB00BPCJD880", "2025-08-20", 99.902, 1.157104, 4.024746, 0.16871),  # In its last period.
    ("GB00B61BCQ39", "2025-08-20", 58.582248, 0, 4.899991, 10.782036),  # A strip.
    ("BE0000357666", "2025-08-20", 100.199, 0.50137, 2.970267, 6.860348),
    ("FI4000167317", "2025-08-20", 99.926, 0.817466, 1.958453, 0.06658),  # In its last period.
    ("IT0005595803", "2025-08-20", 102.946, 0.35625, 2.923389, 5.224601),
    ("ES0000012N43", "2025-08-20", 101.99, 0.195342, 2.731894, 5.362211),
]


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    bonds = [
        {"bond_id": name, "issuer": name[:2], "issue_date": "2010-01-04", "amount_issued": 1e9}
        | {"conventions": conventions, "maturity_date": maturity, "coupon_pct": coupon}
        | {"coupon_type": "fixed" if coupon else "zero"}
        | (LINKED if name == "GB00B1L6W962" else {})
        for name, (conventions, coupon, maturity) in BONDS.items()
    ]
    prices = pd.DataFrame([*DMO, *TRADEWEB], columns=COLUMNS)[COLUMNS[:3]]
    inflation = [{"index_name": "UK_RPI", "month": m, "value": value} for m, value in RPI.items()]
    root = write(tmp_path_factory.mktemp("real"), bonds=bonds, prices=prices, inflation=inflation)
    return query(built(root), "FROM bond_analytics").set_index(["bond_id", "price_date"])


@pytest.mark.parametrize("row", [*DMO, *TRADEWEB], ids=lambda row: " ".join(row[:2]))
def test_accrued_interest_yield_and_duration_are_the_publishers(ours, row):
    name, day, _, accrued, yield_pct, duration = row
    found = ours.loc[name, pd.Timestamp(day)]
    assert found["accrued"] == pytest.approx(accrued, abs=1e-6)
    assert found["yield_pct"] == pytest.approx(yield_pct, abs=2e-6)
    assert found["modified_duration"] == pytest.approx(duration, abs=0.0051 if row in DMO else 2e-6)
