"""An import removes nothing that it does not replace, whatever has happened to the workspace."""

import errno
import shutil
from pathlib import Path

import pandas as pd
import pytest

from bondloom.importers.run import import_lines, run_import
from bondloom.workspace import files_under
from bondloom.workspace.errors import BuildError, InputError
from support.workspaces import shared

ECB = "Date,USD,JPY\n"
CURVE = "Date,1 Mo,1 Yr,10 Yr\n"
OECD = "LOCATION,INDICATOR,TIME,Value\n"
OWID = "country,year,iso_code,population,co2,methane,nitrous_oxide,total_ghg_excluding_lucf\n"
BANK = "Country Name,Country Code,Indicator Code,2018\n"
PRICES = (
    "Gilt Name,ISIN Code,Redemption Date,Close of Business Date,"
    "Clean Price (£),Accrued Interest (£),Yield (%)\n"
)
HISTORY = "Gilt Name,ISIN Code,Issue Date,Cumulative Total Amount in Issue (£ million)\n"
GILT = "4% Treasury Gilt 2030,G1"
ISSUES = f"{HISTORY}{GILT},24/06/2014,1000\n{GILT},15/10/2014,3000\n"
# Settled 27 days after 22 July, and 55 after issue: 2 * 27 / 184, and 2 * 28 / 181 more if long.
SHORT, LONG = (f"{PRICES}{GILT},22/07/2030,15/08/2014,101,{n},3.9\n" for n in (0.293478, 0.602871))
LATER_PRICE = f"{PRICES}{GILT},22/07/2030,15/03/2016,105,0.593407,3.5\n"
EMISSIONS = f"{OWID}N,2017,NZL,48,30,40,10,41\nN,2018,NZL,49,31,40,10,42\n"
GDP = f"{BANK}N,NZL,NY.GDP.MKTP.CD,2e11\nN,NZL,SP.POP.TOTL,50\n"
FACTS = "inputs/country_facts/owid-and-world-bank.csv"
RATES = "inputs/fx_rates/ecb-2024.csv"


def listing(day, ex_dividend=""):
    return f"""<Data><Gilt INSTRUMENT_NAME="4% Treasury Gilt 2030" ISIN_CODE="G1"
        CLOSE_OF_BUSINESS_DATE="{day}" REDEMPTION_DATE="2030-07-22" FIRST_ISSUE_DATE="2014-06-24"
        CURRENT_EX_DIV_DATE="{ex_dividend}" TOTAL_AMOUNT_IN_ISSUE="5000"/></Data>"""


def bring(root, source, *texts):
    paths = [root.parent / f"download{number}" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text, encoding="utf-8")
    return "\n".join(import_lines(run_import(source, list(map(str, paths)), root, lambda _: None)))


def inputs(root):
    """What a build would read."""
    return {path.relative_to(root): path.read_bytes() for path in files_under(root / "inputs")}


def column(root, file, name):
    return pd.read_csv(root / file, dtype=str, na_filter=False)[name].tolist()


def first_coupon(root):
    return column(root, "inputs/bonds/uk-dmo.csv", "first_coupon_date")


@pytest.fixture
def root(tmp_path):
    return tmp_path / "workspace"


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        (("ecb", f"{ECB}2024-01-15,1.1,160\n"), ("ecb", f"{ECB}2024-01-16,1.2,N/A\n")),
        (
            ("us-treasury", f"{CURVE}01/15/2024,5,4,3\n"),
            ("us-treasury", f"{CURVE}01/16/2024,5,4,2\n"),
        ),
        (
            ("oecd", f"{OECD}POL,LTINT,2020-01,2\nPOL,STINT,2020-01,1\nDEU,LTINT,2020-01,0\n"
             "DEU,STINT,2020-01,0\n"),
            ("oecd", f"{OECD}POL,LTINT,2020-01,3\n"),
        ),
        (("owid", EMISSIONS), ("world-bank", GDP)),
        (("world-bank", f"{BANK}N,NZL,NY.GDP.MKTP.CD,2e11\n"), ("owid", EMISSIONS)),
        (("world-bank", GDP), ("owid", EMISSIONS)),
        (("uk-dmo", ISSUES, LONG), ("uk-dmo", LATER_PRICE)),
        (("uk-dmo", ISSUES, LONG), ("uk-dmo", listing("2016-03-15"))),
        (("uk-dmo", listing("2016-03-15")), ("uk-dmo", f"{HISTORY}{GILT},20/04/2016,6000\n")),
    ],
    ids=lambda step: step[0],
)  # fmt: skip
def test_losing_the_ledgers_changes_no_input(root, tmp_path, earlier, later):
    bring(root, *earlier)
    before, kept = inputs(root), shutil.copytree(root, tmp_path / "kept")
    shutil.rmtree(root / "inputs/.imports")
    assert "the record of earlier imports, is missing" in bring(root, *later)
    assert "is missing" not in bring(kept, *later)
    assert inputs(root) == inputs(kept) != before


