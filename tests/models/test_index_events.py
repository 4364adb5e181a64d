"""Events, ratings and currencies, worked by hand. On 30E/360, 3.6% accrues 0.01 a day."""

from datetime import date

import pytest
from pytest import approx

from bondloom.workspace.errors import InputError
from support.workspaces import RULEBOOK, bond, built, flat_prices, query, values, write

# On 31 January, settled on 1 February, each plain bond is worth 100 + 2.26.
START = 102.26
PARTS = ["price_return", "coupon_return", "paydown_return", "currency_return", "hedge_return"]

EVENTS = """bond_id,event_date,event_type,price,fraction
CALLED,2024-02-15,call,102,
PAID_DOWN,2024-02-15,paydown,101,0.25
REPAID,2024-02-15,paydown,101,1
DEFAULTS,2024-02-13,default,,
NEVER_REPAID,2024-02-13,default,,
CALLED_LATER,2024-03-01,call,100,
PAYS_NOT,2024-03-01,default,,
TAPPED,2024-02-05,paydown,100,0.5
TAPPED,2024-02-20,paydown,100,0.1
"""
RATINGS = """bond_id,issuer,rating_date,agency,rating
THREE,,2020-01-01,S&P,BBB
THREE,,2020-01-01,Moody's,Baa3
THREE,,2020-01-01,fitch,B+
TWO,,2020-01-01,sp,BBB-
TWO,,2020-01-01,moodys,Ba1
,Rated,2020-01-01,sp,A
OWN,,2019-01-01,sp,B
WITHDRAWN,,2019-01-01,sp,AAA
WITHDRAWN,,2021-01-01,sp,NR
INHERITS,,2024-02-01,sp,CCC
"""
FX = """rate_date,base_currency,quote_currency,spot,forward_1m
2024-01-15,EUR,USD,1.25,1.26
2024-01-15,EUR,NOK,10,10.1
2024-01-15,USD,NOK,8,
2024-01-15,USD,EUR,0.8,
2024-01-15,SEK,EUR,0.1,
2024-02-12,EUR,USD,1.6,1.6
2024-02-12,SEK,EUR,0.11,
"""
RATES = """rate_date,rate_name,rate_pct,currency,tenor_months
2024-01-02,EUR_1M,3.6,EUR,1
2021-12-31,EUR_ON,-0.5,EUR,0
2024-01-02,EUR_1Y,9,EUR,12
2024-01-02,SEK_3M,7.2,SEK,3
"""
RATED = ["THREE", "TWO", "OWN", "WITHDRAWN", "INHERITS"]


def of(*bond_ids, top=RULEBOOK, rules=""):
    return f"{top}\n[eligibility]\n{rules}\n[eligibility.include]\nbond_id = {list(bond_ids)}"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    bonds = [
        *map(bond, ["CALLED", "PAID_DOWN", "REPAID", "CALLED_LATER", "TAPPED", "THREE", "TWO"]),
        bond("DEFAULTS", maturity_date="2030-02-15"),
        bond("NEVER_REPAID", maturity_date="2024-02-15"),
        *(bond(name, issuer="Rated", grade="high_yield") for name in RATED[2:]),
        bond("USD", currency="USD", coupon_type="zero", coupon_pct=None),
        bond("SEK", currency="SEK", coupon_type="zero", coupon_pct=None),
        bond("YEN", currency="JPY"),
        bond("PAYS_NOT", maturity_date="2024-03-01"),
        bond("CALLABLE", issuer="TEST"),
        bond("NEW", issue_date="2024-03-05"),
    ]
    names = [row["bond_id"] for row in bonds]
    prices = flat_prices(names, "2024-01-15", "2024-03-15")
    for row in prices:
        if (
            row["bond_id"] in ("DEFAULTS", "NEVER_REPAID", "PAYS_NOT")
            and row["price_date"] >= "2024-02-14"
        ):
            row["price"] = 40
    indices = {name: of(name) for name in [*names[:5], "DEFAULTS", "NEVER_REPAID", "USD", "SEK"]}
    indices |= {
        rule: of(*RATED, rules=f'grade = "investment_grade"\nrating_rule = "{rule}"')
        for rule in ("middle", "worst", "best", "average")
    }
    indices["crossed"] = of("USD", top=RULEBOOK.replace("EUR", "NOK"))
    indices["mid_month"] = of("USD", top=RULEBOOK.replace("01-31", "01-15"))
    indices["PAYS_NOT"] = of("PAYS_NOT")
    indices["worst_yield"] = of("CALLABLE", "TWO")
    indices["by_issuer"] = (
        of("CALLABLE", "TWO", "OWN") + '\n[weighting]\ncap_by = "issuer"\ncap_pct = 50'
    )
    indices["moving"] = of("TWO", "THREE", "NEW", rules="max_price_age_days = 0")
    prices.remove({"price_date": "2024-03-15", "bond_id": "TWO", "price": 100})
    amounts = "bond_id,effective_date,amount_outstanding\nTAPPED,2024-02-10,2e9\n"
    root = write(tmp_path_factory.mktemp("events"), indices, bonds=bonds, prices=prices)
    write(root, events=EVENTS, ratings=RATINGS, fx_rates=FX, rates=RATES, amounts=amounts)
    return built(write(root, calls="bond_id,call_date,price\nCALLABLE,2024-02-26,99.9\n"))


