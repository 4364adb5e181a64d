"""Slips in files, their names and their cells are read rightly, refused, or warned of."""

from datetime import date

import openpyxl
import pandas as pd
import pytest

from bondloom.inputs import kinds
from bondloom.inputs.checks import future_dates
from bondloom.inputs.discovery import find_files
from bondloom.inputs.reader import FileReader
from bondloom.inputs.tables import BONDS, PRICES
from bondloom.reading.year_first import check_year_first
from bondloom.workspace import Workspace
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import Reading
from support.workspaces import bond, copy_case, faults, flat_prices, loaded, write


def read(table, *paths, **settings):
    """The files' rows, faults and warnings."""
    readers = [FileReader(table, path, path.name, Reading(**settings)) for path in paths]
    parts = [part.to_pandas() for reader in readers for part in reader.parts()]
    found = Findings()
    for reader in readers:
        found.faults += reader.findings.faults
        found.warnings += reader.findings.warnings
    short = [dates for reader in readers for dates in reader.short_dates]
    check_year_first(short, table.dated_by if table.observed else None, found)
    rows = pd.concat(parts) if parts else None
    return rows, [*map(str, found.faults)], [*map(str, found.warnings)]


def prices_on(path, words):
    path.write_text("date,isin,price\n" + "".join(f"{word},A,99\n" for word in words))
    return path


def days(first, last, step="B"):
    return list(pd.date_range(first, last, freq=step).date)


@pytest.mark.parametrize("form", ["%y-%m-%d", "%y/%m/%d", "%y.%m.%d 17:30"])
@pytest.mark.parametrize(
    "meant",
    [
        days("2024-01-15", "2024-01-17"),
        days("2024-01-02", "2024-03-28"),
        days("2024-01-31", "2024-04-30", "BME"),
        days("2023-12-27", "2024-01-05"),
        days("2015-01-02", "2024-12-31"),
        days("2012-01-02", "2012-01-20"),
        days("1999-12-29", "2000-01-04"),
    ],
    ids=lambda meant: f"{meant[0]} to {meant[-1]}",
)
def test_dates_with_the_year_first_are_refused_until_the_order_is_set(tmp_path, form, meant):
    path = prices_on(tmp_path / "p.csv", [day.strftime(form) for day in meant])
    (fault,) = read(PRICES, path)[1]
    assert fault.startswith("p.csv, row 2, column date: ") and 'date_order = "ymd"' in fault
    rows, *problems = read(PRICES, path, date_order="ymd")
    assert (rows["price_date"].tolist(), problems) == (meant, [[], []])


@pytest.mark.parametrize(
    "meant",
    [
        [date(2024, 1, 15)],
        days("2023-12-18", "2024-01-19"),
        days("2004-01-30", "2024-12-31", "BME"),
        days("2015-03-31", "2024-12-31", "QE"),
        days("2015-01-02", "2024-12-31"),
        [date(2023, 12, 15), date(2024, 1, 15)],
        [date(1998, 6, 15), date(1999, 6, 15), date(2001, 6, 15)],
    ],
    ids=lambda meant: f"{meant[0]} to {meant[-1]}",
)
def test_dates_with_the_day_first_are_read_so(tmp_path, meant):
    path = prices_on(tmp_path / "p.csv", [day.strftime("%d-%m-%y") for day in meant])
    rows, *problems = read(PRICES, path)
    assert (rows["price_date"].tolist(), problems) == (meant, [[], []])


def test_a_weaker_sign_of_the_year_first_is_a_warning_that_the_setting_ends(tmp_path):
    path = prices_on(tmp_path / "p.csv", ["23-12-29", "24-01-02"])
    _, refused, (warning,) = read(PRICES, path)
    assert not refused and "read with the day first" in warning and '"ymd"' in warning
    path = prices_on(tmp_path / "p.csv", ["31-12-22", "31-12-23"])
    rows, *problems = read(PRICES, path, date_order="dmy")
    assert (rows["price_date"].tolist(), problems) == (days("2022", "2024", "YE"), [[], []])


