"""Today's net-zero trades for a fund, against a problem that is stated afresh here."""

import shutil

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from bondloom.studies.net_zero.optimiser import Problem
from bondloom.studies.net_zero.turnover import LimitedTracker, least_turnover
from support.browser import Document, report_of
from support.countries import par_returns, said, table, weights, write_countries
from support.workspaces import assert_same_rows, built, faults, query, write

TODAY = pd.Timestamp("2021-11-30")
OUTSIDER = "NLD"
FUND = pd.Series({"USA": 0.3, "DEU": 0.2, "JPN": 0.2, "IND": 0.1, "FRA": 0.15, OUTSIDER: 0.05})


def study(keys="", end=2022):
    start = 'kind = "net_zero"\nbase_currency = "USD"\nstart_year = 2020\nannual_cut_pct = 10\n'
    return f"{start}end_year = {end}\nfrontier_cuts_pct = [10]\n{keys}"


STUDIES = {
    "plain": study(),
    "free": study('portfolio = "fund"'),
    "limited": study('portfolio = "fund"\nmax_turnover_pct = 40'),
    "tight": study('portfolio = "fund"\nmax_turnover_pct = 6\nrating = "free"'),
    "conflict": study('portfolio = "fund"\nmax_turnover_pct = 4\nrating = "free"'),
    "drifted": study('portfolio = "old"'),
    "green": study('portfolio = "green"'),
    "past": study('portfolio = "old"', end=2021),
    "ended": study('portfolio = "fund"', end=2021),
}


def write_holdings(root, fund=FUND):
    statements = [
        ("fund", "2021-06-30", pd.Series({"AUS": 1.0})),
        ("fund", "2021-12-03", fund),
        ("green", "2021-11-30", pd.Series({"IND": 0.5, "IDN": 0.5})),
        ("old", "2020-12-15", FUND),
        ("old", "2021-08-31", 100 * pd.Series({"USA": 0.5, "JPN": 0.4, "NOR": 0.1})),
    ]
    rows = [
        {"portfolio_id": name, "holding_date": day, "country": country, "weight": weight}
        for name, day, shares in statements
        for country, weight in shares.items()
    ]
    return write(root, country_holdings=rows)


def fill(root):
    write_countries(root)
    shares, yields = (
        pd.read_csv(root / "inputs" / f"country_{n}.csv") for n in ("weights", "yields")
    )
    tables = {
        "country_weights": shares[shares["country"] != OUTSIDER],
        "country_yields": yields[yields["month_end"] < "2021-12"],
    }
    return write_holdings(write(root, studies=STUDIES, **tables))


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return built(fill(tmp_path_factory.mktemp("trades")))


def trades(root, name):
    return query(root, "FROM net_zero_trades WHERE study_id = ?", name).set_index("country")


def summary(root, name):
    (row,) = query(root, "FROM net_zero_trade_summary WHERE study_id = ?", name).itertuples()
    return row


class Afresh:
    """From the input files, in weights and not gaps, with turnover as half of all trades."""

    def __init__(self, root):
        facts = {
            name: table(root, "country_facts", name, "year")
            for name in ("consumption_mt", "population", "rating_score")
        }
        per_head = 1e6 * facts["consumption_mt"] / facts["population"]
        self.intensity, self.rating = per_head.loc[2021], facts["rating_score"].loc[2021]
        names = self.intensity.index
        given = table(root, "country_weights", "weight", "weight_date").loc["2020-12-31"]
        self.benchmark = (given / given.sum()).reindex(names, fill_value=0)
        self.target = self.benchmark @ per_head.loc[2020] * 0.9**2
        self.covariance = 12 * par_returns(root)["hedged"][names].tail(60).cov().to_numpy()
        self.held = FUND.reindex(names, fill_value=0)

    def risk(self, shares):
        gaps = (shares - self.benchmark).to_numpy()
        return (gaps @ self.covariance @ gaps) ** 0.5

    def solve(self, most, is_lowest=False):
        w = cp.Variable(len(self.held), nonneg=True)
        gaps, carbon = w - self.benchmark.to_numpy(), self.intensity.to_numpy() @ w
        rules = [cp.sum(w) == 1, w[self.held.index.get_loc(OUTSIDER)] == 0]
        rules.append(cp.norm1(w - self.held.to_numpy()) <= 2 * most)
        rules += [] if is_lowest else [carbon <= self.target, self.rating.to_numpy() @ gaps == 0]
        cost = carbon if is_lowest else 1e4 * cp.quad_form(gaps, self.covariance)
        cp.Problem(cp.Minimize(cost), rules).solve(
            cp.CLARABEL, tol_gap_rel=1e-11, tol_gap_abs=1e-11
        )
        return pd.Series(w.value, self.held.index)