@pytest.mark.parametrize("content", [b"", b"PAR1 cut"])
def test_a_damaged_ledger_is_set_aside(root, content):
    bring(root, "ecb", f"{ECB}2024-01-15,1.1,160\n")
    (root / "inputs/.imports/ecb/rates.parquet").write_bytes(content)
    assert "is damaged, and is now rates.damaged" in bring(
        root, "ecb", f"{ECB}2024-01-16,1.2,161\n"
    )
    assert column(root, RATES, "spot") == ["160", "1.1", "161", "1.2"]
    assert (root / "inputs/.imports/ecb/rates.damaged").read_bytes() == content


@pytest.mark.parametrize(
    ("source", "text", "other"),
    [
        ("ecb", f"{ECB}2024-01-15,777,160\n", f"{ECB}2024-01-16,1,2\n"),
        ("us-treasury", f"{CURVE}01/15/2024,777,4,3\n", f"{CURVE}01/16/2024,5,4,2\n"),
        ("oecd", f"{OECD}POL,LTINT,2020-01,777\nPOL,STINT,2020-01,1\n",
         f"{OECD}POL,STINT,2020-01,2\n"),
        ("world-bank", GDP.replace("2e11", "777"), f"{BANK}N,NZL,SP.POP.TOTL,51\n"),
        ("uk-dmo", LONG.replace(",101,", ",777,"), LATER_PRICE),
        ("uk-dmo", listing("2016-03-15").replace("5000", "777"), LATER_PRICE),
    ],
    ids=range(6),
)  # fmt: skip
def test_a_ledger_from_an_older_backup_undoes_no_correction(root, tmp_path, source, text, other):
    bring(root, source, text, *[ISSUES] * (source == "uk-dmo"))
    backup = shutil.copytree(root / "inputs/.imports", tmp_path / "backup")
    assert "Replaced 1 earlier cell" in bring(root, source, text.replace("777", "888"))
    shutil.copytree(backup, root / "inputs/.imports", dirs_exist_ok=True)
    bring(root, source, other)
    written = b"".join(inputs(root).values())
    assert b"888" in written and b"777" not in written


def test_a_users_rows_columns_and_cells_stay_until_a_file_replaces_them(root):
    bring(root, "ecb", day := f"{ECB}2024-01-15,1.1,160\n")
    mine = [
        "rate_date,base_currency,quote_currency,spot,remark",
        "2024-01-15,EUR,JPY,160.00,NA",
        '2024-01-15,EUR,USD,1.15,"=1, checked"',
        "2024-01-15,GBP,USD,1.30,",
    ]
    (root / RATES).write_text("\n".join([*mine, ""]))
    assert "4 rows" in bring(root, "ecb", f"{ECB}2024-01-16,1.2,\n")
    assert (root / RATES).read_text().splitlines() == [*mine, "2024-01-16,EUR,USD,1.2,"]
    said = bring(root, "ecb", day)
    assert (
        "1 earlier cell in inputs/fx_rates/, such as spot of 2024-01-15 EUR USD, from 1.15" in said
    )
    assert column(root, RATES, "spot") == ["160.00", "1.1", "1.30", "1.2"]


