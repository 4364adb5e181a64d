"""Publishers' files, checked against figures read straight from them and the reference cases."""

import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import pytest

from bondloom.importers.run import import_lines, run_import
from bondloom.importers.uk_dmo import coupon_in
from bondloom.workspace.errors import InputError
from support.processes import command
from support.publishers import rows, snapshot
from support.workspaces import built, loaded, query, shared, write

WORKBOOK = "uk-dmo/dmo_gilt_price_jan2015_dec2015.xlsx"
HISTORY = "uk-dmo/Gilt_Issuance_History.csv"
IN_ISSUE = "uk-dmo/dmo-D1A-20231201.xml"
ECB_DAY = "Date, USD, JPY, \n23 November 2023, 1.09, N/A, \n"


def bring(root, source, *patterns):
    files = [str(path) for pattern in patterns for path in sorted(shared("data").glob(pattern))]
    return "\n".join(import_lines(run_import(source, files, root, lambda _: None)))


@pytest.fixture(scope="module")
def gilts(tmp_path_factory):
    root = tmp_path_factory.mktemp("gilts")
    said = bring(root, "uk-dmo", WORKBOOK) + bring(root, "uk-dmo", HISTORY, IN_ISSUE)
    bring(root, "ons", "ons/*")
    no_linkers = '\nexclude = { inflation_index = "UK_RPI" }\n'
    rulebooks = {
        path.stem: path.read_text().replace("2009-03-31", "2015-01-30") + no_linkers
        for path in shared("cases/gilts/indices").iterdir()
    }
    return built(write(root, rulebooks)), said


@pytest.mark.slow
def test_imported_gilts_give_the_cases_returns_for_2015(gilts):
    expected = pd.read_csv(
        shared("cases/gilts/expected/index_levels.csv"), parse_dates=["level_date"]
    )
    ours, theirs = (
        levels.pivot(index="level_date", columns="index_id", values="local_level")["2015-01-30":]
        for levels in (query(gilts[0], "FROM index_levels"), expected)
    )
    assert ours.shape == theirs.shape == (233, 2)
    np.testing.assert_allclose(ours / 100, theirs / theirs.iloc[0], rtol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("case", "suffix"), [("gilts", "csv.gz"), ("linkers", "csv")])
def test_imported_gilts_give_the_published_accrued_interest_and_yields(gilts, case, suffix):
    expected = pd.read_csv(
        shared(f"cases/{case}/expected/bond_analytics.{suffix}"), parse_dates=["price_date"]
    )
    both = query(gilts[0], "FROM bond_analytics").merge(expected, on=["price_date", "bond_id"])
    assert len(both) == (expected["price_date"] >= "2015").sum()
    assert (both["accrued_x"] - both["accrued_y"]).abs().max() < 1e-6
    assert (both["yield_pct_x"] - both["yield_pct_y"]).abs().max() < 2e-6
    long_first = rows(gilts[0], "bonds").dropna(subset="first_coupon_date").set_index("name")
    assert long_first.loc["3½% Treasury Gilt 2045", "first_coupon_date"] == "2015-01-22"


@pytest.mark.slow
def test_the_import_says_what_it_skipped_and_why(gilts):
    for words in (
        "eight-month lag",
        "the RPI of",
        "strips",
        "when-issued",
        "undated",
        "placeholders",
    ):
        assert words in gilts[1]


@pytest.mark.parametrize(
    ("name", "coupon"),
    [
        ("4¼% Treasury", 4.25),
        ("0 1/8% Treasury", 0.125),
        ("1¼ % X", 1.25),
        ("10% X", 10),
        ("3.5% X", 3.5),
        ("Gilt", None),
    ],
)
def test_the_coupon_comes_from_the_name(name, coupon):
    assert coupon_in(name) == coupon


@pytest.mark.slow
def test_gilts_in_issue_alone_give_terms(tmp_path):
    bring(tmp_path, "uk-dmo", IN_ISSUE)
    bonds = loaded(tmp_path, "bonds").set_index("name")
    assert bonds["inflation_index"].value_counts(dropna=False).tolist() == [62, 30]
    green = bonds.loc["0 7/8% Green Gilt 2033"]
    assert (green["coupon_pct"], green["label"], green["maturity_date"].year) == (
        0.875,
        "green",
        2033,
    )


@pytest.fixture(scope="module")
def others(tmp_path_factory):
    root = tmp_path_factory.mktemp("others")
    bring(root, "ecb", "ecb/eurofxref-hist.zip")
    for source in ("us-treasury", "oecd", "world-bank"):
        bring(root, source, f"{source}/*")
    bring(root, "owid", "owid/*_2022-02.csv", "owid/owid-co2-data.csv")
    return root


