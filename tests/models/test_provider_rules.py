"""A cut-off, entry at the ask, interest on cash and quarterly rebalancing, worked by hand.

On 30E/360, 3.6% accrues 0.01 a day. The base date is Wednesday 31 January 2024, and each month end
settles on the 1st. A bond with coupons on 15 June has then accrued 2.26, 2.56, 2.86, 3.16 and 3.46.
"""

from datetime import date

import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq

from bondloom.explain import explain
from bondloom.explain.words import explanation_lines
from bondloom.report.factsheet.index import read_indices
from bondloom.report.factsheet.parts import parts
from bondloom.report.factsheet.queries import read_details
from bondloom.report.factsheet.rules import rulebook as rules_in_words
from bondloom.studies.pages.warehouse import Warehouse
from bondloom.workspace import Workspace
from bondloom.workspace.errors import InputError
from bondloom.workspace.queries import open_warehouse
from support.workspaces import (
    RULEBOOK,
    assert_same_tables,
    bond,
    built,
    faults,
    flat_prices,
    loaded,
    query,
    values,
    write,
)

JAN, FEB, MAR, APR, MAY, JUN, LAST = (
    f"2024-{day}" for day in ("01-31", "02-29", "03-29", "04-30", "05-31", "06-28", "07-31")
)
FEBRUARY_COUPON = {"issue_date": "2020-02-10", "maturity_date": "2030-02-10"}
BONDS = {
    **{name: {} for name in ("PLAIN", "TAPPED", "PAID_DOWN", "CUT_EARLY", "CUT_LATE")},
    **{name: {} for name in ("FAILS", "RETURNS", "CALLED")},
    "ON_CUTOFF": {"issue_date": "2024-02-26", "maturity_date": "2030-02-26"},
    "TOO_NEW": {"issue_date": "2024-02-27", "maturity_date": "2030-02-27"},
    "JULY": {"issue_date": "2024-07-29", "maturity_date": "2030-07-29"},
    "ENTERS": {"issue_date": "2024-02-15", "maturity_date": "2030-02-15", "issuer": "New"},
    "NO_ASK": {"issue_date": "2024-02-15", "maturity_date": "2030-02-15"},
    "PAYS": FEBRUARY_COUPON,
    "PAYS_DOLLARS": FEBRUARY_COUPON | {"currency": "USD"},
    "EX_DIVIDEND": {"maturity_date": "2030-02-26", "ex_dividend_days": 7},
    "PAYS_SATURDAY": {"issue_date": "2020-03-30", "maturity_date": "2030-03-30"},
    "MATURES": {"issue_date": "2020-04-05", "maturity_date": "2024-04-05"},
    "DOLLARS": {"currency": "USD"},
    "UNDATED": {"issue_date": None},
}
FX = {JAN: (0.8, 0.79), FEB: (0.9, 0.88), MAR: (1.0, 0.99), APR: (1.1, 1.08), MAY: (0.95, 0.94)}
FX |= {JUN: (0.85, 0.84)}
TABLES = {
    "events": """bond_id,event_date,event_type,price,fraction
PAID_DOWN,2024-02-28,paydown,100,0.25
FAILS,2024-02-28,default,,
CALLED,2024-02-15,call,101,
""",
    "amounts": """bond_id,effective_date,amount_outstanding
TAPPED,2024-02-26,2e9
TAPPED,2024-02-27,3e9
PAID_DOWN,2024-02-28,7.5e8
RETURNS,2024-02-10,2e8
RETURNS,2024-03-10,1e9
""",
    "ratings": """bond_id,rating_date,agency,rating
CUT_EARLY,2024-01-02,S&P,BBB
CUT_EARLY,2024-02-26,S&P,BB
CUT_LATE,2024-01-02,S&P,BBB
CUT_LATE,2024-02-27,S&P,BB
""",
    # On ACT/360, 3.6% earns 0.0001 a night.
    "rates": """rate_date,rate_name,rate_pct
2024-01-02,DEPOSIT,3.6
2024-02-20,DEPOSIT,7.2
2024-03-01,DEPOSIT,-3.6
2024-03-30,DEPOSIT,10.8
""",
    "fx_rates": [
        {"rate_date": day, "base_currency": "USD", "quote_currency": "EUR"}
        | {"spot": spot, "forward_1m": forward}
        for day, (spot, forward) in FX.items()
    ],
}
CUTOFF, ASK, CASH = "cutoff_days = 3", 'entry_price = "ask"', 'cash_rate = "DEPOSIT"'
QUARTERLY = 'rebalance = "quarterly"'