def test_ymd_settles_only_dates_that_can_start_with_a_year(tmp_path):
    def under_ymd(*words):
        return read(PRICES, prices_on(tmp_path / "p.csv", words), date_order="ymd")

    mixed = under_ymd("24-01-15", "2024-01-16", "17 Jan 2024")[0]
    assert mixed["price_date"].tolist() == days("2024-01-15", "2024-01-17")
    assert "ambiguous" in under_ymd("03/04/2020")[1][0]
    assert under_ymd("15-01-99")[0]["unreadable price_date"].tolist() == ["15-01-99"]
    for word in ("15/01/2024", "15-Jan-24"):
        rows, _, (warning,) = under_ymd(word)
        assert rows["price_date"].tolist() == [date(2024, 1, 15)]
        assert "against date_order" in warning


def test_a_file_for_each_day_is_judged_with_the_others(tmp_path):
    folder = write(tmp_path, bonds=[bond()]) / "inputs" / "prices"
    folder.mkdir()
    for word in ("24-01-15", "24-01-16"):
        prices_on(folder / f"{word}.csv", [word])
    (fault,) = faults(tmp_path)
    assert "this file and 1 more" in fault.cause and '"ymd"' in fault.remedy


def test_a_past_dates_century_is_the_same_in_any_year(tmp_path):
    rows = read(PRICES, prices_on(tmp_path / "p.csv", ["15-Jan-49", "15-Jan-50"]))[0]
    assert rows["price_date"].tolist() == [date(2049, 1, 15), date(1950, 1, 15)]


