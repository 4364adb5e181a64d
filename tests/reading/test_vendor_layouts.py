"""Vendors' spellings, layouts and containers, on synthetic files."""

import io
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlwt

from bondloom.inputs import kinds
from bondloom.inputs.reader import ROW, FileReader
from bondloom.inputs.tables import BONDS, PRICES
from bondloom.reading.names import dates_in_name
from bondloom.workspace import limits
from bondloom.workspace.errors import Fault
from bondloom.workspace.settings import Description

A, B = "XS0000000017", "XS0000000025"
LONG = [["date", "isin", "price"], ["2024-01-30", A, 99.5]]


class Read:
    def __init__(self, folder, content, name="p.csv", table=PRICES, **keys):
        path = folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        reader = FileReader(table, path, name, Description(**keys))
        self.rows = [row for part in reader.parts() for row in part.to_pylist()]
        self.findings, self.name = reader.findings, name
        self.faults = list(map(str, reader.findings.faults))
        self.warnings = list(map(str, reader.findings.warnings))

    def __getitem__(self, column):
        return [row[column] for row in self.rows]

    def prices(self):
        assert not self.faults
        return sorted((row["price_date"].day, row["bond_id"], row["price"]) for row in self.rows)

    def place(self, at, column):
        return self.findings.locate(Fault(self.name, "", "", self.rows[at][ROW], column)).place


def xlsx(hidden=(), **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_32nds_and_fractions(tmp_path):
    expected = {
        "101-08": 101 + 8 / 32,
        "101-08+": 101 + 8.5 / 32,
        "101-082": 101 + 8.25 / 32,
        "101'087": 101 + 8.875 / 32,
        "101-08 3/4": 101 + 8.75 / 32,
        "101-08\u00bc": 101 + 8.25 / 32,
        "101 3/8": 101.375,
        "101\u215d": 101.625,
        "101 5/32": 101 + 5 / 32,
        "1'010": 1010,
        **dict.fromkeys(["101-32", "101-8", "101-088", "101 1/3", "101 9/8", "1/2", "101-08 1/0"]),
    }
    text = "date,isin,price\n" + "".join(f"2024-01-30,A,{word}\n" for word in expected)
    assert dict(zip(expected, Read(tmp_path, text)["price"], strict=True)) == expected
    coupons = Read(tmp_path, "isin,coupon\nA,4 1/8\nB,7/8%\nC,4-16\n", table=BONDS)
    assert coupons["coupon_pct"] == [4.125, 0.875, None]


def test_marks_on_ratings_are_dropped_and_other_scales_are_not_taken_for_the_global():
    marked = {
        "A2 *+": "A2",
        "A *-": "A",
        "BB*+": "BB",
        "AA-u": "AA-",
        "(P)Caa1 (hyb)": "CAA1",
        "A (high)": "A+",
        "BBL": "BB-",
        "AAA (sf)": "AAA",
        "B+/Stable": "B+",
        "BB\u2013 (Watch Neg)": "BB-",
        "Not Rated": "NR",
    }
    assert {text: kinds.RATING.parse(text) for text in marked} == marked
    for text in (
        "AA(mex)",
        "Aa1.br",
        "mxAA",
        "A-1",
        "A-1+",
        "P-1",
        "BBB/Baa3",
        "BBB -",
        "A- (low)",
    ):
        assert kinds.RATING.parse(text) not in kinds.RATING.choices, text


def test_vendors_gaps_are_no_prices(tmp_path):
    gaps = ["@NA", "$$ER: E100", "n/d", "---", "#N/A Review"]
    text = "date,isin,price\n" + "".join(f"2024-01-30,A,{word}\n" for word in ["99", *gaps])
    assert Read(tmp_path, text).prices() == [(30, "A", 99)]


def test_a_published_figure_is_never_a_fault(tmp_path):
    cells = ["4.25%", "soon", "1e9", "#REF!", "x" * 20_000]
    text = "date,isin,price,Yield,YTM,Accrued\n" + "".join(
        f'2024-01-30,A,99,1,{cell},"0,5"\n' for cell in cells
    )
    read = Read(tmp_path, text)
    assert read["published_yield_pct"] == [4.25, None, None, None, None]
    assert not read.faults + read.warnings
    # Nor does it say what the prices' decimal mark is.
    read = Read(tmp_path, 'date,isin,price,Accrued\n2024-01-30,A,1.125,"0,5"\n')
    assert read["price"] == [1.125]
    read = Read(tmp_path, "date;isin;price;Accrued\n2024-01-30;A;99;0,5\n2024-01-31;A;99;1.2.3\n")
    assert read["published_accrued"] == [0.5, None]


def test_of_two_ids_the_isin_is_taken_and_others_need_choosing(tmp_path):
    assert Read(tmp_path, "date,CUSIP,ISIN,price\n2024-01-30,1,A,99\n")["bond_id"] == ["A"]
    text = "date,cusip,id,price\n2024-01-30,1,A,99\n"
    assert "as 'cusip' and as 'id'" in Read(tmp_path, text).faults[0]
    assert Read(tmp_path, text, columns={"bond_id": "CUSIP"}).prices() == [(30, "1", 99)]


@pytest.mark.parametrize(
    "text",
    [
        f"Closing prices\nDate,{A},{B}@BGN Corp\n2024-01-30,99,\n2024-01-31,98,101\n",
        f"{A},{B},Date\n99,,2024-01-30\n98,101,2024-01-31\n",
        f"ISIN;30/01/2024;31/01/2024\n{A};99;98\n{B};;101\n",
        f"{A} Corp,,,{B} Govt,\nDate,PX_LAST,,Date,Close\n2024-01-30,99,,2024-01-31,101\n"
        "2024-01-31,98,,,\n",
        f",{A},,{B}\nDate,Price,Date,Price\n2024-01-30,99,2024-01-31,101\n2024-01-31,98,,\n",
        f",{A},,{B},\nDates,PX_LAST,Size,Size,PX_LAST\n2024-01-30,99,5,,\n2024-01-31,98,5,5,101\n",
    ],
)
def test_wide_and_block_layouts(tmp_path, text):
    assert Read(tmp_path, text).prices() == [(30, A, 99), (31, A, 98), (31, B, 101)]


def test_a_wide_cell_is_named_by_its_own_row_and_heading(tmp_path):
    read = Read(tmp_path, f"Date,{A},{B}\n2024-01-30,99,\n2024-01-31,98,x\n")
    assert read.place(2, "price") == f"p.csv, row 3, column {B}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{A},,,\nDate,Price,Date,Price\n2024-01-30,99,2024-01-30,98\n", "one id above"),
        (f"{A},\nDate,Price\n2024-01-30,99\n{B},\nDate,Price\n2024-01-31,98\n", "header again"),
        (f"Date,{A}\n2024-01-30,99\nDate,{B}\n2024-01-31,98\n", "row 3: has a second header"),
        ("Date,Instrument,Px\n2024-01-30,A,99\n", "required column is missing"),
    ],
)
def test_a_layout_that_is_not_plain_is_refused(tmp_path, text, words):
    assert words in Read(tmp_path, text).faults[0]


