"""A year that ends in November, with emissions three years old and a downgrade of France."""

from datetime import date

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from skfolio import RiskMeasure
from skfolio.optimization import HierarchicalRiskParity

from bondloom.report import write_report
from bondloom.workspace import Workspace
from support.browser import Document, number, shown
from support.countries import hrp_weights, par_returns, path, said, table, weights, write_countries
from support.workspaces import built, copy_case, query, values, write


def studies(year):
    def study(kind, start=year - 5, end=year + 1, lag=3):
        keys = f"start_year = {start}\nend_year = {end}\ndata_lag_years = {lag}\n"
        draws = "scenarios = 2000\n" * (kind == "carbon_returns")
        return f'kind = "{kind}"\nbase_currency = "USD"\n{keys}{draws}'

    return {
        "today": study("net_zero"),
        "bounded": study("net_zero", year) + "weight_bounds = [0.5, 1.5]",
        "recent": study("net_zero", year - 1),
        "ended": study("net_zero", year - 2, year),
        "unlagged": study("net_zero", year - 3, lag=0),
        "ended_unlagged": study("net_zero", year - 3, year, lag=0),
        "carbon": study("carbon_returns"),
        "carbon_bounded": study("carbon_returns", year) + "weight_bounds = [0.5, 1.5]",
        "carbon_unlagged": study("carbon_returns", year - 3, lag=0),
    }


def write_synthetic(root):
    """It also has rows for the first half of December, which November must not see."""
    write_countries(root)
    facts, shares, yields = (
        pd.read_csv(root / "inputs" / f"country_{name}.csv")
        for name in ("facts", "weights", "yields")
    )
    facts.loc[facts.eval("country == 'FRA' and year == 2021"), "rating_score"] = 14
    # A small market of the best rating, with little carbon.
    facts.loc[facts["country"] == "SWE", ["consumption_mt", "rating_score"]] = (1, 1)
    facts.loc[facts.eval("country == 'BEL' and year == 2018"), "production_mt"] *= 2
    facts.loc[facts["year"] > 2018, ["consumption_mt", "production_mt"]] = np.nan
    shares.loc[shares["country"] == "SWE", "weight"] = 0.12
    last = shares.query("weight_date == '2020-12-31'")
    later = [last.assign(weight_date="2021-11-30"), last.assign(weight_date="2021-12-15", weight=1)]
    return write(
        root,
        country_facts=facts,
        country_weights=pd.concat([shares, *later]),
        country_yields=yields.replace("2021-12-31", "2021-12-15"),
    )


@pytest.fixture(scope="module", params=["synthetic", pytest.param("real", marks=pytest.mark.slow)])
def case(request, tmp_path_factory):
    root = tmp_path_factory.mktemp("today")
    if request.param == "real":
        return built(copy_case("today", write(root, studies=studies(2026)))), 2026
    return built(
        write(write_synthetic(root), studies=studies(2021)), as_of=date(2021, 12, 15)
    ), 2021


@pytest.fixture(scope="module")
def root(case):
    return case[0]


@pytest.fixture(scope="module")
def today(case):
    return pd.Timestamp(case[1], 11, 30)


@pytest.fixture(scope="module")
def returns(root, today):
    return par_returns(root)["hedged"][:today]


@pytest.fixture(scope="module")
def pages(root):
    site = write_report(Workspace.open(root)).parent
    return {page.stem: Document(page) for page in (site / "studies").iterdir()}


def fact(root, name):
    return table(root, "country_facts", name, "year")


def per_head(root):
    return 1e6 * fact(root, "consumption_mt") / fact(root, "population")


def benchmark(root, day):
    given = table(root, "country_weights", "weight", "weight_date").loc[day]
    return given / given.sum()