@pytest.mark.slow
def test_everything_imported_is_valid_and_the_rates_are_the_publishers(others):
    rates = loaded(others, "fx_rates").set_index(["rate_date", "quote_currency"])["spot"]
    expected = pd.read_csv(
        shared("data/ecb/eurofxref-hist.zip"), index_col=0, parse_dates=True
    ).stack()
    assert rates.to_dict() == expected.to_dict()
    curve = rows(others, "curves").query("curve_date == '1990-01-03'").set_index("tenor_years")
    assert curve["rate_pct"][[0.25, 10]].tolist() == [7.89, 7.99]
    assert set(curve["quote"]) == {"par"} and set(curve["frequency"]) == {2}


@pytest.mark.slow
def test_country_figures_match_the_sovereigns_case(others):
    case = shared("cases/sovereigns/inputs")
    for table, key, column in (
        ("country_facts", "year", "consumption_mt"),
        ("country_yields", "month_end", "yield_pct"),
    ):
        both = rows(others, table).merge(pd.read_csv(case / f"{table}.csv"), on=["country", key])
        both = both[both["country"].isin(["USA", "DEU", "JPN", "GBR"])]
        assert len(both) > 50
        np.testing.assert_allclose(both[f"{column}_x"], both[f"{column}_y"], atol=1e-4)
    germany = rows(others, "country_yields").query("country == 'DEU'").set_index("month_end")
    assert germany["currency"][["1998-12-31", "1999-01-31"]].tolist() == ["DEM", "EUR"]
    facts = rows(others, "country_facts").set_index(["country", "year"])
    owid = pd.read_csv(shared("data/owid/owid-co2-data.csv"), index_col=["iso_code", "year"])
    gases = owid.eval("co2 + methane + nitrous_oxide")[["USA", "DEU", "JPN", "GBR"]]
    assert len(gases) > 50
    np.testing.assert_allclose(facts.loc[gases.index, "production_mt"], gases, atol=1e-4)
    assert facts.loc[("ABW", 1960), "population"] == 54608
    assert facts.loc[("USA", 2015), ["gdp_usd", "gdp_ppp_usd"]].between(18e12, 19e12).all()
    assert "WLD" not in facts.index


@pytest.mark.slow
def test_importing_twice_changes_nothing(others, gilts):
    for root, source, pattern in (
        (others, "oecd", "oecd/*"),
        (others, "world-bank", "world-bank/*"),
        (others, "us-treasury", "us-treasury/2025*"),
        (gilts[0], "uk-dmo", HISTORY),
    ):
        before = snapshot(root)
        assert "No input changed." in bring(root, source, pattern)
        assert snapshot(root) == before


@pytest.mark.slow
def test_the_two_oecd_rates_can_come_one_at_a_time(tmp_path):
    assert "no three-month rate" in bring(tmp_path, "oecd", "oecd/DP_LIVE_LTINT.csv")
    assert loaded(tmp_path, "country_yields").empty
    bring(tmp_path, "oecd", "oecd/DP_LIVE_STINT.csv")
    assert len(rows(tmp_path, "country_yields")) > 10_000


@pytest.mark.parametrize("source", ["uk-dmo", "ecb", "us-treasury", "owid", "oecd", "world-bank"])
@pytest.mark.slow
def test_a_wrong_file_is_refused_and_nothing_is_written(tmp_path, source):
    files = {
        "a.csv": b"x,y\n1,2\n",
        "b.zip": b"PK\x03\x04cut",
        "c.xml": b"<html><p></html>",
        "d": b"",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    names = [str(tmp_path / name) for name in [*files, "missing"]]
    with pytest.raises(InputError) as raised:
        run_import(source, names, tmp_path / "workspace", lambda _: None)
    assert [fault.file for fault in raised.value.faults] == names
    assert not (tmp_path / "workspace").exists()


def test_a_file_can_be_a_url(tmp_path):
    with zipfile.ZipFile(tmp_path / "rates.zip", "w") as archive:
        archive.writestr("eurofxref.csv", ECB_DAY)
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        site, root = f"http://127.0.0.1:{server.server_port}", tmp_path / "workspace"
        found = command("import", "ecb", f"{site}/rates.zip", "--into", root)
        missing = command("import", "ecb", f"{site}/none.zip?key=secret", "--into", root)
        server.shutdown()
    assert found.returncode == 0, found.stderr
    assert rows(root, "fx_rates").to_numpy().tolist() == [["2023-11-23", "EUR", "USD", 1.09]]
    assert missing.returncode == 2
    assert "404" in missing.stderr and "secret" not in missing.stderr
