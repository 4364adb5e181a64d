"""Each fault is reported once, with its file, row, column and cause."""

import gzip
import random

import pandas as pd
import pytest

from bondloom.inputs.expectations import batches
from bondloom.pipeline.build import check
from bondloom.workspace import Workspace
from support.workspaces import RULEBOOK, bond, faults, flat_prices, write

FLOATER = {"coupon_type": "floating", "reference_rate": "X", "margin_pct": 1}
BAD_BONDS = [
    ({"coupon_pct": "four"}, "coupon_pct", "'four' is not a valid number"),
    ({"coupon_pct": "inf"}, "coupon_pct", "not a valid number"),
    ({"coupon_pct": 425}, "coupon_pct", "out of range"),
    ({"coupon_pct": None}, "coupon_pct", "a fixed bond has no coupon"),
    ({"coupon_type": "zero"}, "coupon_pct", "a zero-coupon bond has a coupon of 3.6"),
    (
        {"coupon_type": "inflation-linked"},
        "coupon_type",
        "is fixed, with an inflation_index",
    ),
    ({"day_count": "ACT/366"}, "day_count", "'ACT/366' is not a known day count"),
    ({"frequency": 3}, "frequency", "not a known frequency"),
    ({"frequency": 0, "first_coupon_date": "2021-06-15"}, "frequency", "not a known frequency"),
    ({"issuer": None}, "issuer", "the cell is empty"),
    ({"currency": "EURO"}, "currency", "not a valid currency code"),
    ({"issue_date": "2020-02-30"}, "issue_date", "not a valid date"),
    ({"maturity_date": "2019-01-01"}, "maturity_date", "is not after issue 2020-06-15"),
    ({"maturity_date": "9999-12-31"}, "maturity_date", "Empty for a perpetual"),
    ({"first_coupon_date": "2021-06-16"}, "first_coupon_date", "not a whole number of periods"),
    ({"first_coupon_date": "2020-06-15"}, "first_coupon_date", "is not after issue"),
    ({"amount_issued": 0}, "amount_issued", "out of range"),
    ({"settlement_days": 1.5}, "settlement_days", "not a valid whole number"),
    (FLOATER | {"fixing_lag_days": 2**31 - 1}, "fixing_lag_days", "out of range"),
    (FLOATER | {"issue_date": "0001-01-01"}, "issue_date", "out of range"),
    ({"country": "Atlantis"}, "country", "not a known country"),
    ({"is_private_placement": "maybe"}, "is_private_placement", "not a valid yes or no"),
    ({"business_day_convention": "preceding"}, "business_day_convention", "modified_following"),
    ({"calendar": "XOSLO"}, "calendar", "Did you mean XOSL?"),
    (
        {"calendar": "GB", "business_day_convention": "following", "maturity_date": "2102-06-15"},
        "calendar",
        "calendar GB does not cover 2101, 2102",
    ),
    ({"coupon_type": "floating", "reference_rate": "X"}, "margin_pct", "a floater has no margin"),
]

BAD_PRICES = [
    ("2024-02-01,NOBODY,99,100,", "bond_id", "'NOBODY' is unknown"),
    ("2024-02-01,a,99,100,", "bond_id", "Did you mean A?"),
    ("2024-02-02,A,101,100,", "ask", "bid 101.0 is above ask 100.0"),
    ("2024-02-05,A,99,99-32,", "ask", "is not a valid number"),
    ("2024-02-06,A,,,", "price", "has no price"),
    ("2024-02-07,A,,,-1", "price", "out of range"),
    ("2024-02-08,A,x,100,", "bid", "'x' is not a valid number"),
    ("yesterday,A,,,100", "price_date", "not a valid date"),
    ("2024-01-31,A,,,101", "bond_id", "duplicate of inputs/prices.csv row 2"),
]

