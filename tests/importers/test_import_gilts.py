"""Tradeweb's, the DMO's and the ONS's files together. Every figure here is synthetic."""

import io
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from support.publishers import CLOSES, bring, refusal, rows, rpi, snapshot
from support.workspaces import built, query, write

GILT, LINKER, NEW = "GB0000000001", "GB0000000002", "GB0000000003"
# They settle on 16 January 2024. The linker's ratio is (300 + 15 / 31 * 3.1) / 250 = 1.206.
DAY = f"""{CLOSES}UKT 4 07/30,15/01/2024,{GILT},Conventional,4,22/07/2030,101,100.93,3.8,5.7,-0.07
UKGI 1 03/30,15/01/2024,{LINKER},Index-linked,1,22/03/2030,100,120.98433,1,6,0.38433
UKT 5 03/40,15/01/2024,{NEW},Conventional,5,07/03/2040,102,103.8,4.8,11,1.8
"""
LIST = f"""<Data>
<G INSTRUMENT_NAME="4% Treasury Gilt 2030" ISIN_CODE="{GILT}" CLOSE_OF_BUSINESS_DATE="2024-01-15"
   REDEMPTION_DATE="2030-07-22" FIRST_ISSUE_DATE="2014-06-24" TOTAL_AMOUNT_IN_ISSUE="5000"/>
<G INSTRUMENT_NAME="1% Index-linked Treasury Gilt 2030" ISIN_CODE="{LINKER}" BASE_RPI_87="250"
   CLOSE_OF_BUSINESS_DATE="2024-01-15" REDEMPTION_DATE="2030-03-22" FIRST_ISSUE_DATE="2013-05-02"
   TOTAL_AMOUNT_IN_ISSUE="2000"/></Data>"""
RPI = rpi(("2023 OCT", 300), ("2023 NOV", 303.1))
RULEBOOK = 'base_currency = "GBP"\nbase_date = 2024-01-15\ncalendar = "GB"\n'
FILES = {"tradeweb": DAY, "uk-dmo": LIST, "ons": RPI}


@pytest.fixture
def root(tmp_path):
    return tmp_path / "workspace"


def bring_all(root, order=FILES):
    return [bring(root, source, FILES[source]) for source in order]


def line(name, isin, kind="Conventional", coupon="N/A", figures="99,99,2,0.5,N/A"):
    return f"{name} 06/24,1/15/2024,{isin},{kind},{coupon},6/20/2024,{figures}\n"


def test_the_order_of_importing_makes_no_difference_and_a_second_time_none_at_all(tmp_path):
    results = []
    for number, order in enumerate([FILES, reversed(FILES)]):
        bring_all(root := tmp_path / str(number), order)
        results.append([rows(root, table).to_csv() for table in ("bonds", "amounts", "prices")])
    assert results[0] == results[1]
    before = snapshot(root)
    assert all("No input changed." in said for said in bring_all(root))
    assert snapshot(root) == before


def test_an_index_starts_from_the_three_files_and_a_gilt_with_no_amount_is_named(root):
    assert "is known for 1 gilt (such as UKT 5 03/40)" in bring_all(root)[-1]
    write(root, {"gilts": RULEBOOK})
    # Without the RPI of December, the index could not go on into February.
    later = (DAY.removeprefix(CLOSES).replace("15/01", day) for day in ("31/01", "05/02"))
    bring(root, "tradeweb", CLOSES + "".join(later))
    assert str(query(built(root), "FROM index_levels")["level_date"].max().date()) == "2024-01-31"
    figures = query(root, "FROM bond_analytics WHERE day(price_date) = 15").set_index("bond_id")
    assert figures.loc[LINKER, "accrued"] == pytest.approx(0.5 * 116 / 182 * 1.206)
    assert figures.loc[GILT, "accrued"] == pytest.approx(-2 * 6 / 184)
    assert figures.loc[NEW, "accrued"] == pytest.approx(2.5 * 131 / 182)
    assert set(query(root, "FROM index_constituents")["bond_id"]) == {GILT, LINKER}
    bonds = rows(root, "bonds").set_index("bond_id")
    assert bonds["yield_convention"].dropna().to_dict() == {LINKER: "compound"}
    published = rows(root, "prices").filter(like="published").iloc[0]
    assert published.tolist() == [-0.07, 100.93, 3.8, 5.7]


def test_a_linkers_price_waits_for_its_base_and_for_each_month_that_it_needs(root):
    for source, text, words in (
        ("tradeweb", DAY, "kept until a uk-dmo import gives their base"),
        ("uk-dmo", LIST, "gives the RPI of 2023-10 to 2023-11 ("),
        ("ons", rpi(("2023 OCT", 300)), "gives the RPI of 2023-11 ("),
    ):
        assert words in bring(root, source, text)
        assert LINKER not in set(rows(root, "prices")["bond_id"])
    assert "kept until" not in bring(root, "ons", RPI)
    assert LINKER in set(rows(root, "prices")["bond_id"])
    # The first of a month needs one month only, and the second two.
    assert "RPI" not in bring(root, "tradeweb", DAY.replace("15/01", "31/01"))
    assert "the RPI of 2023-12 (" in bring(root, "tradeweb", DAY.replace("15/01", "01/02"))


