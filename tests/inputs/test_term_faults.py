"""Terms that contradict each other are refused by name, and those with no effect get a warning."""

from itertools import cycle

import pandas as pd
import pytest

from bondloom.workspace.errors import InputError
from support.workspaces import RULEBOOK, bond, built, faults, flat_prices, query, write

FLOATER = {"coupon_type": "floating", "coupon_pct": None, "reference_rate": "R", "margin_pct": 1}
OVERNIGHT = FLOATER | {"rate_method": "compounded", "day_count": "ACT/360", "frequency": 4}
SWITCH = {"float_from_date": "2025-06-15", "reference_rate": "R", "margin_pct": 1}
RATES = [
    {"rate_date": day, "rate_name": "R", "rate_pct": 3}
    for day in pd.bdate_range("2023-06-01", "2024-03-28")
]
INFLATION = [
    {"index_name": "CPI", "month": month, "value": 100}
    for month in pd.date_range("2020-01-01", "2024-02-01", freq="MS")
]
# Terms, the column at fault, and words of the cause or the remedy.
REFUSED = [
    ({"conventions": "uk_guilt", "currency": None}, "conventions", "uk_gilt"),
    ({"conventions": "uk_gilt", "coupon_type": None}, "coupon_type", "empty"),
    (FLOATER | {"coupon_floor_pct": 5, "coupon_cap_pct": 4}, "coupon_cap_pct", "below"),
    (FLOATER | {"coupon_cap_pct": -1}, "coupon_cap_pct", "below"),
    (FLOATER | {"floor_pct": 4, "coupon_cap_pct": 4.5}, "coupon_cap_pct", "margin included"),
    (SWITCH | {"float_from_date": "2031-01-01"}, "float_from_date", "before maturity"),
    (SWITCH | {"float_from_date": "2019-01-01"}, "float_from_date", "after issue"),
    (SWITCH | {"margin_pct": None}, "margin_pct", "no margin"),
    (SWITCH | {"rate_method": "averaged"}, "rate_method", "360 or 365"),
    (SWITCH | {"last_coupon_date": "2025-01-15"}, "float_from_date", "after the last coupon"),
    (OVERNIGHT | {"ex_dividend_days": 7}, "ex_dividend_days", "before its overnight rate"),
    ({"last_coupon_date": "2030-07-01"}, "last_coupon_date", "after maturity"),
    ({"last_coupon_date": "2030-01-01", "maturity_date": None}, "last_coupon_date", "perpetual"),
    ({"first_coupon_date": "2021-06-16"}, "first_coupon_date", "last_coupon_date"),
    ({"end_of_month": True}, "end_of_month", "not a month's last day"),
    ({"payment_in_kind_until": "2031-01-01"}, "payment_in_kind_until", "after maturity"),
    ({"inflation_index": "CPI", "inflation_lag_months": 8}, "inflation_lag_months", "8 months"),
    (FLOATER | {"inflation_index": "CPI"}, "inflation_index", "not supported"),
    ({"inflation_index": "RPI"}, "inflation_index", "inflation has no 'RPI'"),
    ({"redemption_price": 0}, "redemption_price", "out of range"),
]
IGNORED = [
    ({"coupon_cap_pct": 5}, "coupon_cap_pct"),
    ({"rate_method": "averaged"}, "rate_method"),
    (FLOATER | {"lockout_days": 2}, "lockout_days"),
    (FLOATER | {"rate_decimals": 5}, "rate_decimals"),
    (OVERNIGHT | {"observation_shift": True, "fixing_lag_days": 0}, "observation_shift"),
    (FLOATER | {"float_from_date": "2025-06-15"}, "float_from_date"),
    ({"float_frequency": 4}, "float_frequency"),
    ({"float_day_count": "ACT/360"}, "float_day_count"),
    ({"base_index_value": 100}, "base_index_value"),
    ({"inflation_lag_months": 2}, "inflation_lag_months"),
    ({"deflation_floor": True}, "deflation_floor"),
    ({"redemption_price": 101, "maturity_date": None}, "redemption_price"),
    ({"yield_roll": "last", "maturity_date": None}, "yield_roll"),
    ({"call_notice_days": 30}, "call_notice_days"),
    ({"payment_in_kind_until": "2020-07-01"}, "payment_in_kind_until"),
    ({"coupon_type": "zero", "coupon_pct": None, "accrued_decimals": 5}, "accrued_decimals"),
    ({"coupon_type": "zero", "coupon_pct": None, "conventions": "italy_government"}, None),
    ({"coupon_type": "zero", "coupon_pct": None, "conventions": "uk_gilt"}, None),
    (SWITCH | {"coupon_cap_pct": 9, "float_frequency": 4}, None),
]


