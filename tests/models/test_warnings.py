"""Each planted flaw in the data gets its warning, and nothing else does."""

import shutil

import openpyxl
import pandas as pd
import pytest

from support.workspaces import (
    RULEBOOK,
    SLIP_CHECKS,
    bond,
    built,
    flat_prices,
    query,
    shared,
    values,
    write,
)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    names = ["JUMPS", "FROZEN", "STOPS", "FRACTION", "FLOATS"]
    floater = {"coupon_type": "floating", "margin_pct": 1, "reference_rate": "ENDED"}
    floater["coupon_pct"] = None
    bonds = [*map(bond, names[:3]), bond("FRACTION", coupon_pct=0.0425), bond("FLOATS", **floater)]
    prices = pd.DataFrame(flat_prices(names))
    prices["price"] += prices.index % 3 / 10
    day, name = prices["price_date"], prices["bond_id"]
    prices.loc[(name == "JUMPS") & (day >= "2024-02-20"), "price"] -= 15
    prices.loc[(name == "FROZEN") & day.between("2024-03-01", "2024-03-20"), "price"] = 99
    is_absent = (
        day.between("2024-02-06", "2024-02-07")
        | ((day == "2024-02-13") & (name != "JUMPS"))
        | ((day > "2024-03-08") & (name == "STOPS"))
    )
    return write(
        tmp_path_factory.mktemp("warnings"),
        {"i": RULEBOOK},
        bonds=bonds,
        prices=prices[~is_absent],
        rates="rate_date,rate_name,rate_pct\n2023-01-02,ENDED,3\n",
        coupon_steps="bond_id,from_date,coupon_pct\nJUMPS,2025-06-16,5\n",
    )


def warnings(root):
    found = query(built(root), "SELECT check_name, message FROM data_quality")
    assert found["check_name"].is_unique
    return dict(found.to_numpy())


def test_planted_flaws_and_then_thresholds_that_let_them_pass(root):
    expected = {
        "price_jump": "JUMPS jumps by -15.1% on 2024-02-20, from 100.2 to 85.1",
        "unchanged_price": "FROZEN may be stale: it stays at 99 on 14 days from 2024-03-01",
        "stale_price": "holds STOPS at a stale price, over 10 days old, on 8 days from 2024-03-19",
        "missing_day": "missing for every bond on 2 days from 2024-02-06 to 2024-02-07",
        "unpriced_index": "Index i has no new price for any of its bonds, on 2 days",
        "small_delivery": "for 2024-02-13 is small: 1 prices, where about 5 are usual",
        "coupon_fraction": "FRACTION, 0.0425, looks like a fraction",
        "stale_fixing": "ENDED that is over 35 days old",
        "late_step": "dated 2025-06-16 misses the period that starts on 2025-06-15",
    }
    found = warnings(root)
    assert set(found) == set(expected)
    for name, words in expected.items():
        assert words in found[name].replace(".0 ", " ")

    settings = """[warnings]
        price_jump_pct = 20
        stale_price_days = 30
        stale_curve_days = 999
        small_delivery_pct = 10
        coupon_fraction_below = 0.01"""
    assert set(warnings(write(root, settings=settings))) == {
        "missing_day",
        "unpriced_index",
        "late_step",
    }


def with_slips(root):
    """Slips that only the models can find, each beside a true event of its kind."""
    floater = {"coupon_type": "floating", "coupon_pct": None, "reference_rate": "R"}
    bonds = [
        *map(bond, ["TAPPED", "MILLIONS", "STEPS"]),
        bond("CAD", currency="CAD"),
        bond("THOUSANDS", amount_issued=1e6),
        bond("ONLY_CHF", currency="CHF", amount_issued=500),
        bond("BP", margin_pct=45, floor_pct=25, **floater),
        bond("MINUS_BP", margin_pct=-5, **floater),
        bond("WIDE", margin_pct=12, floor_pct=-1, **floater),
        bond("HAS_COUPON", margin_pct=1, **floater | {"coupon_pct": 4}),
        bond("HAS_MARGIN", margin_pct=2, reference_rate="R", floor_pct=1, fixing_lag_days=5),
        bond("ZEROS", margin_pct=0, floor_pct=0, fixing_lag_days=0),
    ]
    prices = pd.DataFrame(flat_prices(["CAD"], last="2024-02-09"))
    fx = [(day, "EUR", "CAD", 1.4) for day in ("2024-01-31", "2024-02-06")]
    fx += [("2024-02-05", "CAD", "EUR", 1.4)]
    # A true month, then a swap that is no larger. Nothing here rests on the lira.
    fx += [("2023-10-31", "EUR", "CHF", 1.25), ("2023-11-30", "EUR", "CHF", 1.05)]
    fx += [("2023-12-29", "CHF", "EUR", 1.05)]
    fx += [("2024-01-31", "EUR", "TRY", 30), ("2024-02-01", "EUR", "TRY", 45)]
    # The dollar is what the two can be crossed through.
    fx += [("2023-06-01", "USD", "CAD", 1.3), ("2023-06-02", "USD", "CAD", 13)]
    fx += [("2023-06-01", "EUR", "USD", 1.1)]
    rates = pd.DataFrame(fx, columns=["rate_date", "base_currency", "quote_currency", "spot"])
    return write(
        root,
        {"i": RULEBOOK},
        bonds=bonds,
        prices=prices,
        fx_rates=rates.assign(forward_1m=rates["spot"].replace(1.1, 1.0)),
        amounts="""bond_id,effective_date,amount_outstanding
            TAPPED,2024-02-01,6e9\nTAPPED,2024-02-02,0\nMILLIONS,2024-02-01,1500.5""",
        coupon_steps="""bond_id,from_date,coupon_pct,margin_pct
            STEPS,2025-06-15,4,1\nSTEPS,2030-01-01,5,\nWIDE,2025-06-15,,30""",
        calls="bond_id,call_date,price\nSTEPS,2025-06-15,100\nSTEPS,2052-06-15,100",
        events="bond_id,event_date,event_type,price\nTAPPED,2024-02-01,default,40",
        benchmarks="""series_id,level_date,level
            X,2023-12-29,100\nX,2024-01-31,120\nX,2024-02-01,12""",
    )