def rulebook(keys, bonds, eligibility=""):
    listed = f"[eligibility.include]\nbond_id = {bonds.split()}"
    return f"{RULEBOOK}{keys}\n[eligibility]\n{eligibility}\n{listed}\n"


INDICES = {
    "cutoff": rulebook(
        CUTOFF,
        "TAPPED PAID_DOWN CUT_EARLY CUT_LATE FAILS ON_CUTOFF TOO_NEW JULY",
        'grade = "investment_grade"',
    ),
    "entry": rulebook(
        f'{ASK}\nbreakdowns = ["issuer"]', "PLAIN ENTERS NO_ASK RETURNS JULY", "min_amount = 5e8"
    ),
    "capped": rulebook(ASK, "PLAIN NO_ASK TOO_NEW ENTERS")
    + '[weighting]\ncap_by = "issuer"\ncap_pct = 60',
    "cash": rulebook(CASH, "PAYS PAYS_DOLLARS EX_DIVIDEND PAYS_SATURDAY PAID_DOWN CALLED FAILS"),
    "same_day": rulebook(f'{CASH}\nsettlement = "same_day"', "PAYS"),
    "quarterly": rulebook(QUARTERLY, "PLAIN ENTERS MATURES"),
    "hedged": rulebook(QUARTERLY, "DOLLARS"),
    "every_key": RULEBOOK + "\n".join([CUTOFF, ASK, CASH, QUARTERLY, 'breakdowns = ["currency"]']),
}


def workspace(root, indices=INDICES, studies=None, last=LAST, **changed):
    """Every bond is bid at 100 and asked at 101, from its issue to its end."""
    terms = [bond(name, grade="investment_grade", **own) for name, own in BONDS.items()]
    prices = [
        row if one["bond_id"] == "NO_ASK" else row | {"price": None, "bid": 100, "ask": 101}
        for one in terms
        for row in flat_prices(
            [one["bond_id"]], max(JAN, one["issue_date"] or JAN), min(last, one["maturity_date"])
        )
    ]
    tables = TABLES | {"bonds": pd.DataFrame(terms).convert_dtypes(), "prices": prices}
    return write(root, indices, studies, **tables | changed)


@pytest.fixture(scope="module")
def root(built_once):
    return built_once("provider_rules", workspace)


def chosen(root, index, day):
    sql = "FROM index_constituents WHERE index_id = ? AND rebalance_date = ?"
    return query(root, sql, index, day).set_index("bond_id")


def earned(root, index, day):
    sql = "FROM index_bond_returns WHERE index_id = ? AND level_date = ?"
    return query(root, sql, index, day).set_index("bond_id")


def gain(root, index, first, last, series="local"):
    sql = f"SELECT {series}_level FROM index_levels WHERE index_id = ? AND level_date = ?"
    return values(root, sql, index, last)[0] / values(root, sql, index, first)[0] - 1


def failures(root, index, day, table="index_exclusions", column="rebalance_date"):
    sql = f"FROM {table} WHERE index_id = ? AND {column} = ? AND rule <> 'include.bond_id'"
    rows = query(root, sql, index, day)
    return {(row.bond_id, row.rule): row.detail for row in rows.itertuples()}


def warned(root, check):
    return values(root, "SELECT message FROM data_quality WHERE check_name = ? ORDER BY 1", check)


def shares(**values):
    return approx({name: value / sum(values.values()) for name, value in values.items()})


def test_issues_amounts_and_ratings_are_the_cut_offs_and_repayments_the_days(root):
    held = chosen(root, "cutoff", FEB)
    assert set(held.cutoff_date) == {pd.Timestamp("2024-02-26")}
    assert dict(held.weight) == shares(
        TAPPED=2 * 102.56, PAID_DOWN=0.75 * 102.56, CUT_LATE=102.56, ON_CUTOFF=100.05
    )
    assert held.rating_score["CUT_LATE"] == 9


