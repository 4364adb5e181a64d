"""Funds' holdings and issuers' carbon, as files. All the data is synthetic."""

import re
from contextlib import closing
from datetime import date

import pandas as pd
import pytest

from bondloom.inputs.expectations.validator import Validator
from bondloom.inputs.reader import FileReader
from bondloom.inputs.sovereigns import sovereign_of
from bondloom.inputs.tables import COUNTRY_HOLDINGS, HOLDINGS
from bondloom.pipeline.build import check
from bondloom.pipeline.load import load_workspace
from bondloom.workspace import Workspace
from bondloom.workspace.database import connect
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import Description, Settings
from support.workspaces import bond, faults, flat_prices, loaded, write

HELD, SHARES = "portfolio_id,holding_date,bond_id,face\n", "fund,date,country,weight\n"
FACTS = "issuer,year,emissions_t,evic\n"
MARKET = {
    "bonds": [
        bond("A"),
        bond("B", issuer="Birch AB"),
        bond("C", issuer="Norway", country="NOR"),
        bond("OLD", maturity_date="2023-06-15"),
    ],
    "prices": flat_prices("ABC", last="2024-01-31"),
}


def read(tmp_path, text, table=HOLDINGS, **keys):
    (tmp_path / "f.csv").write_text(text, encoding="utf-8")
    reader = FileReader(table, tmp_path / "f.csv", "f.csv", Description(**keys))
    rows = [row for part in reader.parts() for row in part.select(table.names).to_pylist()]
    return pd.DataFrame(rows), reader.findings


def in_folder(root, name, **files):
    (root / "inputs" / name).mkdir(parents=True)
    for stem, text in files.items():
        (root / "inputs" / name / f"{stem}.csv").write_text(text, encoding="utf-8")
    return root


def warnings(root):
    return "\n".join(map(str, check(Workspace.open(root)).warnings))


TITLED = {"date_from_title": "holdings as of", "values": {"portfolio_id": "f"}}


@pytest.mark.parametrize(
    "title",
    [
        'Fund Holdings as of,"Mar 04, 2024"',
        "Fund Holdings as of,Mar 04, 2024",
        "HOLDINGS  AS OF: 2024-03-04 (unaudited),",
        "Example Fund (holdings as of 4 March 2024)",
        "Holdings as of,04/03/2024",
    ],
)
def test_the_date_is_read_from_a_title_and_from_no_other(tmp_path, title):
    text = f'Inception Date,"May 15, 2019"\n{title}\n\nISIN,Name,Par,Price\nA,x,"1,200,000",99\n'
    rows, found = read(tmp_path, text, **TITLED, date_order="dmy")
    assert rows.to_numpy().tolist() == [["f", date(2024, 3, 4), "A", 1.2e6]] and not found.faults


def test_a_title_as_wide_as_the_table_is_not_taken_for_data(tmp_path):
    rows, found = read(tmp_path, "Holdings as of,2024-03-04\nISIN,Par\nA,5\n", **TITLED)
    assert len(rows) == 1 and not found.faults


@pytest.mark.parametrize(
    ("title", "words"),
    [
        ("Holdings as of,04/03/2024", "can be 2024-03-04 or 2024-04-03. Add date_order"),
        ("Holdings as of 1 May 2024\nHoldings as of 2 May 2024", "more of the right title's"),
        ("Holdings as of,yesterday", "has no date after 'holdings as of'"),
        ("Prices as of,2024-03-04", "has no date after"),
    ],
)
def test_a_doubtful_title_is_refused(tmp_path, title, words):
    rows, found = read(tmp_path, f"{title}\nISIN,Name,Par,Price\nA,x,5,99\n", **TITLED)
    assert rows.empty and words in str(found.faults[0])


def test_a_dated_file_with_no_holdings_gets_a_warning(tmp_path):
    _, found = read(tmp_path, "Holdings as of,2024-03-04\nISIN,Par\n", **TITLED)
    assert "has no holdings" in found.warnings[0].cause


def test_the_guessed_block_finds_the_title_and_asks_for_the_fund(tmp_path):
    text = 'Inception Date,n/a\nFund Holdings as of,"Mar 04, 2024"\nISIN,Name,Par,Price\nA,x,5,99\n'
    remedy = read(tmp_path, text)[1].faults[-1].remedy
    assert 'date_from_title = "Fund Holdings as of"' in remedy
    assert '# values = { portfolio_id = "..." }' in remedy


def test_a_bonds_value_is_never_guessed_to_be_its_face(tmp_path):
    text = "Fund,Date,ISIN,Market Value,Fair Value,Notional Value,Units\nf,2024-03-04,A,4,4,4,5\n"
    assert 'face = "ITS HEADING"' in read(tmp_path, text)[1].faults[-1].remedy


