"""Awkward data gives a right answer or a named cause, and never the benchmark in silence."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from bondloom.inputs.checks import future_dates
from support.countries import said
from support.workspaces import bond, built, faults, loaded, query, values, write

MONTHS = pd.date_range("2010-01-31", "2020-12-31", freq="ME")
# Tonnes a head. BEL and NLD are the same in every way; CHE's returns and emissions never change.
INTENSITIES = {"USA": 20, "BEL": 8, "NLD": 8, "CHE": 12, "SWE": 5, "NOR": 9}
NET_ZERO = 'kind = "net_zero"\nbase_currency = "EUR"\nrating = "free"\nannual_cut_pct = 5\n'
CARBON = 'kind = "carbon_returns"\nbase_currency = "EUR"\nscenarios = 2000\n'


def years(start, end):
    return f"start_year = {start}\nend_year = {end}\n"


def tables():
    rng = np.random.default_rng(8)
    returns = pd.DataFrame(rng.normal(0.002, 0.01, (len(MONTHS), 6)), MONTHS, list(INTENSITIES))
    returns = returns.assign(NLD=returns["BEL"], CHE=0.001)
    returns.loc["2019-07-31":, "NOR"] = np.nan
    emissions = pd.DataFrame(
        np.exp(rng.normal(0, 0.03, (21, 6)).cumsum(0)), range(2000, 2021), list(INTENSITIES)
    )
    emissions = emissions.assign(NLD=emissions["BEL"], CHE=1.0, SWE=0.95 ** np.arange(21.0))
    facts = emissions.stack().rename_axis(["year", "country"]).rename("production_mt").reset_index()
    facts = facts.assign(consumption_mt=facts["country"].map(INTENSITIES), population=1e6)
    # NOR enters at the end of 2016, and SWE leaves a year later.
    members = {
        2015: "USA BEL NLD CHE SWE",
        2016: " ".join(INTENSITIES),
        2017: "USA BEL NLD CHE NOR",
    }
    returns = returns.stack().rename_axis(["month_end", "country"]).rename("hedged_return")
    returns = returns.reset_index()
    # CHE's last month is half over. BEL's is whole, if its market was shut on the 31st.
    for country, day in (("CHE", "2020-12-15"), ("BEL", "2020-12-30")):
        last = returns.index[returns["country"] == country][-1]
        returns.loc[last, "month_end"] = pd.Timestamp(day)
    return {
        "country_returns": returns,
        "country_facts": facts.query("not (country == 'USA' and year == 2019)"),
        "country_weights": [
            {
                "country": country,
                "weight_date": f"{year}-12-31",
                "weight": 30 if country == "USA" else 10,
            }
            for year, listed in members.items()
            for country in listed.split()
        ],
    }


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    studies = {
        "whole": NET_ZERO + years(2014, 2016),
        "odd": NET_ZERO + years(2015, 2020),
        "no_history": NET_ZERO + years(2015, 2016) + "return_months = 100",
        "fixed": NET_ZERO + years(2015, 2016) + "weight_bounds = [1, 1]",
        "carbon": CARBON + years(2015, 2020),
        "too_early": CARBON + years(2010, 2011),
        "ragged": NET_ZERO + years(2020, 2021),
        "even": CARBON + years(2020, 2022) + 'countries = ["BEL", "SWE"]',
    }
    return built(write(tmp_path_factory.mktemp("hard"), studies=studies, **tables()))


def path(root, study):
    return query(
        root, "SELECT year(rebalance_date) AS year, * FROM net_zero_path WHERE study_id = ?", study
    ).set_index("year")


def test_twins_share_alike_under_a_singular_covariance_and_the_target_is_met(root):
    found = query(root, "FROM net_zero_weights WHERE study_id = 'odd'")
    weights = found.pivot(index="rebalance_date", columns="country", values="weight")
    np.testing.assert_allclose(weights["BEL"], weights["NLD"], atol=1e-6)
    np.testing.assert_allclose(weights.sum(axis=1), 1, atol=1e-12)
    first = path(root, "odd").loc[2015]
    assert first["status"] == "met"
    assert first["intensity"] == approx(0.95 * (3 * 20 + 8 + 8 + 12 + 5) / 7)
    assert "the returns of CHE are constant" in first["reason"]
    assert weights["NOR"].notna().tolist() == [False, True, True, True]
    assert weights["SWE"].notna().tolist() == [True, True, False, False]
    # All of the leaver must be sold.
    assert path(root, "odd").loc[2017, "turnover"] > 0.9 * weights["SWE"].iloc[1]


def test_a_missing_year_has_no_portfolio_and_says_why(root):
    row = path(root, "odd").loc[2019]
    assert (row["status"], row["reason"]) == ("no_data", "USA has no intensity for 2019")
    assert "has no portfolio on 2019-12-31" in said(root, "odd")
    assert "weights of 2017-12-31 stand for the ends of 2018 to 2019" in said(root, "odd")


def test_returns_stop_where_a_holding_has_none(root):
    months = query(root, "FROM net_zero_returns WHERE study_id = 'odd'").set_index("month_end")
    assert months["benchmark_hedged_return"].last_valid_index() == pd.Timestamp("2019-06-30")
    assert months.loc["2019-07-31", "reason"] == "NOR has no return"
    row = query(root, "FROM net_zero_summary WHERE study_id = 'odd'").iloc[0]
    assert (row["status"], row["months"]) == ("partial", 42)
    assert "NOR is held but has no return" in said(root, "odd")


@pytest.mark.parametrize(
    ("study", "year", "words"),
    [
        ("whole", 2014, "the benchmark has no weights by the end of 2014"),
        ("whole", 2015, "the path has no start"),
        ("no_history", 2015, "under two countries have 100 returns"),
    ],
)
def test_without_its_data_a_year_has_a_reason_and_no_weights(root, study, year, words):
    row = path(root, study).loc[year]
    assert row["status"] == "no_data" and words in row["reason"] and words in said(root, study)
    assert query(root, "FROM net_zero_weights WHERE study_id = ?", study).empty


def test_the_last_portfolio_waits_for_a_late_country_but_not_for_one_that_has_stopped(root):
    row = path(root, "ragged").loc[2020]
    assert (row["rebalance_date"], row["status"]) == (pd.Timestamp("2020-11-30"), "met")
    assert row["reason"].startswith("NOR held at benchmark")
    assert "no portfolio after 2020-11-30 until CHE has later returns" in said(root, "ragged")
    assert "dated before their month's end, on 2020-12-15" in said(root, "ragged")


def test_data_that_ends_with_the_year_has_no_provisional_portfolio(root):
    sql = """SELECT DISTINCT (rebalance_date, is_provisional)::TEXT FROM carbon_hrp_weights
             WHERE study_id = 'even'"""
    assert values(root, sql) == ["(2020-12-31, false)"]
    assert "has no portfolio on 2021-12-31: the returns end on 2020-12-31" in said(root, "even")


@pytest.mark.parametrize(("day", "count"), [(15, 1), (31, 0)])
def test_a_month_dated_at_an_end_that_has_not_come_is_warned_of(tmp_path, monkeypatch, day, count):
    monkeypatch.setattr(future_dates, "today", lambda: date(2020, 12, day))
    write(tmp_path, studies={"s": NET_ZERO + years(2019, 2021)}, **tables())
    messages = loaded(tmp_path, "input_warnings")["message"]
    assert sum("run to 2020-12-31, which has not come" in text for text in messages) == count


def test_bounds_that_allow_no_trade_are_out_of_reach(root):
    row = path(root, "fixed").loc[2015]
    assert (row["status"], row["active_share"]) == ("out_of_reach", 0)


def test_risk_parity_floors_a_constant_series_and_a_country_that_always_cuts(root):
    found = query(root, "FROM carbon_hrp_weights WHERE study_id = 'carbon'")
    np.testing.assert_allclose(
        found.groupby(["configuration", "rebalance_date"])["weight"].sum(), [1] * 40
    )
    for words in (
        "financial shortfall of CHE",
        "carbon shortfall of CHE",
        "carbon shortfall of SWE",
    ):
        assert f"{words} is taken as its floor" in said(root, "carbon")
    assert "USA is left out, lacking some of the last 8 yearly carbon returns" in said(
        root, "carbon"
    )
    sweden = (
        "SELECT carbon_return FROM carbon_returns WHERE study_id = 'carbon' AND country = 'SWE'"
    )
    assert values(root, sweden) == approx([0.05] * 20)
    assert values(
        root, "SELECT DISTINCT status FROM carbon_hrp_summary WHERE study_id = 'too_early'"
    ) == ["no_data"]


def test_bad_studies_and_country_inputs_are_refused(tmp_path):
    span = years(2015, 2016)
    studies = {
        "a": (NET_ZERO + span + "weight_bounds = [1.1, 2]", "weight_bounds", "cannot sum to 1"),
        "b": (NET_ZERO + span + "weight_bounds = [0, 0.9]", "weight_bounds", "cannot sum to 1"),
        "c": (NET_ZERO + years(2015, 2015), "end_year", "after start_year"),
        "d": (NET_ZERO + span + 'metric = "production_per_gdp"', "metric", "needs gdp_usd"),
        "e": (NET_ZERO.replace("free", "equal") + span, "rating", "needs rating_score"),
        "f": (NET_ZERO + span + 'benchmark = "none"', "benchmark", "is not an index"),
        "f_bounds": (CARBON + span + "weight_bounds = [2, 3]", "weight_bounds", "cannot sum to 1"),
        "g": (
            CARBON + span + 'countries = ["Norway", "JPN"]',
            "countries",
            "'JPN' is not a country with",
        ),
    }
    inputs = tables()
    inputs["country_returns"].loc[0, "hedged_return"] = 2.5
    inputs["country_returns"].loc[1, "month_end"] = pd.Timestamp("2010-02-26")
    inputs["country_weights"][0]["country"] = "Narnia"
    found = faults(
        write(tmp_path, studies={name: text for name, (text, *_) in studies.items()}, **inputs)
    )
    expected = [
        ("hedged_return", "1% is 0.01"),
        ("month_end", "earlier row for 2010-02"),
        ("country", "Narnia"),
    ]
    for fault, (column, words) in zip(
        found, expected + [rest for _, *rest in studies.values()], strict=True
    ):
        assert fault.column == column and words in str(fault)


def test_the_portfolio_of_a_built_index_can_be_held_bond_by_bond(tmp_path):
    rng, days = np.random.default_rng(9), pd.bdate_range("2020-12-31", "2023-06-15")
    bonds = [
        bond(f"{c}{n}", country=c, amount_issued=n * 1e9)
        for c in ("USA", "BEL", "SWE")
        for n in (1, 2)
    ]
    moves = pd.DataFrame(
        rng.normal(0, 0.002, (len(days), 6)), days, [row["bond_id"] for row in bonds]
    )
    prices = (
        (100 * np.exp(moves.cumsum()))
        .stack()
        .rename_axis(["price_date", "bond_id"])
        .rename("price")
    )
    facts = [
        {"country": country, "year": year, "consumption_mt": tonnes, "population": 1e6}
        for country, tonnes in INTENSITIES.items()
        for year in (2021, 2022)
    ]
    study = NET_ZERO + years(2021, 2024) + 'benchmark = "world"\nreturn_months = 12'
    study += '\nportfolio = "fund"'
    index = {"world": 'base_currency = "EUR"\nbase_date = 2020-12-31'}
    root = built(
        write(
            tmp_path,
            index,
            {"s": study},
            bonds=bonds,
            prices=prices.reset_index(),
            country_facts=facts,
            country_holdings="fund,date,country,weight\nfund,2023-06-15,USA,1",
        )
    )
    bought = query(root, "FROM net_zero_trades").set_index("country")["trade"]
    today = query(root, "FROM net_zero_weights WHERE is_provisional").set_index("country")
    assert bought.to_dict() == approx((today["weight"] - (today.index == "USA")).to_dict())
    assert path(root, "s")["status"].tolist() == ["met"] * 3
    assert path(root, "s").loc[2023, "rebalance_date"] == pd.Timestamp("2023-05-31")

    both = query(
        root, "FROM net_zero_constituents JOIN index_constituents USING (rebalance_date, bond_id)"
    )
    by_country = both.groupby(["rebalance_date", "country"])[["weight", "weight_1"]]
    shares = by_country.transform(lambda weights: weights / weights.sum())
    np.testing.assert_allclose(shares["weight"], shares["weight_1"])
    for day in ("2021-12-31", "2023-05-31"):
        stated = query(root, "FROM net_zero_weights WHERE rebalance_date = ?", day)
        np.testing.assert_allclose(
            by_country.sum().loc[day], stated[["weight", "benchmark_weight"]]
        )
    assert set(both.query("is_provisional")["rebalance_date"]) == {pd.Timestamp("2023-05-31")}

    levels = query(root, "FROM net_zero_levels").set_index("level_date")["hedged_level"]
    assert (levels.index == days[days >= "2021-12-31"]).all() and levels.iloc[0] == 100
    months = query(root, "FROM net_zero_returns WHERE reason IS NULL")
    # June's days are still those of December's portfolio, so the next month restates none.
    by_bond = query(root, "FROM index_bond_returns WHERE year(level_date) = 2023")
    by_bond = by_bond.assign(
        country=by_bond["bond_id"].str[:3], gain=by_bond.eval("weight * hedged_return")
    )
    sums = by_bond.groupby(["country", "level_date"])[["gain", "weight"]].sum()
    growth = (1 + sums["gain"] / sums["weight"]).groupby("country").prod()
    december = query(root, "FROM net_zero_weights WHERE year(rebalance_date) = 2022")
    assert levels.iloc[-1] / levels["2022-12-30"] == approx(
        december["weight"] @ growth.to_numpy(), rel=1e-10
    )
    index_levels = query(root, "FROM index_levels").set_index("level_date")["hedged_level"][
        "2021-12-31":
    ]
    # The index spreads June's coupons over all countries; in the study each keeps its own.
    for series, column, last in (
        (levels, "hedged_return", "2023-05"),
        (index_levels, "benchmark_hedged_return", "2022-06"),
    ):
        monthly = series[:last].resample("ME").last().pct_change()[1:]
        np.testing.assert_allclose(monthly, months[column][: len(monthly)], atol=1e-12)
