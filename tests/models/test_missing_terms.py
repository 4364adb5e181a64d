"""Bonds with no issue date or no amount."""

import shutil

import pandas as pd
import pytest

from support.workspaces import (
    RULEBOOK,
    assert_same_tables,
    bond,
    built,
    faults,
    flat_prices,
    query,
    values,
    write,
)

FLOATING = {"coupon_type": "floating", "coupon_pct": None, "margin_pct": 1, "reference_rate": "R"}
KINDS = {
    "plain": {},
    "ex": {"maturity_date": "2030-02-07", "ex_dividend_days": 7, "day_count": "ACT/ACT ICMA"},
    # Its period starts on a Saturday, which is rolled.
    "rolled": {"maturity_date": "2030-06-17", "business_day_convention": "following"},
    "zero": {"coupon_type": "zero", "coupon_pct": None},
    "floater": FLOATING | {"frequency": 4, "day_count": "ACT/360"},
    "switched": {"float_from_date": "2023-06-15", "margin_pct": 1, "reference_rate": "R"},
    "long_last": {"last_coupon_date": "2023-01-15", "maturity_date": "2024-06-15"},
    "perpetual": {"maturity_date": None, "first_coupon_date": "2021-06-15"},
    "linked": {"inflation_index": "CPI", "base_index_value": 100},
    "sinking": {},
}
BONDS = [
    *(bond(kind, **terms) for kind, terms in KINDS.items()),
    *(bond(f"{kind}?", **terms, issue_date=None) for kind, terms in KINDS.items()),
    bond("unpriced", issue_date=None),
    bond("late", issue_date=None, maturity_date="2030-02-15"),
    bond("no_amount", amount_issued=None),
    bond("later_amount", amount_issued=None),
]
PRICED = [row["bond_id"] for row in BONDS if row["bond_id"] not in ("unpriced", "late")]
OTHERS = {
    "rates": [{"rate_date": "2019-01-01", "rate_name": "R", "rate_pct": 2}],
    "inflation": [
        {"index_name": "CPI", "month": month, "value": 100 + n / 4}
        for n, month in enumerate(pd.date_range("2020-01-01", "2024-03-01", freq="MS").date)
    ],
    "sinking_fund": [
        {"bond_id": name, "payment_date": "2022-06-15", "fraction": 0.25}
        for name in ("sinking", "sinking?")
    ],
    "amounts": [
        {"bond_id": "later_amount", "effective_date": "2024-02-10", "amount_outstanding": 1e9}
    ],
}
PRICES = flat_prices(PRICED) + flat_prices(["late"], first="2024-03-04")


@pytest.fixture(scope="module")
def root(built_once):
    indices = {"all": f"{RULEBOOK}[eligibility]\nperpetuals = true"}
    return built_once(
        "missing_terms", lambda at: write(at, indices, bonds=BONDS, prices=PRICES, **OTHERS)
    )


@pytest.mark.parametrize("table", ["bond_analytics", "index_constituents", "index_bond_returns"])
def test_with_no_issue_date_a_bond_is_its_seasoned_twin(root, table):
    dated, undated = (
        query(
            root,
            f"SELECT * EXCLUDE bond_id FROM {table} WHERE bond_id IN ? ORDER BY bond_id, 1, 2, 3",
            ids,
        )
        for ids in (list(KINDS), [f"{kind}?" for kind in KINDS])
    )
    assert len(dated) >= len(KINDS)
    pd.testing.assert_frame_equal(dated, undated, rtol=1e-9)


def test_no_issue_date_or_earlier_coupon_is_made_up(root):
    assert values(root, "SELECT count(issue_date) FROM bonds WHERE bond_id LIKE '%?'") == [0]
    assert values(
        root, "SELECT count(years_from_issue) FROM bond_coupons WHERE bond_id LIKE '%?'"
    ) == [0]
    first = "SELECT bond_id, min(payment_date)::TEXT FROM bond_cash_flows GROUP BY ALL"
    days = dict(query(root, first).to_numpy())
    assert [days[name] for name in ("plain?", "unpriced", "late", "sinking?")] == [
        *("2024-06-15", "2024-06-15", "2025-02-15", "2022-06-15")
    ]


def test_a_bond_with_no_amount_is_kept_out_and_says_why(root):
    rows = query(root, "SELECT bond_id, rule, detail FROM index_exclusions ORDER BY ALL")
    assert rows["bond_id"].tolist() == ["later_amount", *["no_amount"] * 2]
    assert (
        set(rows["rule"]) == {"outstanding"} and rows["detail"].str.contains("amount_issued").all()
    )
    assert values(root, "FROM index_constituents WHERE bond_id = 'later_amount'")


def test_an_earlier_price_that_comes_late_gives_what_a_full_build_gives(root, tmp_path):
    nightly = shutil.copytree(root, tmp_path / "nightly")
    built(
        write(
            nightly, prices=PRICES + flat_prices(["late", "unpriced"], "2024-02-08", "2024-03-01")
        )
    )
    assert values(nightly, "SELECT max(first_day_rebuilt)::TEXT FROM builds") == ["2024-02-08"]
    assert_same_tables(nightly, built(shutil.copytree(nightly, tmp_path / "full"), full=True))


def test_what_cannot_be_valued_without_an_issue_date_is_refused(tmp_path):
    cases = {
        "a perpetual has no date": {"maturity_date": None},
        "no base for its index ratio": {"inflation_index": "CPI"},
        "pays in kind": {"payment_in_kind_until": "2026-06-15"},
        "over a period before its first coupon": {"first_coupon_date": "2025-06-15"},
    }
    bonds = [bond(f"B{n}", **terms, issue_date=None) for n, terms in enumerate(cases.values())]
    prices = flat_prices([row["bond_id"] for row in bonds])
    found = faults(write(tmp_path, bonds=bonds, prices=prices, inflation=OTHERS["inflation"]))
    by_row = sorted(found, key=lambda fault: fault.row)
    assert [words in f.cause for words, f in zip(cases, by_row, strict=True)] == [True] * 4


def test_an_index_that_leaves_out_a_bond_for_want_of_an_amount_warns(root):
    said = values(root, "SELECT message FROM data_quality WHERE check_name = 'no_amount'")
    assert said and all("have no amount_issued" in message for message in said)