def test_what_misses_the_cut_off_is_told_and_counts_a_month_later(root):
    out = failures(root, "cutoff", FEB)
    assert {key: out[key] for key in out if key[0] in ("TOO_NEW", "CUT_EARLY", "FAILS")} == {
        ("TOO_NEW", "issued"): "it was issued on 2024-02-27, after the cut-off of 2024-02-26",
        ("FAILS", "performing"): "it defaulted on 2024-02-28",
        ("CUT_EARLY", "grade"): "its rating score of 12 is high_yield, not investment_grade, "
        "at the cut-off of 2024-02-26",
    }
    amounts = {"TAPPED": 3e9, "PAID_DOWN": 7.5e8, "ON_CUTOFF": 1e9, "TOO_NEW": 1e9}
    assert dict(chosen(root, "cutoff", MAR).amount_outstanding) == approx(amounts)


def test_a_first_price_on_the_base_date_is_not_taken_for_a_late_issue(root):
    assert "UNDATED" in chosen(root, "every_key", JAN).index


def test_a_projection_counts_business_days_back_from_the_last_day(root):
    out = failures(root, "every_key", LAST, "index_projected_exclusions", "level_date")
    assert out["JULY", "issued"].endswith("after the cut-off of 2024-07-26")
    listed = values(root, "SELECT bond_id FROM index_projected WHERE index_id = 'every_key'")
    assert "PLAIN" in listed and "JULY" not in listed


def test_only_a_bond_that_enters_after_the_base_date_is_weighted_at_its_ask(root):
    assert dict(chosen(root, "entry", JAN).dirty_price) == approx(
        {"PLAIN": 102.26, "RETURNS": 102.26}
    )
    held = chosen(root, "entry", FEB)
    assert dict(held.weight) == shares(PLAIN=102.56, ENTERS=101.16, NO_ASK=100.16)
    assert dict(held.price_side) == {"PLAIN": "bid", "ENTERS": "ask", "NO_ASK": "bid"}
    assert "Index entry takes in NO_ASK at its one price" in " ".join(warned(root, "no_ask"))
    assert dict(chosen(root, "entry", MAR).weight) == shares(
        PLAIN=102.86, ENTERS=100.46, NO_ASK=100.46, RETURNS=103.86
    )


def test_an_entrant_loses_its_spread_on_its_first_day_in_the_index_and_its_sub_index(root):
    march = earned(root, "entry", MAR)
    assert dict(march.price_return) == approx({"PLAIN": 0, "ENTERS": -1 / 101.16, "NO_ASK": 0})
    assert gain(root, "entry", FEB, "2024-03-01") == approx((3 * 0.01 - 1) / 303.88)
    assert gain(root, "entry/issuer/New", FEB, MAR) == approx(100.46 / 101.16 - 1)


def test_a_cap_shares_out_a_groups_weight_by_entry_prices(root):
    group = 102.56 + 100.16 + 101.04
    inside = {"PLAIN": 102.56, "NO_ASK": 100.16, "TOO_NEW": 101.04}
    expected = {name: 0.6 * value / group for name, value in inside.items()} | {"ENTERS": 0.4}
    assert dict(chosen(root, "capped", FEB).weight) == approx(expected)


def test_cash_in_the_base_currency_earns_each_nights_rate_from_its_due_date(root):
    # The rate doubles on 20 February, ten nights before settlement.
    february = earned(root, "cash", FEB)
    assert dict(february.cash_interest) == approx(
        {
            "PAYS": 3.6 * (10 * 0.0001 + 10 * 0.0002),
            "CALLED": (101 + 2.40) * (5 * 0.0001 + 10 * 0.0002),
            "PAID_DOWN": 0.25 * (100 + 2.53) * 2 * 0.0002,
            "EX_DIVIDEND": 3.6 * 4 * 0.0002,
            **dict.fromkeys(["PAYS_DOLLARS", "PAYS_SATURDAY", "FAILS"], 0),
        }
    )
    pays = february.loc["PAYS"]
    assert [pays.coupon_return, pays.local_return] == approx([(0.3 + 0.0108) / 103.51] * 2)
    assert gain(root, "same_day", JAN, "2024-02-12") == approx((0.12 + 3.6 * 2 * 0.0001) / 103.5)