@pytest.fixture(scope="module")
def afresh(root):
    return Afresh(root)


@pytest.mark.parametrize(("name", "most"), [("free", 1), ("limited", 0.4)])
def test_the_trades_reach_the_optimum_from_the_latest_holdings(root, afresh, name, most):
    found, row, best = trades(root, name), summary(root, name), afresh.solve(most)
    assert found["weight_before"].to_dict() == approx(afresh.held.to_dict())
    assert found["weight_after"].to_dict() == approx(best.to_dict(), abs=1e-5)
    assert found["trade"].to_dict() == approx((best - afresh.held).to_dict(), abs=1e-5)
    assert found.loc[OUTSIDER, "weight_after"] == 0
    assert f"all of {OUTSIDER} is sold" in said(root, name)
    assert (row.status, row.rebalance_date) == ("met", TODAY)
    assert row.turnover == approx((best - afresh.held).abs().sum() / 2, abs=1e-5)
    assert ("turnover" in row.binding_constraints) == (name == "limited")
    assert [row.intensity_before, row.intensity_after] == approx(
        [afresh.held @ afresh.intensity, afresh.target]
    )
    assert [row.tracking_error_before, row.tracking_error_after] == approx(
        [afresh.risk(afresh.held), afresh.risk(best)], rel=1e-4
    )


def test_the_studys_own_portfolio_is_the_same_with_a_fund_as_without(root):
    pd.testing.assert_frame_equal(weights(root, "limited"), weights(root, "plain"))
    after = trades(root, "free")["weight_after"].drop(OUTSIDER)
    assert after.to_dict() == approx(weights(root, "plain").loc[TODAY].to_dict(), abs=1e-12)
    assert trades(root, "plain").empty


def test_a_tight_limit_gives_the_lowest_intensity_within_it(root, afresh):
    row = summary(root, "tight")
    assert (row.status, row.turnover) == ("out_of_reach", approx(0.06, abs=1e-6))
    assert row.intensity_after == approx(afresh.solve(0.06, is_lowest=True) @ afresh.intensity)
    assert "max_turnover_pct = 6 puts the target out of reach" in said(root, "tight")


def test_trades_that_add_carbon_get_a_warning(root):
    row = summary(root, "green")
    assert row.intensity_before < row.intensity_after
    assert "raise the fund's intensity" in said(root, "green")
    assert "raise the fund's" not in said(root, "free")


def test_limits_that_conflict_are_named_and_give_no_trades(root):
    row = summary(root, "conflict")
    assert row.status == "conflict" and trades(root, "conflict").empty
    assert row.reason == (
        "max_turnover_pct = 4 conflicts with the sale of NLD, outside the benchmark: "
        "5.00% must be traded"
    )
    assert row.reason in said(root, "conflict")


def test_old_holdings_drift_and_a_country_without_returns_keeps_its_weight(root):
    grown = (1 + par_returns(root)["hedged"]["2021-09":]).prod()[["USA", "JPN"]] * [0.5, 0.4]
    found, row = trades(root, "drifted").query("weight_before > 0"), summary(root, "drifted")
    assert found["weight_before"].to_dict() == approx({"NOR": 0.1, **0.9 * grown / grown.sum()})
    assert found["weight_given"].to_dict() == approx({"NOR": 0.1, "USA": 0.5, "JPN": 0.4})
    assert np.isnan([row.intensity_before, row.tracking_error_before]).all()
    for words in ("2021-08-31 are drifted", "NOR lacks some", "unknown, as NOR has none"):
        assert words in said(root, "drifted")


