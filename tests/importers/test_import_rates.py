"""Overnight rates and FRED's series. Every figure here is synthetic."""

import pytest

from support.processes import command
from support.publishers import bring, refusal, rows, snapshot

FED = "Effective Date,Rate Type,Rate (%),SOFR Index,Footnote ID\n"
SOFR = f"{FED}01/03/2024,SOFR,5.4,,\n01/03/2024,EFFR,5.3,,\n01/02/2024,SOFR,5.5,,"
SONIA = '"Date","Daily rate   [a]   IUDSOIA"\n"03 Jan 24","5.4"\n"02 Jan 24","5.5"'
ESTR = '"DATE","TIME PERIOD","Rate (EST.B.EU000A2X2A25.WT)"\n'
ESTR += '"2024-01-02","02 Jan 2024","5.5"\n"2024-01-03","03 Jan 2024","5.4"'
DAILY = "observation_date,{}\n2024-01-01,\n2024-01-02,5.5\n2024-01-03,5.4\n"
MONTHLY = "DATE,{}\n2024-01-01,9.8\n2024-02-01,.\n2024-03-01,9.9\n"


@pytest.fixture
def root(tmp_path):
    return tmp_path / "workspace"


@pytest.mark.parametrize(
    ("source", "text", "name", "currency"),
    [
        ("new-york-fed", SOFR, "SOFR", "USD"),
        ("bank-of-england", SONIA, "SONIA", "GBP"),
        ("ecb", ESTR, "ESTR", "EUR"),
        ("fred", DAILY.format("IUDSOIA"), "IUDSOIA", "GBP"),
    ],
    ids=["SOFR", "SONIA", "ESTR", "FRED"],
)
def test_an_overnight_rate_is_imported_once(root, source, text, name, currency):
    assert "Warning" not in bring(root, source, text)
    assert rows(root, "rates").to_numpy().tolist() == [
        ["2024-01-02", name, 5.5, currency, 0],
        ["2024-01-03", name, 5.4, currency, 0],
    ]
    before = snapshot(root)
    assert "No input changed." in bring(root, source, text)
    assert snapshot(root) == before


def test_the_ecbs_two_files_fill_their_own_tables(root):
    bring(root, "ecb", ESTR)
    bring(root, "ecb", "Date,USD,JPY\n2024-01-02,1.1,160\n")
    assert (len(rows(root, "rates")), len(rows(root, "fx_rates"))) == (2, 2)


def test_days_missing_between_two_files_get_a_warning(root):
    bring(root, "bank-of-england", SONIA)
    said = bring(root, "bank-of-england", SONIA.replace("Jan", "Feb"))
    assert "Warning: SONIA has no rate for 29 days before 2024-02-02" in said


def test_a_fred_series_is_of_the_kind_that_its_id_or_the_user_says(root):
    bring(root, "fred", MONTHLY.format("CPIAUCNS"))
    assert "before it could have been known" in bring(
        root, "fred", MONTHLY.format("R"), kind="rate"
    )
    (path := root.parent / "mine.csv").write_text(MONTHLY.format("MINE"))
    assert command("import", "fred", path, "--as", "price-index", "--into", root).returncode == 0
    assert rows(root, "inflation").to_numpy().tolist() == [
        [name, month, value]
        for name in ("CPIAUCNS", "MINE")
        for month, value in (("2024-01-01", 9.8), ("2024-03-01", 9.9))
    ]
    assert rows(root, "rates")["rate_name"].tolist() == ["R", "R"]


@pytest.mark.parametrize(
    ("source", "text", "kind", "words"),
    [
        ("new-york-fed", f"{FED}01/03/2024,SOFRAI,,1.1,\n", None, "a compounded index"),
        ("bank-of-england", SONIA.replace("IUDSOIA", "IUDZOS2"), None, "a compounded index"),
        ("ecb", ESTR.replace("X2A25.WT", "QQF08.CI"), None, "a compounded index"),
        ("fred", DAILY.format("SOFRINDEX"), "rate", "a compounded index"),
        ("new-york-fed", SOFR.replace(",SOFR,", ",TGCR,"), None, "and no SOFR"),
        ("new-york-fed", SOFR.replace("01/02", "01/03"), None, "in an earlier row"),
        ("bank-of-england", SONIA.replace("IUDSOIA", "IUDBEDR"), None, "is not the Bank of"),
        ("bank-of-england", SONIA.replace("5.4", "540"), None, "is not from -20 to 500"),
        ("ecb", ESTR.replace(".WT", ".TT"), None, "is not the ECB's €STR"),
        ("ecb", ESTR, "rate", "is for fred"),
        ("fred", MONTHLY.format("OTHER"), None, "Add --as rate"),
        ("fred", MONTHLY.format("OTHER"), "level", "Give rate or price-index"),
        ("fred", MONTHLY.format("CPIAUCNS"), "rate", "which is a price index"),
        ("fred", MONTHLY.format("CPIAUCNS_PC1"), "price-index", "units were changed"),
        ("fred", DAILY.format("OTHER"), "price-index", "is not a month's first day"),
        ("fred", "DATE,SOFR\n01/02/2024,5\n", None, "as it was downloaded"),
        ("fred", "DATE,SOFR,DFF\n2024-01-02,5,5\n", None, "has 2 series"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_not_the_rate_is_refused(root, source, text, kind, words):
    assert words in refusal(root, source, text, kind=kind)


@pytest.mark.parametrize(
    "source", ["tradeweb", "uk-dmo", "ons", "ecb", "new-york-fed", "bank-of-england", "fred"]
)
def test_an_error_page_or_an_empty_download_is_refused_by_name(root, source):
    for text, words in (
        ("<!DOCTYPE html>\n<html><body>Please log in</body></html>", "is a web page"),
        ("\n", "is empty"),
        ('{"error": "Too many requests"}\n', "is not"),
    ):
        assert f"today.csv: {words}" in refusal(root, source, text, "today.csv")