def february(root, index):
    sql = "FROM index_bond_returns WHERE index_id = ? AND level_date = '2024-02-29'"
    return query(root, sql, index).loc[0, PARTS].tolist()


def levels(root, index, day):
    sql = "FROM index_levels WHERE index_id = ? AND level_date = ?"
    return (
        query(root, sql, index, day)
        .loc[0, ["local_level", "unhedged_level", "hedged_level"]]
        .tolist()
    )


def held(root, index, day):
    sql = "SELECT bond_id FROM index_constituents WHERE index_id = ? AND rebalance_date = ?"
    return set(values(root, sql, index, day))


def test_a_call_pays_its_price_and_interest_to_its_date(root):
    assert february(root, "CALLED") == approx([2 / START, 0.14 / START, 0, 0, 0])
    assert february(root, "REPAID") == approx([1 / START, 0.14 / START, 0, 0, 0])
    # It counts from the day that settles on it.
    assert levels(root, "CALLED", "2024-02-14")[0] == approx(100 * 104.40 / START)


def test_a_paydown_splits_the_return(root):
    interest = 0.25 * 2.40 + 0.75 * 2.56 - 2.26
    assert february(root, "PAID_DOWN") == approx([0, interest / START, 0.25 / START, 0, 0])


@pytest.mark.parametrize("name", ["DEFAULTS", "NEVER_REPAID"])
def test_a_default_loses_its_accrued_interest_and_all_later_payments(root, name):
    assert february(root, name) == approx([-60 / 103.46, -3.46 / 103.46, 0, 0, 0])
    assert held(root, name, "2024-02-29") == set()
    sql = "SELECT message FROM data_quality WHERE check_name = 'unpriced_default'"
    assert values(root, sql) == []


def test_a_call_on_the_settlement_date_keeps_a_bond_out(root):
    assert held(root, "CALLED_LATER", "2024-02-29") == set()


def test_only_paydowns_after_the_latest_amount_reduce_it(root):
    sql = "SELECT amount_outstanding FROM index_constituents WHERE index_id = 'TAPPED'"
    assert values(root, sql) == approx([1e9, 1.8e9])


@pytest.mark.parametrize(
    ("rule", "investment_grade"),
    [
        ("middle", {"THREE", "INHERITS"}),
        ("worst", {"INHERITS"}),
        ("best", {"THREE", "TWO", "INHERITS"}),
        ("average", {"INHERITS"}),
    ],
)
def test_rating_rules(root, rule, investment_grade):
    # THREE scores 9, 10 and 14, and TWO 10 and 11. An own rating, or its end, beats the issuer's.
    assert held(root, rule, "2024-01-31") == investment_grade
    assert held(root, rule, "2024-02-29") == investment_grade - {"INHERITS"}


def test_the_mean_rating_follows_each_days_ratings(root):
    sql = "SELECT rating_score FROM index_statistics WHERE index_id = 'worst' ORDER BY level_date"
    assert values(root, sql)[:2] == [6, 18]