def workspace(root, terms, indices=None, **tables):
    bonds = pd.DataFrame([bond(f"B{n}") | each for n, each in enumerate(terms)]).convert_dtypes()
    given = {"prices": flat_prices(bonds["bond_id"]), "rates": RATES, "inflation": INFLATION}
    return write(root, indices, bonds=bonds, **given | tables)


def stopped(root):
    with pytest.raises(InputError) as raised:
        built(root)
    assert not (root / "warehouse.duckdb").exists()
    return sorted(fault.cause for fault in raised.value.faults)


def test_each_contradiction_has_one_fault_with_its_place_and_a_remedy(tmp_path):
    found = sorted(faults(workspace(tmp_path, [each[0] for each in REFUSED])), key=lambda f: f.row)
    places = [("inputs/bonds.csv", n + 2, each[1]) for n, each in enumerate(REFUSED)]
    assert [(fault.file, fault.row, fault.column) for fault in found] == places
    for fault, (_, _, words) in zip(found, REFUSED, strict=True):
        assert fault.remedy and words in str(fault)


def test_contradictions_between_tables(tmp_path):
    tables = {
        "sinking_fund": """bond_id,payment_date,fraction
B0,2025-06-15,0.6
B0,2026-06-15,0.6
B0,2027-06-15,0.1
B1,2031-06-15,0.1
""",
        "coupon_dates": "bond_id,coupon_date\nB0,2029-06-15\nB1,2019-06-15\nB1,2030-06-15\n",
        "events": """bond_id,event_date,announced_date,event_type,price
B0,2024-03-01,2024-03-02,call,100
""",
        "inflation": [
            *INFLATION,
            {"index_name": "CPI", "month": pd.Timestamp("2024-02-15"), "value": 9},
        ],
    }
    found = faults(workspace(tmp_path, [{}, SWITCH], **tables))
    assert {(fault.file, fault.row, fault.column) for fault in found} == {
        ("inputs/sinking_fund.csv", 3, "fraction"),
        ("inputs/sinking_fund.csv", 5, "payment_date"),
        ("inputs/coupon_dates.csv", 2, "coupon_date"),
        ("inputs/coupon_dates.csv", 3, "coupon_date"),
        ("inputs/bonds.csv", 3, "float_from_date"),
        ("inputs/events.csv", 2, "announced_date"),
        ("inputs/inflation.csv", len(INFLATION) + 2, "month"),
    }


def test_what_has_no_effect_or_looks_like_a_slip_gets_a_warning(tmp_path):
    slips = {
        "FRACTION": {"redemption_price": 1.03},
        "REBASED": {"inflation_index": "CPI", "base_index_value": 250},
        "LISTED": {},
        "SILENT": {},
        "HOLED": OVERNIGHT,
        "ENDLESS": FLOATER | {"maturity_date": None, "reference_rate": "UNKNOWN"},
    }
    root = workspace(
        tmp_path,
        [*(each[0] for each in IGNORED), *(t | {"bond_id": name} for name, t in slips.items())],
        {"i": f'{RULEBOOK}[eligibility.include]\nbond_id = ["REBASED", "B0"]'},
        rates=[row for row in RATES if row["rate_date"] != pd.Timestamp("2024-02-14")],
        coupon_dates="bond_id,coupon_date\nLISTED,2021-06-15\nLISTED,2030-06-15\n",
        events="bond_id,event_date,event_type,price\nSILENT,2024-06-15,call,100\n",
    )
    found = query(built(root), "FROM data_quality WHERE check_name <> 'unchanged_price'")
    unused = found[found["check_name"] == "unused_term"]
    said = dict(zip(unused["bond_id"], unused["message"].str.split().str[1], strict=True))
    assert said == {f"B{n}": term for n, (_, term) in enumerate(IGNORED) if term}
    others = found.drop(unused.index).set_index(["check_name", "bond_id"])["message"]
    assert set(others.index.droplevel(1)) >= {"mixed_yields"}
    assert "1.03" in others["odd_term", "FRACTION"] and "2030-06-15" in others["odd_term", "LISTED"]
    assert "250" in others["inflation_jump", "REBASED"]
    assert "announced_date" in others["unannounced_event", "SILENT"]
    assert "R on 2024-02-14" in others["missing_fixing", "HOLED"]
    assert "fixing of UNKNOWN" in others["no_yield", "ENDLESS"]


