"""Each rule on its last day and the day after, and an index in two currencies, by hand.

On 30E/360, 3.6% accrues 0.01 a day. The base date is Wednesday 31 January 2024.
"""

import pandas as pd
import pytest
from pytest import approx

from support.workspaces import RULEBOOK, bond, built, flat_prices, query, values, write

# Each bond's terms, and whether the index takes it on the base date.
BONDS = {
    "ISSUED_THAT_DAY": ({"issue_date": "2024-01-31"}, True),
    "ISSUED_NEXT_DAY": ({"issue_date": "2024-02-01"}, False),
    "PRICED_8_DAYS_AGO": ({}, True),
    "PRICED_9_DAYS_AGO": ({}, False),
    "DEFAULTS_THAT_DAY": ({}, False),
    "DEFAULTS_NEXT_DAY": ({}, True),
    "MATURES_AT_SETTLEMENT": ({"maturity_date": "2024-02-01"}, False),
    "MATURES_NEXT_DAY": ({"maturity_date": "2024-02-02"}, True),
    "JUST_LARGE_ENOUGH": ({"currency": "USD", "amount_issued": 5e8}, True),
    "JUST_TOO_SMALL": ({"currency": "USD", "amount_issued": 5e8 - 1}, False),
    "STATED_THAT_DAY": ({}, True),
    "STATED_A_DAY_BEFORE": ({}, True),
    "CALLED_EX_DIVIDEND": ({"maturity_date": "2030-02-20", "ex_dividend_days": 7}, True),
    "SAME_DAY": ({"settlement_days": 0}, True),
}
TABLES = {
    "events": """bond_id,event_date,event_type,price,fraction
DEFAULTS_THAT_DAY,2024-01-31,default,,
DEFAULTS_NEXT_DAY,2024-02-01,default,,
STATED_THAT_DAY,2024-01-10,paydown,100,0.25
STATED_A_DAY_BEFORE,2024-01-10,paydown,100,0.25
CALLED_EX_DIVIDEND,2024-02-15,call,100,
""",
    "amounts": """bond_id,effective_date,amount_outstanding
STATED_THAT_DAY,2024-01-10,8e8
STATED_A_DAY_BEFORE,2024-01-09,8e8
""",
    "fx_rates": """rate_date,base_currency,quote_currency,spot,forward_1m
2024-01-31,USD,EUR,0.8,0.79
2024-02-29,USD,EUR,0.9,0.9
""",
}
INDICES = {
    "all": f"{RULEBOOK}[eligibility]\nmax_price_age_days = 8\nmin_amount = 4e8",
    "two": f'{RULEBOOK}[eligibility.include]\nbond_id = ["JUST_LARGE_ENOUGH", "SAME_DAY"]',
}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    prices = flat_prices([name for name in BONDS if "PRICED" not in name], last="2024-02-29")
    prices += [
        {"bond_id": "PRICED_8_DAYS_AGO", "price_date": "2024-01-23", "price": 100},
        {"bond_id": "PRICED_9_DAYS_AGO", "price_date": "2024-01-22", "price": 100},
        {"bond_id": "SAME_DAY", "price_date": "2024-02-03", "price": 100},
    ]
    bonds = [bond(name, **terms) for name, (terms, _) in BONDS.items()]
    tables = TABLES | {"bonds": pd.DataFrame(bonds).convert_dtypes(), "prices": prices}
    return built(write(tmp_path_factory.mktemp("edges"), INDICES, **tables))


def chosen(root, index):
    sql = "FROM index_constituents WHERE index_id = ? AND rebalance_date = '2024-01-31'"
    return query(root, sql, index).set_index("bond_id")


def february(root, index, name):
    sql = "FROM index_bond_returns WHERE index_id = ? AND bond_id = ? AND level_date = '2024-02-29'"
    return query(root, sql, index, name).iloc[0]


def test_each_rule_turns_on_its_own_day(root):
    assert set(chosen(root, "all").index) == {name for name, (_, is_in) in BONDS.items() if is_in}


def test_an_amount_is_net_of_that_days_paydown_and_not_of_the_next(root):
    amounts = chosen(root, "all")["amount_outstanding"]
    assert amounts[["STATED_THAT_DAY", "STATED_A_DAY_BEFORE"]].tolist() == approx([8e8, 6e8])


def test_a_trade_for_the_same_day_on_a_saturday_settles_on_monday(root):
    sql = """SELECT settlement_date::TEXT FROM bond_analytics
             WHERE bond_id = 'SAME_DAY' AND price_date IN ('2024-02-02', '2024-02-03') ORDER BY 1"""
    assert values(root, sql) == ["2024-02-02", "2024-02-05"]


def test_a_call_in_the_ex_dividend_days_takes_back_the_interest_after_it(root):
    # The holder was entitled to the whole 3.6, and is called five days before it is earned.
    assert february(root, "all", "CALLED_EX_DIVIDEND")["interest"] == approx(3.55)


def test_weights_are_market_values_in_the_base_currency(root):
    assert chosen(root, "two")["weight"].to_dict() == approx(
        {"JUST_LARGE_ENOUGH": 4 / 14, "SAME_DAY": 10 / 14}
    )


def test_the_hedge_is_for_the_value_that_the_yield_expects_in_a_month(root):
    size = (1 + chosen(root, "two").loc["JUST_LARGE_ENOUGH", "yield_pct"] / 200) ** (1 / 6)
    found = february(root, "two", "JUST_LARGE_ENOUGH")
    assert size == approx(1.018 ** (1 / 6), abs=1e-5)
    assert found["unhedged_return"] == approx(102.56 / 102.26 * 0.9 / 0.8 - 1)
    assert found["hedge_return"] == approx(size * (0.79 - 0.9) / 0.8)
