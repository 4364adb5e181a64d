"""Our figures against a vendor's. The synthetic vendor is QuantLib, which knows the true terms."""

import json
import shutil
from datetime import date

import duckdb
import pandas as pd
import pytest

from bondloom.pipeline.hints import choosing
from bondloom.pipeline.hints.valuing import COPIED, OF_BONDS
from support.quantlib_bonds import Reference
from support.workspaces import (
    RULEBOOK,
    assert_same_tables,
    bond,
    built,
    command,
    query,
    shared,
    values,
    write,
)

DAYS = pd.bdate_range("2024-01-29", "2024-02-06").strftime("%Y-%m-%d")
ICMA = {"day_count": "ACT/ACT ICMA", "frequency": 2}
RATIO = "the ratio is constant, as for an inflation-linked bond"
# Each bond's true terms, those that the workspace has in their place, and the hint that it needs.
PLANTED = {
    "day_count": ({}, {"day_count": "ACT/360"}, "day_count = 30E/360"),
    "short": (
        ICMA | {"issue_date": "2024-01-04"},
        {"issue_date": None},
        "a first period from 2024-01-04",
    ),
    "long": (
        ICMA | {"issue_date": "2023-10-20", "first_coupon_date": "2024-06-15"},
        {"issue_date": None, "first_coupon_date": None},
        "a first period from 2023-10-20 to 2024-06-15",
    ),
    "long_ahead": (
        {"issue_date": "2024-01-04", "first_coupon_date": "2025-06-15"},
        {"first_coupon_date": None},
        "a first period from 2024-01-04 to 2025-06-15",
    ),
    "misdated": (
        {"issue_date": "2023-09-12"},
        {"issue_date": "2020-06-15"},
        "a first period from 2023-09-12",
    ),
    "month_end": (
        ICMA | {"maturity_date": "2030-02-28", "end_of_month": False},
        {"end_of_month": None},
        "end_of_month = no",
    ),
    "annual": (ICMA | {"yield_frequency": 1}, {"yield_frequency": None}, "yield_frequency = 1"),
    "lag": (ICMA | {"settlement_days": 2}, {"settlement_days": 1}, "settlement_days = 2"),
    "frequency": (ICMA, {"frequency": 1}, "frequency = 2"),
    "ex": (
        ICMA | {"maturity_date": "2030-02-12", "ex_dividend_days": 7},
        {"ex_dividend_days": 0},
        "ex_dividend_days = 7",
    ),
    "street": (
        {"maturity_date": "2024-06-15", "yield_convention": "street"},
        {"yield_convention": "compound"},
        "yield_convention = street",
    ),
}
RIGHT = {f"{name} right": terms for name, (terms, _, _) in PLANTED.items()}
OTHERS = ("linked", "linked_dirty", "round", "misprint", "twice_wrong", "coupon", "unissued")


def quotes(name, terms):
    reference = Reference(bond(**terms))
    for number, day in enumerate(DAYS):
        settlement, yield_pct = reference.settlement(day), 4.512345 + number / 97
        figures = reference.figures(settlement, yield_pct)
        price = reference.clean_price(settlement, yield_pct)
        yield {
            "price_date": day,
            "bond_id": name,
            "price": price,
            "published_accrued": figures["accrued"],
            "published_dirty_price": price + figures["accrued"],
            "published_yield_pct": yield_pct,
            "published_duration": figures["modified_duration"],
        }


def vendors_prices():
    truths = {name: terms for name, (terms, _, _) in PLANTED.items()} | RIGHT
    truths |= {name: {} for name in OTHERS}
    truths["coupon"] = {"coupon_pct": 3.575}
    truths["twice_wrong"] = {"frequency": 2, "maturity_date": "2033-06-15"}
    prices = pd.DataFrame(row for each in truths.items() for row in quotes(*each))
    names, uplifted = prices["bond_id"], ["published_accrued", "published_dirty_price"]
    prices.loc[names.str.startswith("linked"), uplifted] *= 1.3
    prices.loc[names == "linked_dirty", "published_accrued"] = None
    prices.loc[(names == "round") & (prices["price_date"] == DAYS[0]), "published_yield_pct"] = 4.5
    # A day's interest too much, as if from another first period, but on one day only.
    prices.loc[(names == "misprint") & (prices["price_date"] == DAYS[2]), uplifted] += 0.01
    # This vendor gives durations to two decimals.
    return prices.round(6).round({"published_duration": 2})


def fill(root):
    bonds = [
        *(bond(name, **terms | wrong) for name, (terms, wrong, _) in PLANTED.items()),
        *(bond(name, **terms) for name, terms in RIGHT.items()),
        *(bond(name) for name in OTHERS[:-1]),
        bond("unissued", issue_date="2024-03-01"),
    ]
    return write(root, {"all": RULEBOOK}, bonds=bonds, prices=vendors_prices())


@pytest.fixture(scope="module")
def root(built_once):
    return built_once("reconciliation", fill)


def hints(root, name):
    return query(root, "SELECT DISTINCT hint FROM reconciliation WHERE bond_id = ?", name)["hint"]


@pytest.mark.parametrize("name", PLANTED)
def test_each_wrong_term_is_named_in_every_row(root, name):
    (hint,) = hints(root, name)
    assert f"with {PLANTED[name][2]}" in hint.removeprefix("agrees ").split(", or ")


def test_no_right_bond_is_flagged(root):
    flagged = values(root, "SELECT DISTINCT bond_id FROM reconciliation")
    assert set(flagged) == {*PLANTED, *OTHERS}


