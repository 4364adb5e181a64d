"""bond_cash_flows, worked by hand, and what analytics and indices make of the same flows."""

import shutil

import pandas as pd
import pytest

from support.processes import command
from support.quantlib_bonds import Reference
from support.workspaces import RULEBOOK, bond, built, flat_prices, query, write

SHORT = {"issue_date": "2023-02-15", "maturity_date": "2025-02-15"}
STUB = {"frequency": 2, "day_count": "ACT/ACT ICMA", "issue_date": "2023-01-10"}
ROLLED = bond("ROLLED", **STUB, maturity_date="2026-08-31", business_day_convention="following")
FLOATING = {"coupon_type": "floating", "coupon_pct": None, "reference_rate": "R", "margin_pct": 1}
BONDS = [
    *(bond(name, **SHORT) for name in ("PAID_DOWN", "CALLED", "CALLABLE", "LATER", "DEFAULTED")),
    bond("ZERO", **SHORT, coupon_type="zero", coupon_pct=None),
    bond("FLOATER", **FLOATING, issue_date="2022-02-15", maturity_date="2026-02-15"),
    bond("PERPETUAL", maturity_date=None),
    bond("EX_DIVIDEND", **SHORT, ex_dividend_days=7),
    ROLLED,
]
EVENTS = """bond_id,event_date,event_type,price,fraction
PAID_DOWN,2023-08-15,paydown,102,0.25
PAID_DOWN,2024-02-15,paydown,100,0.2
CALLED,2024-03-15,call,101,
LATER,2024-06-14,call,101,
PERPETUAL,2024-03-15,call,100,
EX_DIVIDEND,2024-02-13,paydown,100,0.5
DEFAULTED,2024-02-01,default,,
"""
PLAIN = [("2024-02-15", "2023-02-15", 3.6, 3.6, 0), ("2025-02-15", "2024-02-15", 3.6, 3.6, 100)]
EXPECTED = {
    # A quarter goes in August, with its interest; then a fifth of the rest, after the coupon.
    "PAID_DOWN": [
        ("2023-08-15", "2023-02-15", 3.6, 0.25 * 1.8, 25.5),
        ("2024-02-15", "2023-02-15", 3.6, 0.75 * 3.6, 15),
        ("2025-02-15", "2024-02-15", 3.6, 0.6 * 3.6, 60),
    ],
    "CALLED": [PLAIN[0], ("2024-03-15", "2024-02-15", 3.6, 0.3, 101)],
    **dict.fromkeys(("CALLABLE", "LATER", "DEFAULTED"), PLAIN),
    "ZERO": [("2025-02-15", "2023-02-15", 0, 0, 100)],
    "PERPETUAL": [
        *((f"{year}-06-15", f"{year - 1}-06-15", 3.6, 3.6, 0) for year in (2021, 2022, 2023)),
        ("2024-03-15", "2023-06-15", 3.6, 2.7, 100),
    ],
    # The first fixing is older than the rates, and the last is the latest of them.
    "FLOATER": [
        ("2023-02-15", "2022-02-15", None, None, 0),
        ("2024-02-15", "2023-02-15", 3, 3, 0),
        ("2025-02-15", "2024-02-15", 4, 4, 0),
        ("2026-02-15", "2025-02-15", 6, 6, 100),
    ],
}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    rates = "rate_date,rate_name,rate_pct\n2023-01-02,R,2\n2024-01-02,R,3\n2024-03-28,R,5\n"
    tables = {
        "bonds": BONDS,
        "prices": flat_prices([each["bond_id"] for each in BONDS], price=98.0),
        "calls": "bond_id,call_date,price\nCALLABLE,2024-08-15,100\n",
    }
    folder = tmp_path_factory.mktemp("flows")
    return built(write(folder, {"i": RULEBOOK}, events=EVENTS, rates=rates, **tables))


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind_of_bond(root, name):
    found = query(
        root,
        """SELECT payment_date::TEXT, period_start::TEXT, rate_pct, interest, principal
           FROM bond_cash_flows WHERE bond_id = ?""",
        name,
    )
    expected = pd.DataFrame(EXPECTED[name], columns=found.columns)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-14)


def test_only_a_coupon_that_is_not_fixed_yet_is_projected(root):
    found = query(
        root, "SELECT bond_id, payment_date::TEXT FROM bond_cash_flows WHERE is_projected"
    )
    assert found.to_numpy().tolist() == [["FLOATER", "2026-02-15"]]


def test_a_stub_and_rolled_dates_agree_with_quantlib(root):
    found = query(root, "FROM bond_cash_flows WHERE bond_id = 'ROLLED'")
    coupons = Reference(ROLLED).paying
    assert found["payment_date"].dt.date.tolist() == [each.date().to_date() for each in coupons]
    assert found["interest"].tolist() == pytest.approx([each.amount() for each in coupons])


def test_the_yield_discounts_these_flows_to_the_price(root):
    (gap,) = query(
        root,
        """SELECT sum((interest + principal) / 0.6 / (1 + yield_pct / 100) ^ ((360 - 44) / 360))
               - min(dirty_price)
           FROM bond_analytics JOIN bond_cash_flows USING (bond_id)
           WHERE bond_id = 'PAID_DOWN' AND settlement_date = '2024-03-29'
               AND payment_date > settlement_date""",
    ).iloc[0]
    assert gap == pytest.approx(0, abs=1e-10)


def test_an_index_receives_these_flows(root):
    found = query(
        root,
        """SELECT bond_id, interest, principal FROM index_bond_returns
           WHERE bond_id IN ('PAID_DOWN', 'CALLED') AND principal > 0 ORDER BY level_date""",
    )
    assert found.to_numpy().tolist() == [
        ["PAID_DOWN", pytest.approx(0.75 * 3.6 / 0.75), pytest.approx(15 / 0.75)],
        ["CALLED", pytest.approx(0.3), pytest.approx(101)],
    ]


def test_explain_lists_them_unless_a_repayment_is_ex_dividend(root):
    said = command("explain", root, "i", "PAID_DOWN", "2024-02-29").stdout
    assert "original face: 2.7 on 2024-02-15" in " ".join(said.split())
    said = " ".join(command("explain", root, "i", "EX_DIVIDEND", "2024-02-29").stdout.split())
    assert said.count("original face") == 1 and "original face: 50 on 2024-02-13" in said


def test_explain_says_why_a_repayment_at_the_last_settlement_is_not_listed(root, tmp_path):
    copy = shutil.copytree(root, tmp_path / "copy")
    built(write(copy, events=f"{EVENTS}CALLABLE,2024-03-29,call,101,\n"))
    said = " ".join(command("explain", copy, "i", "CALLABLE").stdout.split())
    assert "not yet in bond_cash_flows" in said
