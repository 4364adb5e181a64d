"""`[files]` blocks, and the rows that a build goes without. All the data is synthetic."""

import shutil
import tomllib

import pandas as pd
import pytest

from bondloom.pipeline.build import build, check
from bondloom.workspace import Workspace
from support.processes import command
from support.workspaces import (
    RULEBOOK,
    assert_same_tables,
    bond,
    built,
    copy_case,
    faults,
    flat_prices,
    loaded,
    query,
    values,
    write,
)

FUND = """
[files."fund/holdings_*"]
table = ["bonds", "prices"]
keep = { "Asset Class" = ["Fixed Income"] }
columns = { issuer = "Name" }
values = { conventions = "us_corporate", coupon_type = "fixed" }
date_from_name = "%Y%m%d"
"""
IDS = [f"B{number}" for number in range(40)]


def holdings(root, day, *lines):
    (root / "inputs" / "fund").mkdir(parents=True, exist_ok=True)
    text = "\n".join(
        [
            "Synthetic Corporate Bond Fund",
            f'Fund Holdings as of,"Mar {day}, 2024"',
            'Shares Outstanding,"1,000,000.00"',
            "\u00a0",
            "Name,Sector,Asset Class,Market Value,CUSIP,ISIN,Price,YTM (%),Coupon (%),Maturity",
            'USD CASH,Cash,Cash,"12,000.00",-,-,100.00,0.00,0.00,-',
            *lines,
            'CASH FUND,Cash,Money Market,"9,000.00",000000001,-,1.00,5.3,5.3,-',
            "\u00a0",
            '"Holdings are subject to change, and are ""synthetic"".\nThis is no advice."',
            "\u00a9 2024, for tests only",
        ]
    )
    (root / "inputs" / "fund" / f"holdings_202403{day}.csv").write_text(text, encoding="utf-8")


def held(number, price, coupon=4.5):
    return (
        f'ISSUER {number} INC,Energy,Fixed Income,"{price * 1000:,.2f}",00000000{number},'
        f'US000000000{number},{price},-,{coupon},"Mar 15, 2034"'
    )


def test_a_fund_s_holdings_load_day_after_day_with_one_block(tmp_path):
    holdings(write(tmp_path, settings=FUND), 14, held(1, 99.5), held(2, 98))
    holdings(tmp_path, 15, held(1, 99.25), held(3, 97))
    assert not check(Workspace.open(tmp_path)).warnings
    rows = query(built(tmp_path), "FROM bond_analytics ORDER BY price_date, bond_id")
    assert [(row.price_date.day, row.bond_id[-1]) for row in rows.itertuples()] == [
        *((14, "1"), (14, "2"), (15, "1"), (15, "3"))
    ]
    # The 15th is a Friday, so it settles three days into a period.
    assert rows["dirty_price"].tolist() == pytest.approx([99.5, 98, 99.2875, 97.0375])
    holdings(tmp_path, 18, held(1, 99, coupon=5), held(4, -1))
    changed, negative = faults(tmp_path)
    assert changed.place == "inputs/fund/holdings_20240318.csv, row 7, column ISIN"
    assert "duplicate of inputs/fund/holdings_20240315.csv row 7" in changed.cause
    assert negative.place == "inputs/fund/holdings_20240318.csv, row 8, column price"