def test_each_sheet_that_is_not_read_is_named(tmp_path):
    book, row = openpyxl.Workbook(), ["2024-01-31", "A", 99]
    sheets = {
        "Jan": [["date", "isin", "price"], row],
        "Feb": [["date", "isin", "last"], row],
        "Mar": [*[[]] * 200, row],
        "Notes": [["Saved on", "2024-04-01"]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    book["Feb"].sheet_state = "hidden"
    book.save(path := tmp_path / "p.xlsx")

    def named(**settings):
        rows, _, warnings = read(PRICES, path, **settings)
        assert len(rows) == 1
        return [warning.split("'")[1] for warning in warnings]

    assert named() == ["Feb", "Mar", "Notes"]
    assert named(sheet="Jan") == ["Feb", "Mar"]
    assert "there is no sheet 'Data'" in read(PRICES, path, sheet="Data")[2][0]


def discover(root, names):
    for name in names:
        (root / "inputs" / name).parent.mkdir(parents=True, exist_ok=True)
        (root / "inputs" / name).touch()
    findings = Findings()
    files = find_files(Workspace.open(root), findings)
    assert not findings.faults
    used = {
        path.relative_to(root / "inputs").as_posix() for each in files.values() for path in each
    }
    return used, {warning.file.removeprefix("inputs/"): warning for warning in findings.warnings}


def test_a_name_marked_as_a_backup_is_not_read(tmp_path):
    backups = [
        *("prices.old.csv", "prices.csv.bak", "bonds.ORIG.xlsx", "prices - Copy (2).csv"),
        *("prices/Copy of jan.csv", "prices/jan_backup2.csv", "prices/2024/janOld.csv"),
        *("prices/janBackUp.csv", "prices/feb back-up.csv"),
    ]
    sound = {"prices.2024.csv", "prices/gold.csv", "prices/HOLDINGS.csv", "prices/Baker_origin.csv"}
    used, warnings = discover(tmp_path, [*backups, *sound, "prices/old/a.csv", "rates.bak/a.csv"])
    assert used == sound
    assert set(warnings) == {*backups, "prices/old", "rates.bak"}
    assert all("taken for a backup and not read" in each.cause for each in warnings.values())


def test_a_misnamed_file_is_told_its_folder(tmp_path):
    folders = {
        "prices_2024.csv": "prices",
        "2024-01 Prices.xlsx": "prices",
        "price2024.csv": "prices",
        "fx-rates-jan.csv": "fx_rates",
        "ratesJan.csv": "rates",
        "coupon_steps2.csv": "coupon_steps",
    }
    used, warnings = discover(tmp_path, [*folders, "vendor.csv"])
    assert not used and "its table's folder" in warnings["vendor.csv"].remedy
    for name, folder in folders.items():
        assert f"move it into inputs/{folder}/." in warnings[name].remedy


def test_a_vendors_or_a_formulas_error_is_no_value(tmp_path):
    absent = ["#N/A Field Not Applicable", "#N/A N/A", "Not Applicable", "#NV"]
    errors = ["#N/A Requesting Data...", "#N/A Invalid Security", "#REF!", "#DIV/0!", "#NAME?"]
    cells = [*absent, *errors, "#1 Banks"]
    write(tmp_path, bonds=[bond(f"B{n}", sector=cell, desk=cell) for n, cell in enumerate(cells)])
    rows, refused, warnings = read(BONDS, tmp_path / "inputs" / "bonds.csv")
    assert rows[["sector", "desk"]].stack().tolist() == ["#1 Banks"] * 2 and not refused
    assert [warning.partition(" is an error")[0] for warning in warnings] == [
        f"bonds.csv, row 6, column {name}: '#N/A Requesting Data...'" for name in ("sector", "desk")
    ]
    assert all("(5 such cells)" in warning for warning in warnings)


def test_a_formulas_error_is_still_refused_as_a_number(tmp_path):
    write(tmp_path, bonds=[bond(floor_pct="#REF!")])
    rows = read(BONDS, tmp_path / "inputs" / "bonds.csv")[0]
    assert rows["unreadable floor_pct"].tolist() == ["#REF!"]


def test_an_agency_has_one_name():
    names = {
        "sp": ["S&P", "S&P Global Ratings Europe Limited", "Standard & Poor's Ratings Services"],
        "moodys": ["MOODY\u2019S", "Moody's Investors Service, Inc.", "Moody's Deutschland GmbH"],
        "fitch": ["Fitch", "FitchRatings", "Fitch Ratings Ltd."],
        "dbrs": ["DBRS", "Morningstar DBRS", "DBRS Ratings GmbH"],
        "scope": ["Scope", "Scope Ratings AG"],
        "acme": ["Acme", "Acme Ratings, Inc."],
        "desk uk": ["Desk UK"],
        "moody's local": ["Moody's Local"],
    }
    for agency, spellings in names.items():
        assert {kinds.AGENCY.parse(spelling) for spelling in spellings} == {agency}


def test_a_name_that_extends_another_agencys_gets_a_warning(tmp_path):
    rows = "".join(f"A,2024-01-02,{name},A\n" for name in ("S&P", "S&P Maalot", "Fitch", "Spread"))
    write(tmp_path, bonds=[bond()], ratings=f"bond_id,rating_date,agency,rating\n{rows}")
    (message,) = loaded(tmp_path, "input_warnings")["message"]
    assert "row 3, column agency: 's&p maalot' counts as another agency than 'sp'" in message


def test_an_observation_more_than_a_day_ahead_is_warned_of_and_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(future_dates, "today", lambda: date(2024, 2, 5))
    write(
        tmp_path,
        bonds=[bond()],
        prices=flat_prices(["A"], "2024-02-06", "2024-02-07"),
        rates="rate_date,rate_name,rate_pct\n2024-02-06,R,3\n",
        fx_rates="rate_date,base,quote,spot\n2042-02-05,EUR,USD,1.1\n",
        amounts="bond_id,effective_date,amount_outstanding\nA,2024-03-01,2e9\n",
        events="bond_id,event_date,event_type,price\nA,2024-03-01,default,\nA,2024-04-01,call,100\n",
        country_returns="country,month_end,hedged_return\nNOR,2024-02-29,0\n",
    )
    messages = loaded(tmp_path, "input_warnings")["message"]
    assert [message.partition(" is in the future")[0] for message in messages] == [
        "inputs/events.csv, row 2, column event_date: 2024-03-01",
        "inputs/fx_rates.csv, row 2, column rate_date: 2042-02-05",
        "inputs/prices.csv, row 3, column price_date: 2024-02-07",
    ]
    assert len(loaded(tmp_path, "prices")) == 2


@pytest.mark.slow
def test_the_reference_slips_in_files(tmp_path):
    def case(name):
        return copy_case(f"slips/{name}", tmp_path / name)

    _, (fault,), _ = read(PRICES, case("year_first") / "inputs" / "prices.csv")
    assert 'date_order = "ymd"' in fault
    warnings = read(PRICES, case("skipped_sheet") / "inputs" / "prices.xlsx")[2]
    assert [warning.split("'")[1] for warning in warnings] == ["Feb", "Mar (no header)"]
    used, warnings = discover(case("backup_file"), [])
    assert (used, list(warnings)) == ({"bonds.csv", "prices.csv"}, ["prices.old.csv"])
    assert "inputs/prices/" in discover(case("misnamed_file"), [])[1]["prices_2024.csv"].remedy