@pytest.mark.parametrize(
    ("rule", "linkers_day", "last_day"),
    [
        ("", "31/01", "2024-01-31"),
        ('exclude = { inflation_index = "UK_RPI" }', "31/01", "2024-02-05"),
        ("", "15/01", "2024-02-05"),
    ],
)
def test_all_prices_wait_only_if_an_index_would_hold_linkers(root, rule, linkers_day, last_day):
    bring_all(root, ["uk-dmo", "ons"])
    write(root, {"gilts": f"{RULEBOOK}[eligibility]\n{rule}"})
    later = DAY.removeprefix(CLOSES).replace("15/01", "05/02")
    said = bring(root, "tradeweb", DAY.replace("15/01", linkers_day) + later)
    assert rows(root, "prices")["price_date"].max() == last_day
    assert ("Warning: No price from 2024-02-01 on" in said) == (last_day < "2024-02")
    assert ("so they will leave indices/gilts.toml" in said) == (linkers_day == "15/01")
    bring(root, "ons", rpi(("2023 DEC", 304)))
    assert len(rows(root, "prices")) == 6


def test_with_no_list_a_linker_needs_the_rpi_of_its_issue_too(root):
    history = "Gilt Name,ISIN Code,Issue Date,Cumulative Total Amount in Issue (£ million)\n"
    history += f"1% Index-linked Treasury Gilt 2030,{LINKER},02-May-2013,2000\n"
    history += "2% Index-linked Treasury Stock 2035,GB0000000009,02-May-2003,900\n"
    assert "eight-month lag" in bring(root, "uk-dmo", history)
    assert "the RPI of 2013-02 to 2013-03" in bring_all(root, ["tradeweb", "ons"])[-1]


@pytest.mark.parametrize(
    ("close", "bond", "due", "name", "expected"),
    [
        ("01/12/2023", "07/30", "22/07/2030", "a", ["2023-12-01", "2030-07-22"]),
        ("01/12/2023", "07/30", "7/22/2030", "a", ["2023-01-12", "2030-07-22"]),
        ("01/12/2023", "03/30", "07/03/2030", "a", ["2023-12-01", "2030-03-07"]),
        ("01/12/2023", "07/30", "07/03/2030", "a", ["2023-01-12", "2030-07-03"]),
        ("01/12/2023", "06/30", "06/06/2030", "a_20231204_0900", ["2023-12-01", "2030-06-06"]),
        ("01/12/2023", "06/30", "06/06/2030", "a_20230112", ["2023-01-12", "2030-06-06"]),
        ("01/12/2023", "06/30", "06/06/2030", "a_20240601", "nothing in the file shows which"),
        ("12/01/2023", "07/30", "22/07/2030", "a_20231201", "another by the file's name"),
        ("12/20/2023", "07/30", "22/07/2030", "a", "that the rest of the file shows"),
        ("2023-01-12", "03/30", "2030-07-03", "a", "that the rest of the file shows"),
        ("20/12/23", "07/17", "22/07/17", "a", "is before the day of the price"),
    ],
)
def test_the_order_of_day_and_month_is_proven_or_refused(root, close, bond, due, name, expected):
    text = f"{CLOSES}DBR 4 {bond},{close},DE0000000001,Conventional,4,{due},99,100,4,5,1\n"
    if isinstance(expected, str):
        assert expected in refusal(root, "tradeweb", text, name)
    else:
        bring(root, "tradeweb", text, name)
        dates = [*rows(root, "prices")["price_date"], *rows(root, "bonds")["maturity_date"]]
        assert dates == expected


def test_each_kind_gets_its_conventions_or_is_left_out_with_a_reason(root):
    bill = "99,N/A,2,0.4,N/A"
    kept = {
        line("UKTB", "GB0000000011", "Bills", figures=bill): ("uk_bill", "zero"),
        line("UKS", "GB0000000012", "Strips"): ("uk_gilt", "zero"),
        line("NEWB", "IT0000000011", figures=bill): ("euro_bill", "zero"),
        line("BTPS", "IT0000000012"): ("italy_government", "zero"),
        line("SPGB 2", "ES0000000011", coupon=2): ("spain_government", "fixed"),
        line("DBR 2", "DE0000000011", coupon=2): ("euro_government", "fixed"),
    }
    left = {
        line("OATEI 1", "FR0000000021", coupon=1): "euro inflation-linked",
        line("FRN 3", "IT0000000021", coupon=3, figures="99,100,2,N/A,1"): "floating-rate",
        line("UKTI 2", "GB0000000021", "Index-linked", 2, "340,341,1,0.4,1"): "eight-month",
        line("RAGB 1", "CH0000000021", coupon=1): "no currency",
        line("EU 1", "EU0000000021", coupon=1, figures="N/A,N/A,N/A,N/A,N/A"): "no price",
        line("UKX", "GB0000000022", "Sukuk"): "a Type other than",
    }
    said = bring(root, "tradeweb", CLOSES + "".join([*kept, *left]))
    bonds = rows(root, "bonds").set_index("bond_id")[["conventions", "coupon_type"]]
    assert bonds.apply(tuple, axis=1).to_dict() == {k.split(",")[2]: v for k, v in kept.items()}
    for text, reason in left.items():
        (told,) = (each for each in said.splitlines() if text.split(",")[0] in each)
        assert reason in told