def test_the_keys_apply_in_order_and_each_that_does_nothing_is_named(tmp_path):
    settings = """
        [files."prices*"]
        keep = { Type = ["bond", "Bils"] }
        drop = { Code = ["-"], Type = ["Strip"] }
        columns = { bond_id = "Code", price = "Clean Px", bid = "Buy", coupon_pct = "Cpn" }
        values = { price_date = 2024-01-31, bond_id = "A" }
        scale = { price = 100, ask = 100 }
        date_from_name = "%Y%m%d"
        sheet = "Data"
        [files."Prices/*"]
        date_order = "dmy"
    """
    prices = "Type,Code,Date,Price,Clean Px\nBond,A,,1,0.9807\nBond,-,,1,x\nSwap,S,never,1,x\n"
    write(tmp_path, settings=settings, bonds=[bond()], prices=prices + "Bond,A,2024-02-01,1,1\n")
    rows = loaded(tmp_path, "prices")
    assert rows["price"].tolist() == [98.07, 100]
    assert rows["price_date"].dt.day.tolist() == [31, 1]
    in_file, *idle = check(Workspace.open(tmp_path)).warnings
    assert "has no heading 'Buy'" in in_file.cause
    assert [(w.row, w.column.removeprefix("files.prices*.")) for w in idle] == [
        *((3, "keep.Type"), (4, "drop.Type"), (5, "columns.coupon_pct"), (6, "values.bond_id")),
        *((7, "scale.ask"), (8, "date_from_name"), (9, "sheet"), (10, "files.Prices/*")),
    ]


def test_wrong_keys_are_refused_together(tmp_path):
    settings = """[files."x*"]
        table = ["bonds", "price"]
        columns = { maturity = "Due" }
        values = { day_count = "30/370" }
        scale = { issuer = 2 }
    """
    found = faults(write(tmp_path, settings=settings))
    assert [fault.row for fault in found] == [2, 3, 4, 5]
    assert "Did you mean maturity_date?" in found[1].remedy
    (fault,) = faults(write(tmp_path, settings='[files.x]\ndate_from_name = "%Y%m"'))
    assert "a day (%d)" in fault.remedy


def test_all_faults_come_in_one_round_with_a_block_that_works(tmp_path):
    write(tmp_path, bonds=[bond()], rates="date;name;rate\n03/04/2024;R;1\n2024-01-02;R;900\n")
    (folder := tmp_path / "inputs" / "prices").mkdir()
    (folder / "close_20240131.csv").write_text("ISIN,Prev Px,Clean Px,YTM\nZ,9,8,4\n")
    found = faults(tmp_path)
    assert [(fault.row, fault.column) for fault in found] == [
        *((1, "price_date"), (1, "price"), (2, "ISIN"), (2, "date"), (3, "rate"))
    ]
    block = found[1].remedy.partition("\n")[2]
    guess = {"columns": {"price": "Clean Px"}, "date_from_name": "%Y%m%d"}
    assert tomllib.loads(block) == {"files": {"prices/close_*.csv": guess}}
    assert f"\n{block}\n" in command("check", tmp_path).stderr
    write(tmp_path, settings=block, bonds=[bond("Z")], rates=[{"date": "", "name": "", "rate": ""}])
    assert loaded(tmp_path, "prices")["price"].tolist() == [8]


def test_rows_that_differ_only_in_published_figures_are_repeats(tmp_path):
    prices = "date,isin,price,Yield\n2024-01-31,A,99,4\n2024-01-31,A,99,4.1\n"
    assert len(loaded(write(tmp_path, bonds=[bond()], prices=prices), "prices")) == 1


def test_five_per_cent_can_be_set_aside_and_no_more(tmp_path):
    rows = [bond(name, coupon_pct=-1 if name in IDS[:2] else 4) for name in IDS]
    write(tmp_path, settings='bad_rows = "set_aside"', bonds=rows)
    assert len(loaded(tmp_path, "bonds")) == 38
    over, *each = faults(write(tmp_path, bonds=rows[:-1]))
    assert "faults in 2 of its 39 rows" in over.cause
    assert [fault.row for fault in each] == [2, 3]