def test_every_sheet_is_read_or_named(tmp_path):
    other = [["Title"], ["isin", "Close", "date"], [B, 101, date(2024, 1, 31)]]
    book = xlsx(["Draft"], Jan=LONG, Feb=other, Old=LONG, Draft=LONG, Notes=[["By hand"]])
    read = Read(tmp_path, book, "p.xlsx")
    assert read.prices() == [(30, A, 99.5), (31, B, 101)]
    assert [warning.split("'")[1] for warning in read.warnings] == ["Old", "Draft", "Notes"]
    assert read.place(1, "price") == "p.xlsx, sheet 'Feb', row 3, column Close"


@pytest.mark.parametrize("is_1904", [False, True])
def test_the_old_excel_format_is_read_as_it_is_shown(tmp_path, is_1904):
    book = xlwt.Workbook()
    book.dates_1904, sheet = is_1904, book.add_sheet("Prices")
    cells = {
        "date": (date(2024, 1, 30), "dd/mm/yyyy"),
        "id": (7, "000"),
        "price": (99.125, "0.0"),
        "yield": (0.0425, "0.00%"),
    }
    for place, (heading, (value, form)) in enumerate(cells.items()):
        sheet.write(0, place, heading)
        sheet.write(1, place, value, xlwt.easyxf(num_format_str=form))
    book.save(file := io.BytesIO())
    read = Read(tmp_path, file.getvalue(), "p.xls")
    assert read.prices() == [(30, "007", 99.125)]
    assert (read["price_date"], read["published_yield_pct"]) == ([date(2024, 1, 30)], [4.25])
    assert "not a readable workbook" in Read(tmp_path, file.getvalue()[:900], "p.xls").faults[0]


def test_a_file_that_is_only_called_xls(tmp_path):
    for content in (f"date\tisin\tprice\n2024-01-30\t{A}\t99.5\n", xlsx(Data=LONG)):
        assert Read(tmp_path, content, "p.xls").prices() == [(30, A, 99.5)]
    assert "is a web page" in Read(tmp_path, "<html>Sorry</html>", "p.xls").faults[0]