def test_a_night_after_the_index_day_earns_that_days_rate_even_if_negative(root):
    march = earned(root, "cash", MAR)
    assert march.cash_interest["PAYS_SATURDAY"] == approx(3.6 * 2 * -0.0001)
    assert march.cash_interest["PAYS"] == 0
    assert any("Index cash earns" in message for message in warned(root, "stale_cash_rate"))


def test_a_quarterly_index_holds_its_bonds_and_their_cash_to_the_quarters_end(root):
    sql = (
        "SELECT DISTINCT rebalance_date::TEXT FROM index_constituents WHERE index_id = ? ORDER BY 1"
    )
    assert values(root, sql, "quarterly") == [JAN, MAR, JUN]
    assert gain(root, "quarterly", JAN, MAR) == approx(2 * 0.6 / (102.26 + 102.96))
    start = 102.86 + 100.46 + 103.56
    assert gain(root, "quarterly", MAR, MAY) == approx((103.46 + 101.06 + 103.6) / start - 1)
    assert gain(root, "quarterly", MAR, JUN) == approx((103.76 + 101.36 + 103.6) / start - 1)
    assert list(earned(root, "quarterly", MAY).rebalance_date) == [pd.Timestamp(MAR)] * 3
    assert failures(root, "quarterly", JUN)["MATURES", "outstanding"] == "it matures on 2024-04-05"


def hedge_growth(accrued):
    def value(y):
        flows = enumerate([3.6] * 6 + [103.6], start=1)
        return sum(flow / (1 + y) ** (n - accrued / 3.6) for n, flow in flows) - 100 - accrued

    return (1 + brentq(value, 0, 1, xtol=1e-15) / 2) ** (1 / 6)


def test_a_quarterly_hedge_rolls_each_month_on_the_holdings_value(root):
    # The holding is bought for 102.86 dollars, at a spot of 1.
    april = 102.86 * hedge_growth(2.86) * (0.99 - 1.1)
    may = 103.16 * hedge_growth(3.16) * (1.08 - 0.95)
    june = 103.46 * hedge_growth(3.46) * (0.94 - 0.85)
    expected = (103.76 * 0.85 + april + may + june) / 102.86 - 1
    assert gain(root, "hedged", MAR, JUN, "hedged") == approx(expected, abs=1e-12)
    assert gain(root, "hedged", MAR, JUN, "unhedged") == approx(103.76 * 0.85 / 102.86 - 1)
    part_of_may = 103.16 * hedge_growth(3.16) * (1.08 - 1.1) * 15 / 31
    expected = (103.31 * 1.1 + april + part_of_may) / 102.86 - 1
    assert gain(root, "hedged", MAR, "2024-05-15", "hedged") == approx(expected, abs=1e-12)
    # From a base date within a quarter, at a spot of 0.8.
    hedges = 102.26 * hedge_growth(2.26) * (0.79 - 0.9) + 102.56 * hedge_growth(2.56) * (0.88 - 1)
    expected = (102.86 + hedges) / (102.26 * 0.8) - 1
    assert gain(root, "hedged", JAN, MAR, "hedged") == approx(expected, abs=1e-12)


def test_the_keys_together(root):
    held = chosen(root, "every_key", MAR)
    assert set(held.index[held.price_side == "ask"]) == {"ON_CUTOFF", "TOO_NEW", "ENTERS"}
    # Cash earns for the whole quarter: 10 and 10 nights in February, and 31 at March's last rate.
    nights = 10 * 0.0001 + 10 * 0.0002 - 31 * 0.0001
    assert earned(root, "every_key", MAR).cash_interest["PAYS"] == approx(3.6 * nights)
    june = earned(root, "every_key/currency/EUR", JUN)
    assert june.cash_interest["MATURES"] == approx(103.6 * 87 * 0.0003)


