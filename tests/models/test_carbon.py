"""Bonds' and indices' carbon intensities, over a new year. All the data is synthetic."""

import shutil
from datetime import date

import pytest
from pytest import approx

from support.browser import Document, report_of
from support.workspaces import assert_same_tables, bond, built, flat_prices, query, values, write

RULES = 'base_currency = "EUR"\nbase_date = 2023-11-30\n'
INDICES = {
    "all": RULES + 'breakdowns = ["country"]',
    "unknown": RULES + '[eligibility.include]\nissuer = ["Silent"]',
}
# Zero coupons, so that a bond's weight is its size times its price.
BONDS = [
    bond(name, issuer=issuer, country=country, amount_issued=size, coupon_pct=0)
    for name, issuer, country, size in [
        ("A", "Alder", "DEU", 2e8),
        ("B", "Birch", "FRA", 3e8),
        ("S", "Silent", "FRA", 1e8),
        ("G", "Germany", "DEU", 4e8),
    ]
]
ISSUERS = """issuer,year,emissions_t,evic
Alder,2021,2400000,3e9
Alder,2023,1000000,
Alder,2024,1200000,2e9
Alder,2025,1,2e9
Birch,2024,0,5e9
"""
COUNTRIES = """country,year,consumption_mt,production_mt,gdp_usd,gdp_ppp_usd
DEU,2022,900,600,4e12,5e12
DEU,2023,900,550,4e12,
FRA,2022,400,300,3e12,4e12
"""


def fill(root, last="2024-01-03", issuers=ISSUERS, countries=COUNTRIES):
    prices = flat_prices("BSG", "2023-11-30", last) + flat_prices("A", "2023-11-30", "2024-01-02")
    prices += flat_prices("A", "2024-01-03", last, price=50)
    tables = {"issuer_facts": issuers, "country_facts": countries}
    return write(root, INDICES, bonds=BONDS, prices=prices, **tables)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return built(fill(tmp_path_factory.mktemp("carbon")))


def figures(root, day, index="all"):
    sql = """SELECT carbon_intensity, carbon_coverage FROM index_statistics
             WHERE index_id = ? AND level_date = ?"""
    return query(root, sql, index, day).iloc[0].tolist()


def test_a_bond_takes_its_latest_whole_year_and_never_a_later_one(root):
    sql = """SELECT bond_id, year, source, carbon_intensity FROM bond_carbon
             WHERE valid_from <= $1 AND $1 < valid_until ORDER BY bond_id"""
    germany = ["G", 2022, "country_facts", approx(600e6 / 5e6)]
    assert query(root, sql, date(2023, 12, 31)).to_numpy().tolist() == [
        ["A", 2021, "issuer_facts", approx(2.4e6 / 3000)],
        germany,
    ]
    assert query(root, sql, date(2024, 1, 1)).to_numpy().tolist() == [
        ["A", 2024, "issuer_facts", approx(600)],
        ["B", 2024, "issuer_facts", 0],
        germany,
    ]


def test_an_indexs_intensity_is_the_mean_of_those_with_data_by_drifted_weight(root):
    assert figures(root, "2023-12-29") == approx([(2 * 800 + 4 * 120) / 6, 6 / 10])
    assert figures(root, "2024-01-02") == approx([(2 * 600 + 3 * 0 + 4 * 120) / 9, 9 / 10])
    # Alder's price has halved.
    assert figures(root, "2024-01-03") == approx([(1 * 600 + 4 * 120) / 8, 8 / 9])
    assert figures(root, "2024-01-03", "all/country/DEU") == approx([(600 + 4 * 120) / 5, 1])
    assert figures(root, "2024-01-03", "unknown") == approx([float("nan"), 0], nan_ok=True)


def test_only_a_factsheet_with_data_has_the_section(root, tmp_path):
    site = report_of(root, tmp_path) / "indices"
    known, unknown = (Document(site / f"{name}.html").text for name in INDICES)
    assert "On 3 Jan 2024: 135.0." in known and "On 3 Jan 2024: 88.9%." in known
    assert "Weight with carbon data" not in unknown


def test_a_correction_and_a_night_give_what_a_full_build_does(root, tmp_path):
    night = shutil.copytree(root, tmp_path / "night")
    built(fill(night, "2024-01-04", ISSUERS.replace("2024,0,", "2024,50000,")))
    assert figures(night, "2024-01-02") == approx([(2 * 600 + 3 * 10 + 4 * 120) / 9, 9 / 10])
    assert values(night, "SELECT count(*) FROM index_restatements") == [0]
    changed = {"issuers": ISSUERS.replace("Alder,2021", "Other,2021")}
    changed["countries"] = COUNTRIES.replace("4e12,\n", "4e12,5e12\n")
    built(fill(night, "2024-01-04", **changed))
    assert figures(night, "2023-11-30") == approx([110, 0.4])
    assert_same_tables(night, built(fill(tmp_path / "full", "2024-01-04", **changed)))