def test_a_users_terms_outlast_later_imports(root):
    day = CLOSES + line("DBR 2", "DE0000000011", coupon=2)
    bring(root, "tradeweb", day)
    path = root / "inputs/bonds/tradeweb.csv"
    mine = pd.read_csv(path).assign(conventions="euro_corporate", amount_issued=5)
    mine.to_csv(path, index=False)
    bring(root, "tradeweb", day.replace("1/15/", "1/16/"))
    assert rows(root, "bonds")[list(mine)].equals(mine)


def test_a_price_that_the_dmo_has_given_is_not_given_twice(root):
    prices = "Gilt Name,ISIN Code,Redemption Date,Close of Business Date,Clean Price (£),"
    prices += f"Accrued Interest (£),Yield (%)\n4% Gilt 2030,{GILT},22/07/2030,15/01/2024,99,1,4\n"
    bring(root, "uk-dmo", LIST)
    bring(root, "uk-dmo", prices)
    assert "prices that uk-dmo has given already" in bring(root, "tradeweb", DAY)
    assert rows(root, "prices").query("bond_id == @GILT")["price"].tolist() == [99]


def test_amounts_much_older_than_the_prices_get_a_warning(root):
    assert "auctions" not in bring_all(root)[-1]
    assert "amounts are of 2024-01-15" in bring(root, "tradeweb", DAY.replace("15/01", "15/03"))


def workbook(title="GILTS IN ISSUE ON 15 JANUARY 2024", amount="Total Amount in Issue"):
    header = ["ISIN Code", "Redemption Date", "First Issue Date", "Dividend Dates"]
    header += ["Current/Next \nEx-dividend Date", f"{amount} \n(£ million nominal)"]
    book, content = openpyxl.Workbook(), io.BytesIO()
    for cells in (
        ["Data Date: 16-Feb-2026", "GILT MARKET", title],
        ["Conventional Gilts", *header],
        ["Short"],
        ["4% Treasury Gilt 2030", GILT, datetime(2030, 7, 22), "24-Jun-2014", "", "", 5000],
        ["Index-linked Gilts\n(3-month Indexation Lag)", *header, "Base RPI for Jan 1987 RPI=100"],
        [
            "1% Index-linked Treasury Gilt 2030",
            LINKER,
            "2030-03-22",
            "2013-05-02",
            "",
            "",
            2e3,
            250,
        ],
        ["Page -1 of 1"],
    ):
        book.active.append(cells)
    book.save(content)
    return content.getvalue()


def test_the_list_as_a_workbook_gives_what_its_xml_does(tmp_path):
    bring(tmp_path / "xml", "uk-dmo", LIST)
    bring(tmp_path / "book", "uk-dmo", workbook(), "20240102 - Gilts in Issue.xls")
    for table in ("bonds", "amounts"):
        assert rows(tmp_path / "book", table).equals(rows(tmp_path / "xml", table))


@pytest.mark.parametrize(
    ("source", "text", "words"),
    [
        ("tradeweb", DAY.replace("Clean Price", "Price"), "is not Tradeweb's closing prices"),
        ("tradeweb", CLOSES, "has no rows"),
        ("tradeweb", DAY.replace(",101,", ",0,"), "is not above 0"),
        ("tradeweb", DAY.replace("Conventional,4,", "Conventional,,"), "the coupon in the bond's"),
        ("tradeweb", DAY.replace(NEW, GILT), "in an earlier row"),
        ("tradeweb", DAY.replace(NEW, "-"), "ISIN"),
        ("uk-dmo", workbook(title="GILTS IN ISSUE"), "which dates its amounts"),
        ("uk-dmo", workbook(amount="Uplifted Amount"), "Total Amount in Issue"),
        ("uk-dmo", LIST.replace("2014-06", "2034-06"), "before its first issue"),
        ("ons", rpi(("2023 OCT", 6.1), series="CZBH"), "has the series CZBH"),
        ("ons", rpi(), "has no months"),
        ("ons", rpi(("2023 OCT", "x")), "not a level of the index"),
        ("ons", rpi(("2023 OKT", 300)), "is no year, quarter or month"),
        ("ons", rpi(("2023 OCT", 300), ("2023 OCT", 301)), "in an earlier row"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_changed_layout_or_a_bad_figure_is_refused(root, source, text, words):
    assert words in refusal(root, source, text)