@pytest.fixture(scope="module")
def warehouse(root):
    with open_warehouse(Workspace.open(root)) as connection:
        yield connection


@pytest.mark.parametrize(
    ("index", "name", "day", "words"),
    [
        ("cutoff", "TOO_NEW", FEB, "issued on 2024-02-27, after the cut-off of 2024-02-26"),
        ("cutoff", "CUT_LATE", MAR, "9 is investment_grade, at the cut-off of 2024-02-26"),
        ("capped", "TOO_NEW", MAR, "the ask price of 2024-02-29, as it enters"),
        ("cash", "CALLED", FEB, "(interest + cash_interest + face * end_accrued"),
        ("hedged", "DOLLARS", "2024-05-15", "closed_hedges + hedge_size"),
        ("quarterly", "ENTERS", FEB, "OUT during 2024-02-29: not chosen on 2024-01-31"),
        ("every_key", "MATURES", JUN, "it LEAVES"),
        ("every_key", "MATURES", APR, "It matures on 2024-04-05."),
        ("every_key", "FAILS", FEB, "It defaulted on 2024-02-28."),
        ("every_key/currency/USD", "PAYS_DOLLARS", MAR, "From 2024-01-31 to 2024-03-29"),
        ("quarterly", "PLAIN", LAST, "Were the index to rebalance on 2024-07-31"),
    ],
)
def test_explain_redoes_the_arithmetic(warehouse, index, name, day, words):
    found = explain(warehouse, index, name, date.fromisoformat(day))
    assert words in "\n".join(explanation_lines(found))
    assert bool(found.chosen) == (
        day in (MAR, JUN) or (day == FEB and QUARTERLY not in INDICES[index])
    )


def test_a_quarterly_factsheet_has_quarters_rebalances_and_months_parts(root, warehouse):
    tables = Warehouse(connection=warehouse, workspace=Workspace.open(root))
    indices = read_indices(tables)
    index = next(index for index in indices if index.id == "every_key")
    assert list(map(str, index.calendar.rebalances)) == [JAN, MAR, JUN]
    assert all(month.is_whole for month in index.calendar.months)
    chart = parts(index, read_details(tables, indices)[index.id]).blocks[0]
    drawn = [sum(month) for month in zip(*(part["y"] for part in chart.plot["data"]), strict=True)]
    gains = [100 * month.gain(index.hedged) for month in index.calendar.months]
    assert drawn == approx(gains, abs=1e-3)
    words = str(rules_in_words(index.about))
    for phrase in ("March, June", "3 business days before", "at its ask", "in EUR earn DEPOSIT"):
        assert phrase in words


def test_nights_and_corrections_give_what_a_full_build_does(root, tmp_path):
    wrong = {
        "rates": TABLES["rates"] + "2024-05-06,DEPOSIT,1\n",
        "amounts": TABLES["amounts"] + "PLAIN,2024-06-24,2e9\n",
        "fx_rates": [
            row | {"spot": 0.96} if row["spot"] == 0.95 else row for row in TABLES["fx_rates"]
        ],
    }
    built(workspace(tmp_path, **wrong), as_of=date(2024, 5, 31))
    built(tmp_path, as_of=date(2024, 6, 28))
    assert_same_tables(root, built(workspace(tmp_path)))


def test_a_missing_cash_rate_or_forward_stops_the_build_when_it_is_needed(tmp_path):
    indices = {name: INDICES[name] for name in ("same_day", "hedged")}
    rates = "rate_date,rate_name,rate_pct\n2024-02-11,DEPOSIT,3"
    fx = [
        row | {"forward_1m": None} if row["rate_date"] == FEB else row for row in TABLES["fx_rates"]
    ]
    with pytest.raises(InputError) as raised:
        built(workspace(tmp_path, indices, last="2024-03-05", rates=rates, fx_rates=fx))
    assert sorted(fault.cause for fault in raised.value.faults) == [
        "index hedged has no forward for USD in EUR on 2024-02-29",
        "index same_day holds cash, and its cash_rate DEPOSIT has no value on or before 2024-02-10",
    ]