def assert_warns(root, expected):
    found = query(root, "FROM data_quality WHERE check_name IN ?", SLIP_CHECKS)
    assert sorted(found["check_name"]) == sorted(name for name, _ in expected)
    for name, words in expected:
        messages = found.loc[found["check_name"] == name, "message"]
        assert sum(words in message for message in messages) == 1, words


def test_slips_are_still_told_once_their_files_are_old_and_have_thresholds(tmp_path):
    root = with_slips(tmp_path)
    book = openpyxl.Workbook()
    book.active.append(["rate_date", "rate_name", "rate_pct"])
    book.create_sheet("More").append(["2024-01-31", "R", 3])
    book.save(root / "inputs" / "rates.xlsx")
    for name in ("prices.old.csv", "prices_2024.csv"):
        (root / "inputs" / name).touch()
    lasting = [
        ("input", "rates.xlsx: the sheet 'More' was not read"),
        ("input", "prices.old.csv: has 'old' in its name"),
        ("input", "prices_2024.csv: is not the name of an input table"),
        ("fx_jump", "USD in CAD jumps by 900.0% on 2023-06-02, from 1.3 to 13.0."),
        ("unused_term", "coupon_pct of HAS_COUPON is ignored, because its coupon_type is floating"),
        *(
            ("unused_term", f"The {term} of HAS_MARGIN is ignored")
            for term in ("margin_pct", "reference_rate", "floor_pct", "fixing_lag_days")
        ),
        ("unused_term", "margin_pct in coupon_steps of STEPS"),
        ("unused_term", "step dated 2030-01-01 of STEPS"),
        ("unused_term", "call date 2052-06-15 of STEPS"),
        ("unused_term", "price in the default on 2024-02-01 of TAPPED"),
    ]
    # 1.4 squared is 1.96, and the index also earns a weekend's interest.
    under_thresholds = [
        ("fx_jump", "CAD in EUR jumps by 96.0% on 2024-02-05, from 0.714286 to 1.4. Its base"),
        ("fx_jump", "EUR in CAD jumps by 96.0% on 2024-02-06"),
        ("fx_jump", "forward of EUR in USD is -9.1% from the spot on 2023-06-01"),
        ("fx_jump", "CHF in EUR jumps by 10.3% on 2023-12-29"),
        ("level_jump", "Index i jumps by 96.1% in its unhedged level, on 2024-02-05."),
        ("level_jump", "Index i jumps by -49.0% in its unhedged level, on 2024-02-06."),
        ("level_jump", "benchmark X jumps by -90.0% on 2024-02-01"),
        ("amount_jump", "MILLIONS jumps on 2024-02-01, from EUR 1000000000 to EUR 1500.5."),
        ("odd_amount", "THOUSANDS, EUR 1000000, is far below"),
        ("odd_amount", "ONLY_CHF, CHF 500, is far below"),
        (
            "margin_in_bp",
            "margin_pct of BP, 45.0, may be in basis points",
        ),
        ("margin_in_bp", "floor_pct of BP, 25.0"),
        ("margin_in_bp", "margin_pct of MINUS_BP, -5.0"),
        ("margin_in_bp", "margin step of WIDE, 30.0"),
    ]
    assert_warns(built(root), lasting + under_thresholds)

    settings = """[warnings]
        fx_jump_pct = 200
        level_jump_pct = 200
        amount_jump_factor = 1e7
        odd_amount_factor = 1e7
        margin_in_bp_from = 50"""
    assert_warns(built(write(root, settings=settings)), lasting)
    assert values(root, "SELECT files_read FROM builds ORDER BY build_id")[-1] == 0


@pytest.mark.slow
def test_the_reference_slips_that_move_an_index(tmp_path):
    """They share no bond, so one workspace holds them all."""
    cases = ["not_applicable", "agency_names", "fx_swapped", "millions", "us_calendar"]
    for name in [*cases, "margin_in_bp", "unused_term"]:
        case = shared(f"cases/slips/{name}")
        for path in case.glob("inputs/*.csv"):
            if name in cases or path.stem == "bonds":
                (tmp_path / "inputs" / path.stem).mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, tmp_path / "inputs" / path.stem / f"{name}.csv")
        write(tmp_path, {path.stem: path.read_text() for path in case.glob("indices/*.toml")})
    assert_warns(
        built(tmp_path),
        [
            ("fx_jump", "may be swapped"),
            ("level_jump", "Index cad"),
            ("amount_jump", "A2"),
            ("margin_in_bp", "FRN_BP"),
            ("unused_term", "margin_pct of F2F"),
            ("unused_term", "reference_rate of F2F"),
            ("input", "Use US_BONDS"),
        ],
    )
    held = query(tmp_path, "FROM index_constituents WHERE rebalance_date = '2024-01-31'")
    weights = held.set_index(["index_id", "bond_id"])["weight"]
    assert weights["na_cap"].to_dict() == pytest.approx(
        {"N1": 0.325, "N2": 0.325, "N3": 0.175, "N4": 0.175}
    )
    assert list(weights["agency"].index) == ["R1"] and "agency_dn" not in set(held["index_id"])