def test_what_is_set_aside_and_what_that_does_to_a_bond(tmp_path):
    prices = pd.DataFrame(flat_prices(IDS, last="2024-02-02")).to_csv(index=False)
    prices += "2024-01-31,B1,90\n2024-01-31,B2,x\n2024-02-05,B3,99,9\n"
    events = [
        {"isin": name, "date": "1990-01-01" if name == "B4" else "2024-06-03", "type": "default"}
        for name in IDS
    ]
    terms = [bond(name, calendar="Nowhere" if name == "B5" else "TARGET") for name in IDS]
    write(tmp_path, settings='bad_rows = "set_aside"', bonds=terms, prices=prices, events=events)
    rejected = loaded(tmp_path, "rejected_rows")
    assert [(row.file[7:-4], row.row) for row in rejected.itertuples()] == [
        *(("bonds", 7), ("events", 6), ("events", 7)),
        # Neither of B1's two prices can be trusted, but B2's readable one can.
        *(("prices", row) for row in (3, 7, 47, 87, 122, 123, 124)),
    ]
    warnings = map(str, check(Workspace.open(tmp_path)).warnings)
    assert any("events.csv, row 6: set aside: B4 now lacks a call, paydown" in w for w in warnings)


def test_skipping_every_row_or_an_id_in_another_case_gets_a_warning(tmp_path):
    tables = {"prices": flat_prices(["A", "a"]), "amounts": "isin,date,amount\nZ,2024-01-02,5\n"}
    write(tmp_path, settings='unknown_bonds = "skip"', bonds=[bond()], **tables)
    case, whole = check(Workspace.open(tmp_path)).warnings
    assert "'a' was skipped" in case.cause
    assert "all its rows were skipped" in whole.cause


def test_nights_equal_a_full_build_as_rows_leave_and_come_back(tmp_path):
    root, terms = tmp_path / "nightly", [bond(name) for name in IDS]
    prices = flat_prices([*IDS, "NEW"], last="2024-02-02")
    prices[0] |= {"price": 98, "bid": 97}
    prices[1] |= {"price": None, "ask": 101}
    settings = 'bad_rows = "set_aside"\nunknown_bonds = "skip"'
    broken = [*terms[:-1], bond("B39", coupon_pct="four")]
    write(root, {"all": RULEBOOK}, settings=settings, bonds=broken, prices=prices)
    built(root)
    sides = query(root, "FROM data_quality WHERE check_name = 'one_sided' ORDER BY bond_id")
    assert sides["bond_id"].tolist() == ["B0", "B1"]
    first = "SELECT clean_price FROM index_constituents WHERE bond_id IN ('B0', 'B1') ORDER BY 1"
    assert values(root, first) == [98, 101]

    (root / "inputs" / "prices").mkdir()
    night = pd.DataFrame(flat_prices(IDS[:-1], "2024-02-05", "2024-02-05"))
    night.to_csv(root / "inputs" / "prices" / "night.csv", index=False)
    assert build(Workspace.open(root)).findings.notes[:2] == [
        "Set aside 4 rows of 2 files; see rejected_rows.",
        "Skipped 3 rows of inputs/prices.csv, whose bonds are not in bonds.",
    ]
    assert values(root, 'SELECT "column" FROM rejected_rows') == ["coupon_pct", *["bond_id"] * 3]

    built(write(root, bonds=[*terms, bond("NEW")]))
    assert values(root, "SELECT count(*) FROM bond_analytics") == [41 * 3 + 39]
    full = tmp_path / "full"
    shutil.copytree(root, full, ignore=shutil.ignore_patterns(".bondloom", "*.duckdb"))
    assert_same_tables(root, built(full))


@pytest.mark.slow
def test_the_reference_files(tmp_path):
    def rows(name, table="prices"):
        return loaded(copy_case(f"files/{name}", tmp_path / name / table), table)

    assert rows("thirty_seconds")["price"].tolist() == [99.5, 99.515625, 99.76953125, 99.5, 99.5]
    ratings = ["BAA3", "BBB", "BA1", "AA-", "BBB+", "BBB+", "BBB-", "A-"]
    assert rows("rating_marks", "ratings")["rating"].tolist() == ratings
    assert rows("vendor_gaps")["price"].tolist() == [99.5]
    assert rows("vendor_gaps", "bonds")["maturity_date"].isna().tolist() == [False, True]
    assert rows("two_ids")["bond_id"].tolist() == ["B1"]
    counts = {"one_sided": 2, "bid_only": 1, "wide": 3, "blocks": 4, "other_formats": 9}
    assert {name: len(rows(name)) for name in counts} == counts