@pytest.mark.parametrize("name", ["linked", "linked_dirty"])
def test_a_linker_that_is_entered_as_nominal(root, name):
    assert hints(root, name).tolist() == [RATIO]


def test_a_round_figure_among_fine_ones_is_not_taken_as_rounded(root):
    rows = query(root, "FROM reconciliation WHERE bond_id = 'round'")
    assert rows[["figure", "published"]].to_numpy().tolist() == [["yield_pct", 4.5]]
    assert rows["difference"][0] == pytest.approx(0.012345, abs=1e-6)


def test_a_term_that_fits_one_day_and_spoils_the_others_is_no_hint(root):
    assert hints(root, "misprint").isna().all()


def test_a_term_that_explains_only_the_accrued_interest_says_so(root):
    sql = "SELECT DISTINCT figure, hint FROM reconciliation WHERE bond_id = 'twice_wrong'"
    found = dict(query(root, sql).to_numpy())
    assert found["accrued"].startswith("agrees with frequency = 2")
    assert found["yield_pct"].startswith("another term must differ too, though its accrued")


def test_a_term_that_leaves_the_accrued_interest_apart_is_no_hint(root):
    assert not hints(root, "coupon").str.contains("agrees with ").any()


def test_a_figure_that_we_lack_does_not_agree(root):
    rows = query(root, "FROM reconciliation WHERE bond_id = 'unissued'")
    assert len(rows) == 4 * len(DAYS) and rows["computed"].isna().all()
    assert rows["hint"].str.startswith("we have no figure").all()


def test_sifting_the_trials_first_gives_the_same_hints(root, monkeypatch):
    monkeypatch.setattr(choosing, "ONE_ROUND_QUOTES", 0)
    names = ["quality.trial_prices", *(f"raw.{name}" for name in ("bonds", *OF_BONDS, *COPIED))]
    with duckdb.connect(root / ".bondloom" / "work.duckdb", read_only=True) as work:
        sifted = choosing.find_hints(*(work.table(name).df() for name in names))
        in_one_round = work.table("quality.tried_hints").fetchall()
    assert sorted(tuple(row.values()) for row in sifted) == sorted(in_one_round)


def test_the_summary_the_page_and_explain_give_the_differences(root, tmp_path):
    root = shutil.copytree(root, tmp_path / "copy")
    write(root, settings="[warnings]\nprice_jump_pct = 50")
    checked = len(vendors_prices())
    agreeing = checked - len(query(root, "SELECT DISTINCT price_date, bond_id FROM reconciliation"))
    assert f"for {agreeing} of {checked} prices" in command("build", root).stdout
    found = json.loads(command("build", root, "--json").stdout)["reconciliation"]
    assert found["share_agreeing"] == pytest.approx(agreeing / checked)
    assert "agrees with yield_frequency = 1" in command("explain", root, "all", "annual").stdout
    assert "vendor" not in command("explain", root, "all", "annual right").stdout
    command("report", root)
    (page,) = root.rglob("quality.html")
    assert f"{agreeing} of {checked} prices" in page.read_text() and RATIO in page.read_text()


def test_nights_and_corrections_give_what_a_full_build_gives(root, tmp_path):
    """Until a later day tells against it, the misprint has a hint, which must then go."""
    nightly, prices = fill(tmp_path), vendors_prices()
    is_early = (prices["bond_id"] == "misprint") & (prices["price_date"] < DAYS[2])
    prices.loc[is_early, prices.columns.str.startswith("published")] = None
    prices.loc[prices["bond_id"] == "lag right", "published_yield_pct"] = 9.123456
    built(write(nightly, prices=prices), as_of=date.fromisoformat(DAYS[2]))
    assert hints(nightly, "misprint").notna().all()
    assert hints(built(nightly), "misprint").isna().all()
    built(write(nightly, prices=vendors_prices()))
    assert values(nightly, "SELECT count(*) FROM index_restatements") == [0]
    assert_same_tables(nightly, root)


@pytest.mark.slow
def test_tradewebs_figures_are_ours_or_have_a_true_reason(tmp_path):
    file = shared("data/tradeweb/Tradeweb_FTSE_ClosePrices_20250821_220812.csv")
    command("import", "tradeweb", file, "--into", tmp_path)
    rows = query(built(tmp_path), "FROM reconciliation JOIN bonds USING (bond_id)")
    assert values(tmp_path, "SELECT prices_agreeing FROM reconciliation_days")[0] >= 650
    # One Italian bond pays quarterly, and has some other term that the file does not give.
    assert rows["hint"].notna().all()
    assert set(rows.loc[rows["hint"].str.startswith("another term"), "name"]) == {"BTPS 2.85 02/33"}
    dates = rows["hint"].str.extract(r"first period from (\S+)(?: to (\S+))?$")
    periods = dates.set_axis(rows["bond_id"]).dropna(subset=0).groupby("bond_id").first()
    assert len(periods) > 20 and 0 < periods[1].count() < len(periods)
    # Following the hints leaves those bonds with no difference.
    for path in (tmp_path / "inputs" / "bonds").glob("*.csv"):
        terms = pd.read_csv(path, dtype=str)
        found = (terms["bond_id"].map(periods[place]) for place in (0, 1))
        terms["issue_date"], terms["first_coupon_date"] = found
        terms.to_csv(path, index=False)
    left = values(built(tmp_path), "SELECT DISTINCT bond_id FROM reconciliation")
    assert set(left) == set(rows["bond_id"]) - set(periods.index)