def test_a_study_of_the_past_uses_no_later_holdings(root):
    before = trades(root, "past")["weight_before"]
    assert before[before > 0].to_dict() == approx(FUND.to_dict())
    assert "these trades are past: end_year = 2022 gives today's" in said(root, "past")
    assert summary(root, "ended").status == "no_data" and trades(root, "ended").empty


def test_the_page_has_the_trades(root, tmp_path):
    site = report_of(root, tmp_path) / "studies"
    text = {name: Document(site / f"{name}.html").text for name in STUDIES}
    assert "By trading 40.0% of itself, fund meets the budget." in text["limited"]
    assert "Trades on 30 Nov 2021" in text["limited"] and "\N{MINUS SIGN}5.00" in text["limited"]
    assert "fund still misses the budget" in text["tight"]
    assert "There are no trades for fund." in text["conflict"] and "Trades" not in text["plain"]


def test_once_the_fund_has_traded_it_gets_no_trades(root, tmp_path):
    after = trades(root, "free")["weight_after"]
    night = built(write_holdings(shutil.copytree(root, tmp_path / "night"), after))
    assert set(trades(night, "free")["trade"]) == {0} == set(trades(night, "limited")["trade"])
    assert_same_rows(root, night, "FROM net_zero_trades WHERE study_id = 'drifted' ORDER BY ALL")


def test_the_keys_must_name_a_fund(tmp_path):
    wrong = {"free": study('portfolio = "funds"'), "plain": study("max_turnover_pct = 5")}
    unknown, idle = map(str, faults(write(fill(tmp_path), studies=wrong)))
    assert "'funds' is not a portfolio_id in country_holdings. Did you mean fund?" in unknown
    assert "max_turnover_pct" in idle and "has no portfolio" in idle


@pytest.mark.parametrize("seed", range(24))
def test_any_limit_that_can_be_kept_gives_the_best_weights_within_it(seed):
    rng, count = np.random.default_rng(seed), 6
    benchmark, held = rng.dirichlet(np.full(count, 3)), rng.dirichlet(np.ones(count + 1))[:count]
    intensity, rating = rng.uniform(2, 20, count), rng.uniform(1, 9, count)
    covariance = np.cov(rng.normal(0, 0.05, (60, count)), rowvar=False)
    lower, upper = np.outer([(0, 9), (0.5, 1.5)][seed % 2], benchmark)
    lower[0] = upper[0] = benchmark[0]
    objective = ("tracking_error", "active_share")[seed // 2 % 2]
    rule = ("equal", "no_worse", "free")[seed % 3]
    problem = Problem(benchmark, intensity, rating, covariance, lower, upper, objective, rule)
    most = least_turnover(problem, held) + rng.choice([0, 0.02, 0.1])
    target = rng.uniform(0.85, 1.1) * benchmark @ intensity
    found = LimitedTracker(problem, held, most).solve(target)

    w = cp.Variable(count)
    gaps, traded = w - benchmark, (cp.norm1(w - held) + 1 - held.sum()) / 2
    rules = [cp.sum(w) == 1, w >= lower, w <= upper]
    rules += {"equal": [rating @ gaps == 0], "no_worse": [rating @ gaps <= 0], "free": []}[rule]
    least = cp.Problem(cp.Minimize(traded), rules).solve()
    assert least_turnover(problem, held) == approx(least, abs=1e-7)
    rules.append(traded <= most + 1e-8)
    lowest = cp.Problem(cp.Minimize(intensity @ w), rules).solve()
    rules.append(intensity @ w <= max(target, lowest + 1e-6))
    cost = cp.quad_form(gaps, 1e3 * covariance) if seed // 2 % 2 == 0 else cp.norm1(gaps)
    best = cp.Problem(cp.Minimize(cost), rules).solve(cp.CLARABEL)
    w.value = found.weights
    assert found.is_met == (lowest <= target)
    assert max(np.max(each.violation()) for each in rules) < 1e-6
    assert cost.value == approx(best, rel=1e-3, abs=1e-8)