def test_an_inverted_rate_and_its_forward(root):
    # A zero at par yields 0, so the hedge is for exactly its value. 12 of 29 days are gone.
    premium = 1.25 / 1.26 - 1
    expected = [100, 100 * 1.25 / 1.6, 100 * (1 + premium * 12 / 29)]
    assert levels(root, "USD", "2024-02-12") == approx(expected)
    assert february(root, "USD") == approx([0, 0, 0, 1.25 / 1.6 - 1, premium + 1 - 1.25 / 1.6])


def test_a_crossed_forward(root):
    assert levels(root, "crossed", "2024-02-29")[2] == approx(100 * (10.1 / 1.26) / (10 / 1.25))


def test_a_forward_implied_from_the_shortest_rates(root):
    assert levels(root, "SEK", "2024-02-29") == approx([100, 110, 100 * 1.0029 / 1.0058])


def test_a_first_part_month_takes_part_of_the_points(root):
    premium = (1.25 / 1.26 - 1) * 16 / 31
    assert levels(root, "mid_month", "2024-01-31")[2] == approx(100 * (1 + premium))


def test_an_old_exchange_rate_gets_a_warning(root):
    sql = "SELECT message FROM data_quality WHERE check_name = 'stale_fx' AND index_id = 'USD'"
    assert "uses a USD rate over 10 days old" in values(root, sql)[0]


def test_what_the_method_gives_but_would_mislead_gets_a_warning(root):
    sql = "SELECT check_name, message FROM data_quality WHERE index_id IN ('PAYS_NOT', 'SEK')"
    found = dict(query(root, sql).to_numpy())
    assert (
        "PAYS_NOT owed on 2024-03-01, though it defaulted on 2024-03-01" in found["paid_in_default"]
    )
    assert "holds PAYS_NOT at a yield over 100%" in found["extreme_yield"]
    assert (
        "hedges SEK at a forward implied from rates over 35 days old" in found["stale_short_rate"]
    )


def test_a_call_in_a_few_days_barely_moves_the_mean_yield_to_worst(root):
    day = "'2024-02-22'"
    own = f"FROM bond_analytics WHERE bond_id = 'CALLABLE' AND price_date = {day}"
    assert query(root, own).loc[0, "yield_to_worst_pct"] < -5
    mean = f"FROM index_statistics WHERE index_id = 'worst_yield' AND level_date = {day}"
    assert query(root, mean).loc[0, "yield_to_worst_pct"] == approx(3.6, abs=0.05)


def test_a_cap_treats_spellings_that_differ_in_case_as_one_group(root):
    sql = "SELECT weight FROM index_constituents WHERE index_id = 'by_issuer' AND bond_id = 'OWN'"
    assert values(root, sql) == approx([0.5, 0.5])


def test_the_projection_says_what_enters_stays_and_leaves(root):
    found = query(root, "FROM index_projected WHERE index_id = 'moving'").set_index("bond_id")
    assert found["change"].to_dict() == {"NEW": "enters", "THREE": "stays", "TWO": "leaves"}
    assert found["weight"].tolist() == approx([100.11 / 202.82, 102.71 / 202.82, 0])


def test_a_missing_spot_forward_fixing_or_zero_rate_is_named_with_its_date(tmp_path):
    floater = {"coupon_type": "floating", "margin_pct": 1, "reference_rate": "EUR_1Y"}
    write(
        tmp_path,
        {"i": RULEBOOK},
        bonds=[bond("A", currency="JPY"), bond("B", currency="SEK"), bond("C", **floater)],
        prices=flat_prices(["A", "B", "C"]),
        fx_rates=FX,
        rates=RATES.replace("SEK,3", ","),
        curves="curve_date,currency,curve,tenor_years,rate_pct,quote\n"
        "2024-01-31,EUR,swap,5,1,par\n2024-01-31,EUR,swap,6,90,par\n",
    )
    with pytest.raises(InputError) as raised:
        built(tmp_path, as_of=date(2024, 2, 15))
    assert [fault.cause for fault in raised.value.faults] == [
        "no zero rate gives the 6.0-year par rate of the EUR swap curve of 2024-01-31",
        "index i has no FX rate for JPY in EUR on or before 2024-01-31",
        "index i has no forward for SEK in EUR on 2024-01-31",
        "floater C has no fixing of EUR_1Y on or before 2023-06-13",
    ]
    assert not (tmp_path / "warehouse.duckdb").exists()