def test_keys_that_cannot_be_followed_are_refused(tmp_path):
    keys = [
        "cutoff_days = -1",
        'entry_price = "bid"',
        'rebalance = "yearly"',
        'cash_rate = "DEPOSITS"',
    ]
    indices = {f"i{n}": RULEBOOK + key for n, key in enumerate(keys)}
    found = list(map(str, faults(workspace(tmp_path, indices, last=JAN))))
    assert len(found) == len(keys)
    for fault, key in zip(sorted(found), keys, strict=True):
        assert key.split()[0] in fault
    assert "Did you mean" in max(found)


def test_a_cut_off_before_the_calendars_first_year_is_refused(tmp_path):
    rules = f'base_currency = "EUR"\nbase_date = 2024-01-03\ncalendar = "OWN"\n{CUTOFF}'
    holidays = "calendar,holiday_date\nOWN,2024-01-01"
    (fault,) = faults(workspace(tmp_path, {"i": rules}, last=JAN, holidays=holidays))
    assert "cutoff_days" in str(fault) and "does not cover 2023" in fault.cause


def test_a_monthly_benchmark_is_matched_on_the_groups_that_start_the_quarter(tmp_path):
    """In February one issuer loses 60%. It then leaves the benchmark, and another enters."""
    prices = "price_date,bond_id,price\n" + "".join(
        f"{day:%F},{name},{40 if name == 'FAILS' and day >= pd.Timestamp('2024-02-15') else 100}\n"
        for day in pd.bdate_range(JAN, MAR)
        for name in ("PLAIN", "FAILS", "GROWS")
    )
    indices = {
        "held": RULEBOOK + QUARTERLY,
        "large": rulebook("", "PLAIN FAILS GROWS", "min_amount = 5e8"),
        "emptied": rulebook("", "FAILS"),
    }
    study = 'index = "held"\nbenchmarks = ["large", "emptied"]\nmatch_by = "issuer"'
    write(
        tmp_path,
        indices,
        studies={"s": f'kind = "performance"\n{study}'},
        bonds=[bond(name, issuer=name, coupon_pct=0) for name in ("PLAIN", "FAILS", "GROWS")],
        prices=prices,
        events="bond_id,event_date,event_type\nFAILS,2024-02-15,default",
        amounts="bond_id,effective_date,amount_outstanding\nGROWS,2024-01-02,1e8\n"
        "GROWS,2024-02-20,1e9",
    )
    sql = "SELECT DISTINCT level FROM matched_levels WHERE level_date >= ? AND benchmark = ?"
    assert values(built(tmp_path), sql, FEB, "large/matched") == approx([70])
    assert values(tmp_path, sql, FEB, "emptied/matched") == approx([40])
    sql = """SELECT benchmark_weight FROM performance_attribution
             WHERE benchmark = 'large' AND period = 'all' ORDER BY group_name"""
    assert values(tmp_path, sql) == approx([0.5, 0, 0.5])
    found = " ".join(values(tmp_path, "SELECT message FROM data_quality"))
    assert "large no longer has FAILS bonds on 21 days from 2024-03-01" in found


def test_a_net_zero_study_refuses_a_quarterly_benchmark(tmp_path):
    study = 'kind = "net_zero"\nbase_currency = "EUR"\nstart_year = 2023\nend_year = 2025\n'
    studies = {"s": f'{study}annual_cut_pct = [5]\nbenchmark = "quarterly"'}
    found = faults(workspace(tmp_path, {"quarterly": INDICES["quarterly"]}, studies, last=JAN))
    assert any("quarterly rebalances quarterly" in fault.cause for fault in found)


def test_keys_that_can_have_no_effect_or_look_wrong_get_warnings(tmp_path):
    indices = {
        "ask": f'{RULEBOOK}price = "ask"\n{ASK}',
        "kroner": RULEBOOK.replace("EUR", "NOK") + 'cash_rate = "ESTR"',
    }
    rates = "rate_date,rate_name,rate_pct\n2024-01-02,ESTR,3"
    found = " ".join(
        loaded(workspace(tmp_path, indices, last=JAN, rates=rates), "input_warnings").message
    )
    for words in ("values every bond at its ask", "ESTR is a rate in EUR", "no bond is in NOK"):
        assert words in found