def test_lines_that_the_file_tells_apart_are_added_up(tmp_path):
    lines = ["A,5,1", "B,2,1", "A,5,2", "A,1,3", "C,4,1", "C,-1,2", "D,3,1", "D,3,1"]
    text = "fund,date,ISIN,Par,Lot\n" + "".join(f"f,2024-03-04,{line}\n" for line in lines)
    rows, found = read(tmp_path, text)
    # C's short lot stays, to be refused, and D's repeat, to be dropped.
    assert list(zip(rows["bond_id"], rows["face"], strict=True)) == [
        *[("A", 11), ("B", 2), ("C", 4), ("C", -1), ("D", 3), ("D", 3)]
    ]
    added, repeated = found.warnings
    assert (added.row, repeated.row) == (4, 9)
    assert "added up (2 such rows" in added.cause and "counts once" in repeated.cause


def test_a_countrys_bonds_are_added_up_without_a_warning(tmp_path):
    text = SHARES.replace("\n", ",ISIN\n") + "f,2024-03-04,Norway,25%,A\nf,2024-03-04,NO,50%,B\n"
    rows, found = read(tmp_path, text, COUNTRY_HOLDINGS)
    assert rows[["country", "weight"]].to_numpy().tolist() == [["NOR", 0.75]]
    assert not found.warnings and "added up" in found.notes[0]


def test_bad_rows_are_refused_by_place(tmp_path):
    write(
        tmp_path,
        **MARKET,
        holdings=HELD + "f,2024-01-31,X,5\nf,2024-01-31,A,-5\nf,2024-01-31,B,5\nf,2024-01-31,B,6\n",
        country_holdings=SHARES + "f,2024-01-31,Atlantis,1\nf,2024-01-31,NOR,-1\ng,2024-01-31,NO,0",
        issuer_facts=FACTS + "Test,2023,5,0\nTest,2022,-5,1e9\n",
    )
    found = {(f.file[7:-4], f.row, f.column): f.cause for f in faults(tmp_path)}
    for place, words in {
        ("holdings", 2, "bond_id"): "is unknown",
        ("holdings", 3, "face"): "out of range",
        ("holdings", 5, "bond_id"): "duplicate of",
        ("country_holdings", 2, "country"): "not a known country",
        ("country_holdings", 3, "weight"): "out of range",
        ("country_holdings", 4, "weight"): "g has no weight in any country",
        ("issuer_facts", 2, "evic"): "out of range",
        ("issuer_facts", 3, "emissions_t"): "out of range",
    }.items():
        assert words in found[place]


@pytest.fixture(scope="module")
def doubts(tmp_path_factory):
    root = in_folder(
        tmp_path_factory.mktemp("doubts"),
        "issuer_facts",
        a=FACTS + "Test,2023,5e5,3000\nTest,2022,5e5,\nTest,2025,5e5,3e9\nBIRCH A.B.,2023,5e5,3e9",
        b=FACTS + "Norway,2023,50,4e11\n",
    )
    sums = {"whole": (0.6, 0.397), "per_cent": (60, 40), "short": (0.6, 0.3)}
    write(
        root,
        settings='unknown_bonds = "skip"',
        **MARKET,
        holdings=HELD + "f,2024-01-31,A,2e9\nf,2024-01-31,OLD,5\nf,2024-01-31,X,5\n",
        country_holdings=SHARES
        + "".join(f"{f},2024-01-31,NO,{a}\n{f},2024-01-31,SE,{b}\n" for f, (a, b) in sums.items()),
        country_facts="country,year,production_mt,gdp_ppp_usd\nNOR,2023,50,4e11\n",
    )
    return warnings(root)


@pytest.mark.parametrize(
    "pattern",
    [
        "row 2.*f holds 2,000,000,000 of A, of which no more than 1,000,000,000",
        "row 3.*f holds OLD on 2024-01-31, though it matured",
        "row 4.*its bond is not in bonds, so the fund is taken not to own it",
        "/holdings.*no study starts from 'f' in holdings.*a tracking study",
        "country_holdings.*no study starts from 'whole'.*a net_zero study",
        "per_cent on 2024-01-31 sum to 100, so they were taken as percentages",
        "short on 2024-01-31 sum to 0.9, and were rescaled",
        "row 2.*value of 3,000 dollars, which may be in millions",
        "row 3.*'Test' has for 2022 no evic",
        "row 4.*2025, which begins after the last price",
        "row 5.*no bond has the issuer 'BIRCH A.B.'",
        "row 5.*is not spelled as 'Birch AB'",
        "b.csv.*'Norway' is a country",
        "b.csv.*no issuer emits over 50 tonnes",
    ],
)
def test_what_is_doubtful_or_unused_gets_a_warning(doubts, pattern):
    assert len(re.findall(pattern, doubts)) == 1