def test_an_empty_cell_in_a_later_file_replaces_nothing(root):
    bring(root, "uk-dmo", LONG, LONG.replace("22/07/2030", "").replace("0.602871", ""), ISSUES)
    assert first_coupon(root) == ["2015-01-22"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b",", b";", "row 1: an import needs the headings rate_date, base_currency"),
        (b"2024-01-15,EUR,USD", b"15/01/2024,EUR,USD", "row 3, column rate_date: is not a date"),
        (b"USD", b"JPY", "row 3: has the rate_date, base_currency, quote_currency of an earlier"),
        (b"USD,1.1\n", b"US", "row 3: has 3 cells, not 4"),
        (b"1.1", b"\xa31.1", "is not CSV in UTF-8"),
    ],
)
def test_an_input_that_cannot_be_read_is_not_overwritten(root, old, new, message):
    bring(root, "ecb", f"{ECB}2024-01-15,1.1,160\n")
    (root / RATES).write_bytes((root / RATES).read_bytes().replace(old, new))
    before = inputs(root)
    with pytest.raises(InputError, match=f"{RATES}.*{message}"):
        bring(root, "ecb", f"{ECB}2024-01-16,1.2,161\n")
    assert inputs(root) == before


def test_an_input_that_was_cut_in_its_last_cell_is_warned_of(root):
    bring(root, "ecb", f"{ECB}2024-01-15,1.19,160\n")
    (root / RATES).write_bytes((root / RATES).read_bytes()[:-2])
    assert f"{RATES} has an unfinished last line" in bring(root, "ecb", f"{ECB}2024-01-16,1,2\n")