def test_todays_portfolio_is_the_optimum_on_this_years_budget_and_ratings(root, today, returns):
    year, shares = today.year, benchmark(root, today)
    budget = benchmark(root, f"{year - 5}-12-31") @ per_head(root).loc[year - 8] * 0.925**6
    ratings, intensities = fact(root, "rating_score").loc[year], per_head(root).loc[year - 3]
    covariance = 12 * returns[shares.index].tail(60).cov().to_numpy()
    gaps = cp.Variable(len(shares))
    rules = [gaps >= -shares.to_numpy(), cp.sum(gaps) == 0, gaps @ ratings.to_numpy() == 0]
    rules.append(gaps @ intensities.to_numpy() <= budget - shares @ intensities)
    least = cp.Problem(cp.Minimize(cp.quad_form(gaps, 1e4 * covariance)), rules).solve(cp.CLARABEL)

    rows, held = path(root, "today"), weights(root, "today").loc[today]
    assert rows.index[-1] == today and rows["is_provisional"].tolist() == [False] * 5 + [True]
    row = rows.loc[today]
    assert row["status"] == "met"
    assert [row["target_intensity"], held @ intensities] == approx([budget] * 2)
    assert row["tracking_error"] == approx(least**0.5 / 100, rel=1e-4)
    assert held @ ratings == approx(shares @ ratings)
    assert abs((held - shares) @ fact(root, "rating_score").loc[year - 3]) > 0.01
    frontier = "SELECT max(rebalance_date) FROM net_zero_frontier WHERE study_id = 'today'"
    assert values(root, frontier) == [today]


def test_every_rebalance_has_its_own_years_ratings(root):
    gaps = weights(root, "today") - weights(root, "today", "benchmark_weight")
    ratings = fact(root, "rating_score").loc[gaps.index.year].to_numpy()
    np.testing.assert_allclose((gaps * ratings).sum(axis=1), 0, atol=1e-6)


def test_it_is_a_trade_out_of_decembers_portfolio_which_earns_the_returns(root, today, returns):
    december, now = (row for _, row in weights(root, "today").tail(2).iterrows())
    worth = december * (1 + returns.loc[str(today.year)]).prod()
    traded = (now - worth / worth.sum()).abs().sum() / 2
    assert path(root, "today").loc[today, "turnover"] == approx(traded)
    months = query(root, "FROM net_zero_returns WHERE study_id = 'today'").set_index("month_end")
    assert (1 + months.loc[str(today.year), "hedged_return"]).prod() == approx(worth.sum())
    assert months["hedged_return"].last_valid_index() == today
    assert months.index[-1].year == today.year


@pytest.mark.parametrize(
    ("study", "start", "base", "bought", "measured"),
    [("today", 5, 5, 4, 3), ("recent", 1, 3, 0, 3)],
)
def test_the_summary_uses_the_latest_emissions(root, today, study, start, base, bought, measured):
    """The years are counted back from this one."""
    rows = query(root, "FROM net_zero_summary WHERE study_id = ?", study).set_index("portfolio")
    assert rows.notna().all(axis=None) and set(rows["status"]) == {"partial"}
    year = today.year
    origin = benchmark(root, f"{year - start}-12-31") @ per_head(root).loc[year - base]
    for side, column in (("net_zero", "weight"), ("benchmark", "benchmark_weight")):
        held = weights(root, study, column).loc[str(year - bought)].iloc[0]
        change = held @ per_head(root).loc[year - measured] / origin - 1
        assert rows.loc[side, "intensity_change"] == approx(change)
        assert f"{year - bought} on the emissions of {year - measured}" in rows.loc[side, "reason"]


def test_carbon_returns_has_a_portfolio_for_today(root, today, returns):
    ours = hrp_weights(root, "FFF")
    assert len(ours) == 6 and ours.index[-1] == today
    theirs = HierarchicalRiskParity(risk_measure=RiskMeasure.CVAR)
    np.testing.assert_allclose(ours.loc[today], theirs.fit(returns[ours.columns].tail(60)).weights_)
    rows = query(root, "FROM carbon_hrp_summary WHERE study_id = 'carbon'")
    assert rows.drop(columns="reason").notna().all(axis=None)
    assert set(rows.query("test == 'historical'")["carbon_years"]) == {2}


