"""The reference workspaces, whose right answers come from the DMO and from QuantLib."""

import pandas as pd
import pytest

from support.workspaces import (
    CHECKOUT,
    bond,
    built,
    copy_case,
    flat_prices,
    query,
    shared,
    slip_warnings,
    values,
    write,
)

pytestmark = pytest.mark.slow

KEYS = ["index_id", "price_date", "level_date", "rebalance_date", "bond_id", "payment_date"]


@pytest.fixture(scope="module")
def case(built_once):
    return lambda name: built_once(name, lambda root: copy_case(name, root))


def compare(root, table):
    """The expected rows, and ours in the same order."""
    (path,) = (root / "expected").glob(f"{table}.*")
    expected = pd.read_csv(path)
    dates = [column for column in expected if column.endswith("_date")]
    expected = expected.assign(**{column: pd.to_datetime(expected[column]) for column in dates})
    expected = expected.set_index([key for key in KEYS if key in expected])
    ours = query(root, f"FROM {table}").set_index(expected.index.names)
    return expected, ours.loc[expected.index], len(ours)


def assert_within(expected, ours, **tolerances):
    for column, tolerance in tolerances.items():
        errors = (ours[column] - expected[column]).abs()[expected[column].notna()]
        assert errors.max(skipna=False) <= tolerance, column


def test_gilts_give_every_figure_of_the_debt_management_office(case):
    expected, ours, count = compare(case("gilts"), "bond_analytics")
    assert count == len(expected) == 64_948
    assert_within(expected, ours, accrued=1e-6, yield_pct=2e-6, modified_duration=0.0051)


def test_edges(case):
    expected, ours, count = compare(case("edges"), "bond_analytics")
    assert count == len(expected)
    assert_within(expected, ours, accrued=1e-6, yield_pct=1e-4, modified_duration=1e-6)


def test_mixed_analytics(case):
    expected, ours, _ = compare(case("mixed"), "bond_analytics")
    assert ours["settlement_date"].tolist() == expected["settlement_date"].tolist()
    figures = expected.columns.drop("settlement_date")
    assert_within(expected, ours, **dict.fromkeys(figures, 1e-6))


@pytest.mark.parametrize(
    ("name", "tolerances"),
    [
        ("markets", {"accrued": 2e-6, "yield_pct": 2e-6, "modified_duration": 2e-6}),
        ("reported", {"accrued": 1e-6, "yield_pct": 1e-6, "modified_duration": 1e-6}),
        (
            "linkers",
            {"accrued": 1e-6, "dirty_price": 1e-6, "yield_pct": 2e-6, "modified_duration": 0.0051},
        ),
    ],
)
def test_publishers_and_users_figures_for_real_bonds(case, name, tolerances):
    expected, ours, _ = compare(case(name), "bond_analytics")
    assert_within(expected, ours, **tolerances)


def test_overnight_rates_are_those_of_the_paying_agents(case):
    expected, ours, count = compare(case("overnight"), "bond_cash_flows")
    assert count == len(expected) == 6
    assert_within(expected, ours, rate_pct=1e-9)


def test_every_kind_of_terms(case):
    expected, ours, _ = compare(case("terms"), "bond_analytics")
    dates = ["settlement_date", "worst_date"]
    found, wanted = (each[dates].astype("M8[s]") for each in (ours, expected))
    pd.testing.assert_frame_equal(found, wanted, check_index_type=False)
    assert_within(expected, ours, **dict.fromkeys(expected.columns.drop(dates), 1e-6))


@pytest.mark.parametrize("name", ["gilts", "mixed", "linkers", "terms"])
def test_levels(case, name):
    expected, ours, count = compare(case(name), "index_levels")
    assert count == len(expected)
    assert (ours[expected.columns] / expected - 1).abs().max(axis=None, skipna=False) < 1e-9


@pytest.mark.parametrize("name", ["gilts", "mixed", "linkers", "terms"])
def test_weights(case, name):
    expected, ours, count = compare(case(name), "index_constituents")
    assert count == len(expected)
    assert_within(expected, ours, weight=1e-10)


@pytest.mark.parametrize("name", ["gilts", "mixed", "edges", "markets", "linkers", "terms"])
def test_true_events_are_not_taken_for_slips(case, name):
    assert slip_warnings(case(name)) == []


def test_a_live_bond_is_either_held_or_has_a_reason(case):
    verdicts = values(
        case("mixed"),
        """SELECT DISTINCT
               ((index_id, rebalance_date, bond_id) IN
                   (SELECT (index_id, rebalance_date, bond_id) FROM index_constituents))::INT
               + ((index_id, rebalance_date, bond_id) IN
                   (SELECT (index_id, rebalance_date, bond_id) FROM index_exclusions))::INT
           FROM (SELECT DISTINCT index_id, rebalance_date FROM index_constituents), bonds
           WHERE rebalance_date BETWEEN issue_date AND maturity_date AND bond_id NOT IN
               (SELECT bond_id FROM read_csv(?) WHERE event_type = 'call')""",
        str(case("mixed") / "inputs" / "events.csv"),
    )
    assert verdicts == [1]


def test_nordic_monthly_counts(tmp_path):
    """The thesis's bonds, with made-up terms and prices, under the demo's copy of its rulebook."""
    listed = pd.read_csv(shared("cases/nordic/bonds_listed.csv"))
    expected = pd.read_csv(shared("cases/nordic/constituent_counts.csv"))
    bonds = [
        bond(**row, currency="NOK", label="green", grade="HY") for row in listed.to_dict("records")
    ]
    rulebook = (CHECKOUT / "src/bondloom/demo/workspace/indices/green_hy.toml").read_text()
    rulebook = rulebook.replace("2019-01-31", "2018-12-31").replace("XOSL", "weekdays")
    prices = flat_prices(listed["bond_id"], "2018-12-31", "2021-03-31")
    counts = query(
        built(write(tmp_path, {"green": rulebook}, bonds=bonds, prices=prices)),
        """SELECT strftime(rebalance_date, '%Y-%m') AS rebalance_month,
               count(*) AS count_by_the_rules
           FROM index_constituents GROUP BY ALL ORDER BY ALL""",
    )
    assert len(counts) == 28
    assert counts.to_dict("list") == expected[counts.columns].to_dict("list")
