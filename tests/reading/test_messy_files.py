"""Files as people save them give the clean file's rows, or a fault that says how to settle it."""

import csv
import gzip
import io
import random
import zipfile
from datetime import date
from functools import partial

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from bondloom.inputs.reader import FILE_NUMBER, ROW, FileReader, row_schema
from bondloom.inputs.tables import BONDS, FX_RATES, PRICES, TABLES
from bondloom.pipeline.build import check
from bondloom.workspace import Workspace, limits
from bondloom.workspace.settings import Reading
from support.workspaces import bond, faults, flat_prices, loaded, write

CLEAN = [
    bond("007", issuer="Société Générale", country="NO", coupon_pct=4.25, amount_issued=1250000.5)
    | {"is_private_placement": True, "sector": None, "floor_pct": -0.5},
    bond("0042", issuer='A "B"; C, D', country="NA", coupon_pct=1.125, issue_date="2021-03-04")
    | {"is_private_placement": False, "sector": "Energy", "floor_pct": None},
]
NUMBERS = ("coupon_pct", "amount_issued", "floor_pct")
DATES = ("issue_date", "maturity_date")


def read(table, path, **settings):
    """The file's rows and faults. An unreadable cell counts as a fault, as validation makes it."""
    reader = FileReader(table, path, path.name, Reading(**settings))
    rows = pa.concat_tables(
        [row_schema(table).empty_table(), *reader.parts()], promote_options="default"
    )
    rows = rows.to_pandas()
    covered = set().union(*reader.findings.reported.values())
    unread = [text for text in rows.filter(like="unreadable").stack() if repr(text) not in covered]
    return rows.drop(columns=[FILE_NUMBER, ROW]), [*map(str, reader.findings.faults), *unread]


def as_text(
    delimiter=",", number=str, day=str, empty="", header=None, above=(), below=(), flag=str
):
    def cell(name, value):
        style = number if name in NUMBERS else flag if isinstance(value, bool) else str
        if name in DATES:
            return day(date.fromisoformat(value))
        return empty if value is None else style(value)

    out = io.StringIO()
    rows = [[cell(*item) for item in row.items()] for row in CLEAN]
    headings = [(header or {}).get(name, name) for name in CLEAN[0]]
    csv.writer(out, delimiter=delimiter).writerows([*above, headings, rows[0], [], rows[1], *below])
    return out.getvalue()


def dated(pattern):
    return as_text(day=lambda day: day.strftime(pattern))


def grouped(thousands, point):
    return lambda value: f"{value:,}".translate(str.maketrans({",": thousands, ".": point}))