@pytest.mark.parametrize("case", ["synthetic"], indirect=True)
def test_carbon_returns_sees_a_jump_in_emissions_only_after_the_lag(root):
    """Belgium's doubled in 2018."""
    lagged, at_once = (hrp_weights(root, "CCC", s)["BEL"] for s in ("carbon", "carbon_unlagged"))
    assert max(lagged["2021-11-30"], at_once["2018-12-31"]) < lagged[:"2020"].min() / 3


@pytest.mark.parametrize("study", ["unlagged", "carbon_unlagged"])
def test_too_short_a_lag_has_no_portfolio_and_names_the_setting(root, today, study):
    (warning,) = (
        line
        for line in said(root, study).splitlines()
        if f"{today:%F}" in line and "no port" in line
    )
    assert "raise data_lag_years" in warning


@pytest.mark.parametrize("study", ["today", "carbon"])
def test_a_large_holding_in_a_small_market_is_warned_of(root, today, study):
    name = "net_zero_weights" if study == "today" else "carbon_hrp_weights"
    rows = query(root, f"FROM {name} WHERE study_id = ? AND rebalance_date = ?", study, today)
    shares = rows["country"].map(benchmark(root, today))
    is_large = (rows["weight"] > 3 * shares) & (rows["weight"] > shares + 0.05)
    assert rows["is_large_holding"].tolist() == is_large.tolist()
    most = (rows["weight"] - shares)[is_large].idxmax()
    (warning,) = (line for line in said(root, study).splitlines() if "weight_bounds" in line)
    assert (
        f"holds {100 * rows['weight'][most]:.1f}% in {rows['country'][most]} on {today:%F}, "
        f"against a benchmark weight of {round(100 * shares[most], 2)}%"
    ) in warning
    assert all(country in warning for country in ("SWE", *rows["country"][is_large]))


@pytest.mark.parametrize(
    ("name", "study"), [("net_zero_weights", "bounded"), ("carbon_hrp_weights", "carbon_bounded")]
)
def test_the_named_setting_bounds_it(root, today, name, study):
    rows = query(root, f"FROM {name} WHERE study_id = ?", study)
    multiples = rows["weight"] / rows["country"].map(benchmark(root, today))
    assert (multiples.min(), multiples.max()) == approx((0.5, 1.5), abs=1e-4)
    assert rows["weight"].sum() == approx(len(rows) / rows["country"].nunique())
    assert "weight_bounds" not in said(root, study)


def test_the_pages_lead_with_todays_portfolio(root, today, pages):
    day, row = f"30 Nov {today.year}", path(root, "today").loc[today]
    less = 1 - row["intensity"] / row["benchmark_intensity"]
    assert (
        f"On {day} the budget of a 7.5% cut a year is met by a portfolio with {less:.1%} less "
        "carbon intensity than the benchmark and an expected tracking error of "
        f"{row['tracking_error']:.2%}"
    ) in pages["today"].text
    ccc = hrp_weights(root, "CCC").loc[today]
    assert f"(CCC) holds most in {ccc.idxmax()}, {ccc.max():.1%}" in pages["carbon"].text
    for study, column, held in (
        ("today", "7.5% cut", weights(root, "today").loc[today]),
        ("carbon", "CCC", ccc),
    ):
        first = pages[study].figures[0]
        assert first.title == f"Weights on {day}"
        assert number(first["SWE"][column]) == shown(100 * held["SWE"], 1)
        for doubt in ("weights are provisional", f"rests on the emissions of {today.year - 3}"):
            assert doubt in pages[study].text
        assert "not today's" not in pages[study].text


def test_a_page_says_why_its_portfolio_is_not_todays(today, pages):
    assert f"end_year = {today.year + 1} gives one for that day" in pages["ended"].text
    assert "gives one for that day" not in pages["ended_unlagged"].text
    for study in ("unlagged", "carbon_unlagged"):
        assert f"but the rebalance of {today.year} has no portfolio" in pages[study].text