BAD_RULEBOOKS = [
    (RULEBOOK + "base_levl = 1", 3, "base_levl", "Did you mean base_level?"),
    (RULEBOOK + "min_amount = 1", 3, "min_amount", "under [eligibility]"),
    (RULEBOOK + "[eligibility]\nprice = 'mid'", 4, "eligibility.price", "above the first"),
    (RULEBOOK + "price = 'last'", 3, "price", "'bid', 'mid' or 'ask'"),
    (RULEBOOK + "base_level = nan", 3, "base_level", "finite"),
    (RULEBOOK + "eligibility = 3", 3, "eligibility", "headed [eligibility]"),
    (RULEBOOK + "calendar = 'Narnia'", 3, "calendar", "not a known calendar"),
    (RULEBOOK + "breakdowns = ['secter']", 3, "breakdowns", "Did you mean sector?"),
    (RULEBOOK + "[weighting]\ncap_pct = 5", 4, "weighting.cap_pct", "half a cap"),
    (RULEBOOK + "[eligibility.include]\nlabl = ['x']", 4, "eligibility.include.labl", "label?"),
    (RULEBOOK + "[eligibility.include]\nlabel = []", 4, "eligibility.include.label", "at least 1"),
    (
        RULEBOOK + "[eligibility.exclude]\ngrade = ['x']",
        4,
        "eligibility.exclude.grade",
        "valid grade",
    ),
    (
        RULEBOOK + "[eligibility]\nmin_months_to_maturity = 9\nmax_months_to_maturity = 9",
        5,
        "eligibility.max_months_to_maturity",
        "above min_months_to_maturity",
    ),
    (RULEBOOK + "name = Unquoted", 3, None, "is not valid TOML"),
    ("base_date = 2024-01-31", None, "base_currency", "required key is missing"),
    (RULEBOOK.replace("01-31", "01-28"), 2, "base_date", "The nearest is 2024-01-29"),
    (RULEBOOK.replace("2024", "2025"), 2, "base_date", "after the last price"),
    (RULEBOOK.replace("2024", "2018") + "calendar = 'XOSL'", 3, "calendar", "does not cover 2018"),
]


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """The faults of one workspace that has them all."""
    bonds = [bond(f"B{n}", **terms) for n, (terms, _, _) in enumerate(BAD_BONDS)] + [bond()]
    prices = ["price_date,bond_id,bid,ask,price", "2024-01-31,A,,,100"]
    prices += [line for line, _, _ in BAD_PRICES]
    indices = {f"i{n}": text for n, (text, *_) in enumerate(BAD_RULEBOOKS)}
    root = tmp_path_factory.mktemp("bad")
    return faults(write(root, indices, bonds=bonds, prices="\n".join(prices)))


def assert_reported(found, file, row, column, words):
    (fault,) = [fault for fault in found if (fault.file, fault.row) == (file, row)]
    assert fault.column == column
    assert words in str(fault)


@pytest.mark.parametrize("number", range(len(BAD_BONDS)))
def test_bad_bond(found, number):
    assert_reported(found, "inputs/bonds.csv", number + 2, *BAD_BONDS[number][1:])


@pytest.mark.parametrize("number", range(len(BAD_PRICES)))
def test_bad_price(found, number):
    assert_reported(found, "inputs/prices.csv", number + 3, *BAD_PRICES[number][1:])


@pytest.mark.parametrize("number", range(len(BAD_RULEBOOKS)))
def test_bad_rulebook(found, number):
    assert_reported(found, f"indices/i{number}.toml", *BAD_RULEBOOKS[number][1:])


def test_nothing_else_is_reported(found):
    assert len(found) == len(BAD_BONDS) + len(BAD_PRICES) + len(BAD_RULEBOOKS)


def test_files_that_cannot_be_read_are_each_named(tmp_path):
    header = b"price_date,bond_id,price\n"
    files = {
        "a.csv": (b"", "is empty"),
        "b.csv.gz": (gzip.compress(header * 99)[:-20], "cannot be read"),
        "c.parquet": (b"not parquet", "cannot be read"),
        "d.csv": (header + b'2024-01-31,"A,100\n', "row 2: is not valid CSV"),
        "e.csv": (b"price_date,bnd,price\n", "column bond_id: this required column is missing"),
        "f.csv": (b"price_date,bond_id,yield\n", "Add price, or bid and ask"),
        "g.csv": (
            b"price_date,bond_id,price,Price\n",
            "is in the header as 'price' and as 'Price'",
        ),
        "h.pdf": (b"%PDF", "Save it as one of"),
        "i.csv": (header + b"\n2024-01-31,A,100,1\n", "row 3: has 4 cells, and the header has 3"),
    }
    folder = write(tmp_path, bonds=[bond()]) / "inputs" / "prices"
    folder.mkdir()
    for name, (content, _) in files.items():
        (folder / name).write_bytes(content)
    found = faults(tmp_path)
    assert [fault.file for fault in found] == [f"inputs/prices/{name}" for name in files]
    for fault, (_, words) in zip(found, files.values(), strict=True):
        assert words in str(fault)