VARIANTS = {
    **{
        name: as_text().encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "semicolons": as_text(";"),
    "tabs": as_text("\t"),
    "old Mac lines": as_text().replace("\r\n", "\r"),
    "decimal commas": as_text(";", grouped("", ",")),
    "quoted decimal commas": as_text(",", grouped("", ",")),
    "thousands commas": as_text(",", grouped(",", ".")),
    "thousands points": as_text(";", grouped(".", ",")),
    "thousands spaces": as_text(";", grouped("\u00a0", ",")),
    "thousands apostrophes": as_text(";", grouped("'", ".")),
    "per cent signs": as_text(number=lambda value: f"{value}%" if value < 99 else str(value)),
    "minus signs": as_text(number=lambda value: str(value).replace("-", "\u2212")),
    "titles": as_text(";", above=[["sep=;"], ["Bonds, as of 1 May 2024"], [], ["Desk", "Credit"]]),
    "footnotes": as_text(
        below=[[], ["Source: the desk, 2024"], ["* provisional"], ["Confidential"]]
    ),
    "a total": as_text(below=[["Total", *[""] * 8, "1001250000.5", *[""] * 4]]),
    "two files joined": as_text() + "\ufeff" + as_text().splitlines()[0],
    "other headings": as_text(
        header={"bond_id": "ISIN", "maturity_date": " Maturity", "coupon_pct": "Coupon (%)"}
        | {"issue_date": "IssueDate", "day_count": "DAY COUNT", "currency": "Ccy"}
    ),
    **{form: dated(form) for form in ("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d")},
    **{
        form: dated(form) for form in ("%d-%b-%Y", "%B %d, %Y", "%a %d %B %Y", "%Y-%m-%dT17:30:00Z")
    },
    "Excel's day numbers": as_text(day=lambda day: (day - date(1899, 12, 30)).days),
    **{f"{text} cells": as_text(empty=text) for text in ("N/A", "#N/A", "NA", "null", "-")},
    "yes and no": as_text(flag=lambda flag: "Yes" if flag else "NO"),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "bonds.csv"
    path.write_bytes(as_text().encode())
    rows, problems = read(BONDS, path)
    assert not problems
    assert rows[["bond_id", "country", "coupon_pct"]].to_numpy().tolist() == [
        ["007", "NOR", 4.25],
        ["0042", "NAM", 1.125],
    ]
    return rows


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_clean_rows(tmp_path, clean, name):
    content = VARIANTS[name]
    (tmp_path / "bonds.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    rows, problems = read(BONDS, tmp_path / "bonds.csv")
    assert not problems
    pd.testing.assert_frame_equal(rows, clean)


def workbook(path, sheets=("Bonds",)):
    """With real dates, a coupon formatted as per cent, and an id formatted with leading zeros."""
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    for name in sheets:
        sheet = book.create_sheet(name)
        for row in (["Our bonds"], [], list(CLEAN[0])):
            sheet.append(row)
        for terms in CLEAN:
            cells = terms | {name: date.fromisoformat(terms[name]) for name in DATES}
            sheet.append(list((cells | {"bond_id": int(terms["bond_id"])}).values()))
            sheet.cell(sheet.max_row, 1).number_format = "0" * len(terms["bond_id"])
            sheet.cell(sheet.max_row, 5, terms["coupon_pct"] / 100).number_format = "0.000%"
        sheet.append(["Note:", "made by hand"])
    book.save(path)
    return path


def test_a_workbook_is_read_as_it_is_shown(tmp_path, clean):
    rows, problems = read(BONDS, workbook(tmp_path / "bonds.xlsx"))
    assert not problems
    pd.testing.assert_frame_equal(rows, clean)


def test_a_workbook_with_two_fitting_sheets_can_have_one_named(tmp_path):
    path = workbook(tmp_path / "bonds.xlsx", ["Old", "New"])
    assert 'sheet = "Old"' in read(BONDS, path, sheet="Absent")[1][0]
    assert len(read(BONDS, path, sheet="New")[0]) == 2


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_every_table_reads_a_continental_file(tmp_path, table):
    samples = {
        "DATE": ("2020-03-13", "13.03.2020"),
        "DOUBLE": ("0.5", "0,5"),
        "INTEGER": ("2", "2"),
    }
    frames = []
    for style, (delimiter, encoding) in enumerate([(",", "utf-8"), (";", "utf-16")]):
        header = [name.replace("_", " ").title() if style else name for name in table.names]
        row = [samples.get(column.kind.sql_type, ("yes", "yes"))[style] for column in table.columns]
        text = "A title\n" * style + f"{delimiter.join(header)}\n{delimiter.join(row)}\n"
        (tmp_path / "file.csv").write_text(text, encoding=encoding)
        frames.append(read(table, tmp_path / "file.csv"))
    assert [(len(rows), problems) for rows, problems in frames] == [(1, [])] * 2
    pd.testing.assert_frame_equal(frames[0][0], frames[1][0])


FX = "rate_date;base_currency;quote_currency;spot\n"
AMBIGUOUS = [
    (
        FX + "03/04/2020;EUR;USD;1.1",
        "date_order",
        "rate_date",
        {"dmy": date(2020, 4, 3), "mdy": date(2020, 3, 4)},
    ),
    (FX + "2020-04-03;EUR;USD;1,234", "decimal_mark", "spot", {",": 1.234, ".": 1234}),
    (FX + "2020-04-03;EUR;USD;1.234", "decimal_mark", "spot", {",": 1234, ".": 1.234}),
    (
        FX.replace(";", ",") + '2020-04-03,EUR,USD,"1,234"',
        "decimal_mark",
        "spot",
        {",": 1.234, ".": 1234},
    ),
]


@pytest.mark.parametrize(("text", "setting", "column", "meanings"), AMBIGUOUS)
def test_an_ambiguous_cell_is_never_guessed(tmp_path, text, setting, column, meanings):
    (path := tmp_path / "fx.csv").write_text(text)
    (problem,) = read(FX_RATES, path)[1]
    assert problem.startswith(f"fx.csv, row 2, column {column}: ")
    assert "ambiguous" in problem and f"bondloom.toml: {setting} = " in problem
    for value, meaning in meanings.items():
        rows, problems = read(FX_RATES, path, **{setting: value})
        assert (rows[column].tolist(), problems) == ([meaning], [])


def test_a_maturity_needs_its_century_but_a_past_date_does_not(tmp_path):
    (path := tmp_path / "bonds.csv").write_text(dated("%d-%b-%y"), encoding="utf-8")
    (problem,) = read(BONDS, path)[1]
    assert "column maturity_date" in problem and "two_digit_years_from" in problem
    assert read(BONDS, path, two_digit_years_from=1980)[0].loc[0, "maturity_date"] == date(
        2030, 6, 15
    )


def test_another_code_page_is_not_taken_for_windows_1252(tmp_path):
    (path := tmp_path / "bonds.csv").write_bytes(
        as_text().replace("Société Générale", "Газпром").encode("cp1251")
    )
    assert "encoding = " in read(BONDS, path)[1][0]
    assert read(BONDS, path, encoding="cp1251")[0].loc[0, "issuer"] == "Газпром"


HEADER = "price_date;bond_id;price\n"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("13/01/2020;A;99\n14/01/2020;A;99\n01/15/2020;A;99", "01/15/2020"),
        ("2020-01-13;A;99.5\n2020-01-14;A;99.25\n2020-01-15;A;99,5", "99,5"),
        ("2020-01-13;A;99\n2020-01-14;A", "row 3: has 2 cells"),
        ("2020-01-13;A;99\n2020-01-1", "row 3: has 1 cells"),
        ("2020-01-13;A;1,23,4", "1,23,4"),
    ],
)
def test_mixed_styles_and_cut_rows_are_faults(tmp_path, rows, words):
    (path := tmp_path / "prices.csv").write_text(HEADER + rows)
    (problem,) = read(PRICES, path)[1]
    assert words in problem


def test_a_price_that_says_not_available_is_no_price(tmp_path):
    (path := tmp_path / "prices.csv").write_text(HEADER + "2020-01-13;A;#N/A\n2020-01-14;A;99,125")
    rows, problems = read(PRICES, path)
    assert (rows["price"].tolist(), problems) == ([99.125], [])


def test_settings_apply_to_the_workspace_and_to_files_by_pattern(tmp_path):
    settings = 'date_order = "dmy"\n[files."prices/us*"]\ndate_order = "mdy"'
    folder = write(tmp_path, settings=settings, bonds=[bond()]) / "inputs" / "prices"
    folder.mkdir()
    for name in ("eu", "us"):
        (folder / f"{name}.csv").write_text(HEADER + "03/04/2023;A;99")
    assert loaded(tmp_path, "prices")["price_date"].astype(str).tolist() == [
        "2023-03-04",
        "2023-04-03",
    ]
    (fault,) = faults(write(tmp_path, settings="date_ordr = 'dmy'"))
    assert (
        str(fault) == "bondloom.toml, line 1, key date_ordr: unknown key. Did you mean date_order?"
    )


def test_repeats_are_dropped_and_a_conflict_needs_the_later_file_to_win(tmp_path):
    folder = write(tmp_path, bonds=[bond()] * 2) / "inputs" / "prices"
    folder.mkdir()
    for name, price in (("day9", 98), ("day10", 99)):
        pd.DataFrame(flat_prices(["A", "A"], last="2024-01-31", price=price)).to_csv(
            folder / f"{name}.csv"
        )
    assert 'duplicates = "later_file_wins"' in str(faults(tmp_path)[0])
    write(tmp_path, settings='duplicates = "later_file_wins"')
    assert loaded(tmp_path, "prices")["price"].tolist() == [99]
    notes = "".join(check(Workspace.open(tmp_path)).notes)
    assert "day9.csv: dropped 2 rows, from row 2, as a later file has the same key." in notes
    assert "day10.csv: dropped 1 row, from row 3, as an earlier row has the same cells." in notes
    (folder / "day11.csv").write_text(HEADER + "2024-01-31;A;1\n2024-01-31;A;2")
    assert "duplicate of inputs/prices/day11.csv row 2" in str(faults(tmp_path)[0])


def sparse(path):
    with path.open("wb") as file:
        file.truncate(limits.file_bytes(path.name) + 1)


def bloated_workbook(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * (limits.PACKING_RATIO_FROM_BYTES + 1))


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("p.csv", sparse, "1,000,000,000 bytes"),
        ("p.parquet", sparse, "8,000,000,000 bytes"),
        ("p.csv.gz", lambda p: p.write_bytes(gzip.compress(b"\n" * 60_000_000)), "when unpacked"),
        ("p.xlsx", bloated_workbook, "when unpacked"),
        ("p.csv", lambda p: p.write_text(HEADER.strip() + ";x" * 1000), "1,000 columns"),
        ("p.csv", lambda p: p.write_text(f"{HEADER}2020-01-13;{'A' * 10_001};9"), "in a cell"),
        ("p.csv", lambda p: p.write_text(f"{HEADER}2020-01-13;{'A' * 200_000};9"), "in a cell"),
        ("p.csv", lambda p: p.write_text(HEADER + "x;" * 600_000), "in a line"),
    ],
)
def test_a_file_past_a_limit_is_refused(tmp_path, name, make, words):
    make(tmp_path / name)
    (problem,) = read(PRICES, tmp_path / name)[1]
    assert "is over the limit" in problem and words in problem


@pytest.mark.parametrize("suffix", [".csv", ".csv.gz", ".xlsx", ".parquet"])
def test_a_damaged_file_gives_rows_or_faults_and_never_a_crash(tmp_path, suffix):
    path, rng = tmp_path / f"bonds{suffix}", random.Random(4)
    savers = {".xlsx": workbook, ".parquet": pd.DataFrame(CLEAN).to_parquet}
    savers.get(suffix, partial(pd.DataFrame(CLEAN).to_csv, index=False))(path)
    whole, refused = path.read_bytes(), 0
    for _ in range(150):
        content = bytearray(whole)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content))
            content[at : at + rng.randrange(3)] = rng.choice(
                [b'"', b",", b"\n", b"9" * 30, rng.randbytes(1)]
            )
        path.write_bytes(content)
        rows, problems = read(BONDS, path)
        assert problems or len(rows)
        refused += bool(problems)
    assert refused > 30