def test_what_an_earlier_repayment_or_a_roll_overtakes_gets_a_warning(tmp_path):
    terms = [
        {"redemption_price": 105},
        {"inflation_index": "CPI", "deflation_floor": True},
        FLOATER | {"business_day_convention": "following", "coupon_cap_pct": 0},
    ]
    tables = {
        "sinking_fund": "bond_id,payment_date,fraction\nB0,2030-06-15,1\nB1,2028-06-15,1\n",
        "calls": "bond_id,call_date,price\nB1,2029-06-15,100\nB2,2030-06-15,90\n",
        "events": """bond_id,event_date,announced_date,event_type,price,fraction
B2,2024-06-15,2014-02-01,call,100,
B2,2025-01-15,2024-02-01,paydown,100,0.5
""",
    }
    found = query(built(workspace(tmp_path, terms, **tables)), "FROM data_quality ORDER BY message")
    starts = [
        "The call date 2029-06-15 of B1 is ignored, because its sinking fund repays it all",
        "The call date 2030-06-15 of B2 is ignored, because maturity repays it",
        "The call of B2 on 2024-06-15 is announced before its issue",
        "The call of B2 pays on 2024-06-15 as given, though that day's coupon is rolled",
        "The coupon_cap_pct of B2 holds its whole coupon to 0.0%",
        "The deflation_floor of B1 is ignored, because its sinking fund",
        "The paydown on 2025-01-15 of B2 is ignored, because it is all repaid on 2024-06-15",
        "The redemption_price of B0 is ignored, because its sinking fund",
    ]
    said = found[found["check_name"].str.endswith("_term")]["message"]
    assert [text[: len(start)] for text, start in zip(said, starts, strict=True)] == starts


def test_a_missing_fixing_or_month_is_named_with_its_bond(tmp_path):
    terms = [
        OVERNIGHT | {"frequency": 1, "maturity_date": "2030-03-15"},
        FLOATER | {"payment_in_kind_until": "2022-01-01"},
        {"inflation_index": "CPI", "issue_date": "2019-06-15"},
        {"inflation_index": "CPI"},
    ]
    assert stopped(workspace(tmp_path, terms, {"i": RULEBOOK}, inflation=INFLATION[:-2])) == [
        "CPI has no value for 2019-03, which linked bond B2 needs for its base",
        "CPI has no value for 2024-01, which linked bond B3 needs for its index ratio on "
        "2024-03-02",
        "floater B0 has no fixing of R on or before 2023-03-13",
        "floater B1 has no fixing of R on or before 2020-06-11",
    ]


def test_a_month_is_needed_for_a_coupon_that_an_index_has_received_and_for_no_other(tmp_path):
    """On 28 March, a coupon of 2 April has gone ex-dividend, and only it needs February."""
    terms = {"inflation_index": "CPI", "maturity_date": "2030-04-02", "ex_dividend_days": 7}
    forms = cycle(("%Y-%m", "%b %Y", "%Y %B", "%m/%Y", "%YM%m", "%F"))
    months = [row | {"month": row["month"].strftime(next(forms))} for row in INFLATION[:-1]]
    root = workspace(tmp_path, [terms], {"i": RULEBOOK}, inflation=months)
    assert stopped(root) == [
        "CPI has no value for 2024-02, which linked bond B0 needs for its index ratio on 2024-04-02"
    ]
    (root / "indices" / "i.toml").unlink()
    assert query(built(root), "FROM bond_analytics")["index_ratio"].eq(1).all()