def test_an_archive_s_files_are_each_read_or_named_and_none_is_written(tmp_path):
    (folder := tmp_path / "inputs").mkdir()
    files = {
        "../20240131.txt": "isin|price\nB|101\n",
        "20240129.parquet": pd.DataFrame({"isin": ["C"], "price": [98.0]}).to_parquet(),
        "in/a.xlsx": xlsx(Data=LONG),
        "copy of a.csv": "",
        "README.txt": "Synthetic prices",
        "__MACOSX/._a.xlsx": "",
    }
    read = Read(folder, zipped(files), "p.zip", date_from_name="%Y%m%d")
    assert read.prices() == [(29, "C", 98), (30, A, 99.5), (31, "B", 101)]
    assert [w.split(":")[0] for w in read.warnings] == ["p.zip/copy of a.csv", "p.zip/README.txt"]
    assert [path.name for path in tmp_path.rglob("*")] == ["inputs", "p.zip"]


def test_an_archive_s_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ARCHIVE_FILES", 3)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 30_000)
    books = dict.fromkeys(("a.xlsx", "b.xlsx"), xlsx(Data=LONG))
    for content, words in [
        (zipped({"a.zip": zipped({"a.csv": ""})}), "an archive within an archive"),
        (zipped({f"{n}.csv": "" for n in range(4)}), "limit of 3 files"),
        (zipped({"a.csv": "x" * 20_000, "b.csv": "x" * 20_000}), "30,000 bytes when unpacked"),
        (zipped(books), "30,000 bytes when unpacked"),
        (zipped({"a.csv": "x"}, zipfile.ZIP_BZIP2), "another method"),
        (zipped({"a.pdf": ""}), "holds no file that can be read"),
        (zipped({"a.csv": ""})[:-9], "not a readable archive"),
    ]:
        (fault,) = Read(tmp_path, content, "p.zip").faults
        assert words in fault


def test_dates_in_names():
    for name, form, days in [
        ("close_20240315_220812.csv", "%Y%m%d", [15]),
        ("close20240315220812.csv", "%Y%m%d", [15]),
        ("fund7_5-MAR-2024.csv", "%d-%b-%Y", [5]),
        ("20240301_to_20240315.csv", "%Y%m%d", [1, 15]),
        ("20240301_to_20240315.csv", "to_%Y%m%d", [15]),
        ("2024315.csv", "%Y%m%d", []),
        ("920240315.csv", "%Y%m%d", []),
    ]:
        assert dates_in_name(name, form) == [date(2024, 3, day) for day in days], name


def test_the_last_rows_of_a_file_without_dates_are_not_taken_for_footnotes(tmp_path):
    text = f"Name,ISIN,Price\nAcme plc,{A},99\nTotal Oil,{B},98\nTotal,,197\nSource: synthetic\n"
    read = Read(tmp_path, text, "20240130.csv", date_from_name="%Y%m%d")
    assert read.prices() == [(30, A, 99), (30, B, 98)]


@pytest.mark.parametrize(
    ("title", "is_refused"),
    [("Yield to maturity (%)", True), ("Field,PX_DIRTY_MID", True), ("High Yield closes", False)],
)
def test_a_wide_sheet_whose_title_names_other_figures_is_refused(tmp_path, title, is_refused):
    read = Read(tmp_path, f"{title}\nDate,{A},{B}\n2024-01-30,4.5,4.25\n")
    assert (len(read.rows), "title says" in str(read.faults)) == (2 * (not is_refused), is_refused)


def test_a_wide_tab_of_yields_is_not_read_as_prices(tmp_path):
    rows = [["Date", A, B], ["2024-01-30", 99.5, 4.25]]
    (fault,) = Read(tmp_path, xlsx(Clean=rows, Yields=rows), "p.xlsx").faults
    assert "'yields'" in fault


def test_the_guess_takes_the_date_from_the_name_and_no_other_price(tmp_path):
    text = f"ISIN,Accrual Date,Issue Price,Price incl. accrued\n{A},2023-09-15,100,101\n"
    block = Read(tmp_path, text, "p_20240314.csv").faults[-1].partition("[files")[2]
    assert 'date_from_name = "%Y%m%d"' in block and "columns = " not in block


def test_headings_that_may_be_an_issue_date_or_an_amount_get_a_warning(tmp_path):
    text = "bond_id,issuer,Dated Date,Amount Outstanding,Call Date\nA,x,2024-02-20,5,2025-01-02\n"
    said = Read(tmp_path, text, table=BONDS).warnings
    assert [words.partition("looks like ")[2][:10] for words in said] == [
        "issue_date",
        "amount_iss",
    ]


def test_a_named_price_that_a_bid_and_ask_overrule_gets_a_warning(tmp_path):
    text = f"date,isin,Clean Px,Bid,Ask\n2024-01-30,{A},99,4.1,4.2\n"
    assert "'Clean Px' is unused" in Read(tmp_path, text, columns={"price": "Clean Px"}).warnings[0]


def test_dates_in_both_orders_get_a_warning_that_outlives_setting_one_aside(tmp_path):
    days = ("26/02/2024", "28/02/2024", "02/27/2024", "02/05/2024")
    read = Read(tmp_path, "date,isin,price\n" + "".join(f"{day},{A},99\n" for day in days))
    assert "dates in both orders" in read.warnings[0]