def test_unreadable_bonds_do_not_make_every_price_unknown(tmp_path):
    write(tmp_path, bonds="bond_id\nA\n", prices=flat_prices(["A"]))
    assert {fault.file for fault in faults(tmp_path)} == {"inputs/bonds.csv"}


def test_a_duplicate_is_found_across_files_and_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_ROWS", 10)
    write(tmp_path, bonds=[bond()], prices=flat_prices(["A"]))
    (tmp_path / "inputs" / "prices.tsv").write_text("price_date\tbond_id\tprice\n2024-02-01\tA\t9")
    (fault,) = faults(tmp_path)
    assert str(fault).startswith(
        "inputs/prices.tsv, row 2, column bond_id: duplicate of inputs/prices.csv row 3"
    )


def test_a_settlement_beyond_the_calendar_is_refused(tmp_path):
    prices = flat_prices(["A"], "2024-12-31", "2024-12-31")
    holidays = "calendar,holiday_date\nDesk,2024-12-25\n"
    write(tmp_path, bonds=[bond(calendar="Desk")], prices=prices, holidays=holidays)
    assert "calendar DESK does not cover 2025" in str(faults(tmp_path)[0])


def test_a_roll_beyond_the_calendar_is_refused(tmp_path):
    terms = {"issue_date": "2028-01-03", "maturity_date": "2028-12-31", "calendar": "Desk"}
    holidays = "calendar,holiday_date\nDesk,2028-12-25\n"
    write(tmp_path, bonds=[bond(business_day_convention="following", **terms)], holidays=holidays)
    assert "calendar DESK does not cover 2029" in str(faults(tmp_path)[0])


def test_what_would_be_ignored_in_silence_gets_a_warning(tmp_path):
    write(
        tmp_path,
        {"i": RULEBOOK + "[eligibility.include]\nlabel = ['gren']"},
        bonds=[bond(ex_dividend_day=7, label="Green", maturity_date="#N/A")],
        prices=flat_prices(["A"]),
        amount="bond_id\n",
    )
    (tmp_path / "indices" / "old.yaml").touch()
    warnings = "\n".join(map(str, check(Workspace.open(tmp_path)).warnings))
    for words in (
        "Did you mean amounts?",
        "looks like ex_dividend_days",
        "no bond has label 'gren'. Did you mean green?",
        "says N/A, so the bond is taken as perpetual",
        "old.yaml: is not a .toml file",
    ):
        assert words in warnings


def spoiled_rows(rng, good, count):
    """Rows of which most have one cell that is empty, unreadable, unknown or out of range."""
    bad = ["", "?", "-5", "0", "1e30", "1850-01-01", "2250-01-01", "2001-01-01", "a", "Nowhere"]
    rows = [good(number) for number in range(count)]
    for row in rows[5:]:
        row[rng.choice(list(row))] = rng.choice(bad)
    return rows


def test_rows_outside_the_sample_get_the_same_faults_as_rows_in_it(tmp_path, monkeypatch):
    rng, days = random.Random(8), pd.bdate_range("2024-01-01", periods=300).strftime("%Y-%m-%d")
    write(
        tmp_path,
        bonds=spoiled_rows(rng, lambda n: bond(f"B{n}" if n else "A", settlement_days=2), 300),
        prices=spoiled_rows(
            rng, lambda n: {"price_date": days[n], "bond_id": "A", "bid": 99, "ask": 100}, 300
        ),
        events=spoiled_rows(
            rng,
            lambda n: (
                {"bond_id": "A", "event_date": days[n], "event_type": "paydown"}
                | {"price": 100, "fraction": 0.01}
            ),
            200,
        ),
    )
    of_every_row = faults(tmp_path)
    monkeypatch.setattr(batches, "SAMPLE_ROWS", 1)
    assert len(of_every_row) > 400
    assert set(faults(tmp_path)) == set(of_every_row)