def test_after_a_kill_at_any_step_each_file_is_whole_and_the_import_can_be_run_again(
    root, tmp_path, monkeypatch
):
    bring(root, "uk-dmo", ISSUES, SHORT)
    before, killed = inputs(root), []
    files = (f"{HISTORY}{GILT},20/04/2016,6000\n", LONG.replace(",101,", ",102,"))
    write, replace = Path.write_bytes, Path.replace

    def keep_what_a_kill_would_leave(path):
        if root in path.parents:
            killed.append(shutil.copytree(root, tmp_path / f"killed{len(killed)}"))

    def halting_write(path, content):
        write(path, content[: len(content) // 2])
        keep_what_a_kill_would_leave(path)
        write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", halting_write)
        patch.setattr(
            Path, "replace", lambda *two: (keep_what_a_kill_would_leave(two[0]), replace(*two))
        )
        bring(root, "uk-dmo", *files)
    after = inputs(root)
    assert len(killed) == 10
    for each in killed:
        assert inputs(each).items() <= before.items() | after.items()
        bring(each, "uk-dmo", *files)
        assert inputs(each) == after
        assert not list(each.rglob("*.new"))


def test_a_full_disk_changes_nothing(root, monkeypatch):
    bring(root, "ecb", f"{ECB}2024-01-15,1.1,160\n")
    before, write = (
        {path: path.read_bytes() for path in root.rglob("inputs/*/**/*.*")},
        Path.write_bytes,
    )

    def filling_write(path, content):
        write(path, content)
        if "2025" in path.name:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", filling_write)
    with pytest.raises(BuildError, match="No space left"):
        bring(root, "ecb", f"{ECB}2024-01-16,1.2,161\n2025-01-16,1.3,162\n")
    assert {path: path.read_bytes() for path in root.rglob("inputs/*/**/*.*")} == before


def test_the_two_publishers_of_country_facts_can_come_in_either_order(root, tmp_path):
    bring(root, "owid", EMISSIONS)
    assert "OWID's in the years that it lacks" in bring(root, "world-bank", GDP)
    assert column(root, FACTS, "population") == ["48", "50"]
    bring(tmp_path / "other", "world-bank", GDP)
    bring(tmp_path / "other", "owid", EMISSIONS)
    assert inputs(root) == inputs(tmp_path / "other")


@pytest.mark.slow
def test_greenhouse_gases_are_three_gases_and_are_said_to_be_approximate(root):
    said = bring(root, "owid", shared("data/owid/owid-co2-data.csv").read_text())
    facts = pd.read_csv(root / FACTS, index_col=["country", "year"])
    assert facts.loc[("NZL", 2018), "production_mt"] == pytest.approx(86.7, abs=0.05)
    assert "approximate" in said and "Warning" not in said


def test_a_year_that_lacks_a_gas_is_not_taken_for_a_fall_in_emissions(root):
    said = bring(root, "owid", f"{EMISSIONS}N,2019,NZL,50,32,40,,43\nA,2019,AUS,250,400,,,\n")
    assert column(root, FACTS, "production_mt") == ["400", "80", "81", ""]
    assert "fewer gases than the country's other years (such as NZL)" in said
    assert "CO2 only, for 1 countries" in said


def test_the_figure_without_agriculture_is_warned_of_until_it_is_replaced(root):
    (root / FACTS).parent.mkdir(parents=True)
    (root / FACTS).write_text("country,year,production_mt\nNZL,2016,40\nNZL,2018,42\n")
    old = {"country": "NZL", "year": [2016, 2018], "series": "total_ghg_excluding_lucf"}
    (ledgers := root / "inputs/.imports/owid-and-world-bank").mkdir(parents=True)
    pd.DataFrame(old | {"value": [40.0, 42.0]}).set_index(list(old)).to_parquet(
        ledgers / "facts.parquet"
    )
    assert "leaves out agriculture. Import OWID's file again" in bring(root, "world-bank", GDP)
    said = bring(root, "owid", EMISSIONS)
    assert column(root, FACTS, "production_mt") == ["40", "80", "81"]
    assert "production_mt of NZL 2018, from 42 to 81" in said
    assert "may count other gases than the country's other years, within NZL 2016 to 2016" in said
    assert "Warning" not in bring(root, "owid", f"{OWID}N,2016,NZL,47,29,40,10,40\n")


@pytest.mark.slow
def test_each_gilt_whose_first_coupon_is_not_determined_is_named(root):
    names = ("Gilt_Issuance_History.csv", "dmo-D1A-20231201.xml")
    files = [str(shared(f"data/uk-dmo/{name}")) for name in names]
    notes = run_import("uk-dmo", files, root, lambda _: None)["notes"]
    (warning,) = (note for note in notes if note.startswith("Warning"))
    assert "3½% Treasury Gilt 2045 (2015-01-22)" in warning
    bonds = pd.read_csv(root / "inputs/bonds/uk-dmo.csv")
    # The others were still in their first coupon period on the day of the listing.
    assert all(f"{name} (" in warning for name in bonds.query("issue_date < '2023-06'")["name"])


@pytest.mark.parametrize(
    ("evidence", "date", "is_named"),
    [
        (LONG, "2015-01-22", False),
        (SHORT, "", False),
        (listing("2014-06-30", ex_dividend="2015-01-13"), "2015-01-22", False),
        (listing("2014-06-30", ex_dividend="2014-07-11"), "", False),
        (LATER_PRICE, "", True),
    ],
    ids=range(5),
)
def test_a_gilt_is_named_until_a_file_tells(root, evidence, date, is_named):
    assert "Warning: The first coupon" in bring(root, "uk-dmo", ISSUES, listing("2016-03-15"))
    said = bring(root, "uk-dmo", evidence)
    assert first_coupon(root) == [date]
    assert ("Gilt 2030 (2015-01-22)" in said, "Warning" in said) == (is_named, False)


def test_a_first_coupon_that_the_user_fills_in_stays_until_prices_say_otherwise(root):
    bring(root, "uk-dmo", ISSUES, listing("2016-03-15"))
    path = root / "inputs/bonds/uk-dmo.csv"
    pd.read_csv(path).assign(first_coupon_date="2015-01-22").to_csv(path, index=False)
    assert "not determined" not in bring(root, "uk-dmo", LATER_PRICE)
    assert first_coupon(root) == ["2015-01-22"]
    assert "from 2015-01-22 to 2014-07-22" in bring(root, "uk-dmo", SHORT)


def test_a_term_that_no_file_gives_stays_as_the_user_set_it(root):
    bring(root, "uk-dmo", ISSUES, LONG)
    path = root / "inputs/bonds/uk-dmo.csv"
    pd.read_csv(path).assign(calendar="XLON", settlement_days=2, sector="").to_csv(
        path, index=False
    )
    bring(root, "uk-dmo", LATER_PRICE)
    terms = pd.read_csv(path).loc[0, ["calendar", "settlement_days", "sector"]]
    assert terms.tolist() == ["XLON", 2, "Government"]


def test_a_cell_that_the_user_emptied_is_not_refilled_by_another_publishers_import(root):
    bring(root, "owid", EMISSIONS)
    pd.read_csv(root / FACTS).assign(production_mt=[80, None]).to_csv(root / FACTS, index=False)
    bring(root, "world-bank", GDP)
    assert column(root, FACTS, "production_mt") == ["80.0", ""]