def test_a_build_as_of_a_day_knows_nothing_later(tmp_path):
    write(
        tmp_path,
        **MARKET,
        holdings=HELD + "f,2024-01-31,A,5\nf,2024-02-01,A,6\n",
        country_holdings=SHARES + "f,2024-01-31,NOR,1\nf,2024-02-01,SWE,1\n",
        issuer_facts=FACTS + "Test,2024,5e5,3e9\nTest,2025,6e5,3e9\n",
    )
    workspace = Workspace.open(tmp_path)
    with connect() as connection, closing(Validator()) as validator:
        connection.execute("CREATE SCHEMA stored")
        load_workspace(
            connection, workspace, Settings(), Findings(), {}, validator, date(2024, 1, 31)
        )
        known = connection.sql(
            "SELECT face, country, year FROM raw.holdings, raw.country_holdings, raw.issuer_facts"
        )
        assert known.fetchall() == [(5, "NOR", 2024)]


def test_weights_that_are_only_rounded_get_none(doubts):
    assert "weights of whole" not in doubts


def test_a_later_file_can_replace_all_of_a_date(tmp_path):
    def statement(fund, bond_ids, day="2024-01-31"):
        return "".join(f"{fund},{day},{bond_id},5\n" for bond_id in bond_ids)

    def verdicts():
        return dict(re.findall(r"f10.csv.* (\w+) on 2024-01-31.* is taken ([^.]*)", warnings(root)))

    later = {"fewer": "A", "more": "ABC", "other": "C", "same": "AB"}
    root = in_folder(
        tmp_path,
        "holdings",
        f9=HELD + "".join(statement(f, "AB") + statement(f, "B", "2024-01-30") for f in later),
        f10=HELD + "".join(statement(*each) for each in later.items()),
    )
    write(root, settings="", **MARKET)
    assert verdicts() == dict.fromkeys(["fewer", "more", "other"], "to own those of both")
    write(root, settings='duplicates = "later_file_wins"')
    assert verdicts() == {"fewer": "no longer to own B", "other": "to own those of both"}
    held = loaded(root, "holdings").groupby("portfolio_id")["bond_id"].sum()
    assert held.to_dict() == {"fewer": "BA", "more": "BABC", "other": "BABC", "same": "BAB"}


@pytest.mark.parametrize(
    ("issuer", "country", "expected"),
    [
        ("DEU", "DEU", "DEU"),
        ("United Kingdom", "GBR", "GBR"),
        ("UK Gilt", "GBR", "GBR"),
        ("US Treasury", "USA", "USA"),
        ("Government of the United States of America", "USA", "USA"),
        ("GERMANY (FEDERAL REPUBLIC OF)", "DEU", "DEU"),
        ("China (People's Republic of)", "CHN", "CHN"),
        ("French Republic", None, "FRA"),
        ("Norway", "SWE", None),
        ("Air France", "FRA", None),
        ("Bank of America", "USA", None),
        ("Treasury", "NOR", None),
        ("CAN", None, None),
        ("State of Georgia", None, None),
        ("State of Georgia", "USA", None),
    ],
)
def test_an_issuer_is_its_country_under_its_usual_names(issuer, country, expected):
    assert sovereign_of(issuer, country) == expected


OWN_FILE = "Date,ISIN,Nominal\n2024-01-31,X,5\n"


def test_own_files_with_the_new_tables_names_are_passed_over(tmp_path):
    write(tmp_path, **MARKET, issuer_facts="issuer,auditor\nTest,None\n")
    in_folder(tmp_path, "holdings", january=OWN_FILE)
    (tmp_path / "inputs/holdings/notes.pdf").write_bytes(b"%PDF")
    found = warnings(tmp_path)
    assert "inputs/holdings: does not have the columns of holdings" in found
    assert "inputs/issuer_facts.csv: does not have the columns of issuer_facts" in found


@pytest.mark.parametrize("sign", ["a study", "a good file", "our names"])
def test_a_file_that_is_meant_as_holdings_is_not_passed_over(tmp_path, sign):
    write(tmp_path, **MARKET, indices={"all": 'base_currency = "EUR"\nbase_date = 2024-01-31'})
    files = {"a": "holding_date,bond_id,face\n2024-01-31,A,5" if sign == "our names" else OWN_FILE}
    if sign == "a good file":
        files["b"] = HELD + "f,2024-01-30,A,5\n"
    if sign == "a study":
        (tmp_path / "studies").mkdir(exist_ok=True)
        (tmp_path / "studies/t.toml").write_text(
            'kind = "tracking"\nindex = "all"\nportfolio = "f"'
        )
    found = faults(in_folder(tmp_path, "holdings", **files))
    assert ("inputs/holdings/a.csv", "portfolio_id") in {(f.file, f.column) for f in found}
