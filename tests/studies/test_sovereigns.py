"""Both sovereign studies, on synthetic countries and 21 real ones, against skfolio and pandas."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from skfolio import RiskMeasure
from skfolio.measures import cvar
from skfolio.optimization import HierarchicalRiskParity

from support.countries import (
    ADVANCED,
    hrp_weights,
    par_returns,
    path,
    said,
    table,
    weights,
    write_countries,
)
from support.workspaces import (
    assert_same_rows,
    built,
    copy_case,
    query,
    slip_warnings,
    values,
    write,
)

YEARS = 'base_currency = "USD"\nstart_year = 2015\nend_year = 2021\n'
NET_ZERO = f'kind = "net_zero"\n{YEARS}'
STUDIES = {
    "carbon": f'kind = "carbon_returns"\n{YEARS}countries = {ADVANCED}',
    "carbon_all": f'kind = "carbon_returns"\n{YEARS}scenarios = 2000\ncopula = "gaussian"',
    "several": f"{NET_ZERO}annual_cut_pct = [0, 7.49, 7.5, 7.51]",
    "lagged": f"{NET_ZERO}data_lag_years = 2",
    **{rule: f'{NET_ZERO}rating = "{rule}"' for rule in ("no_worse", "free")},
    **{name: f'{NET_ZERO}covariance = "{name}"' for name in ("exponential", "ledoit_wolf")},
}


@pytest.fixture(scope="module")
def real(built_once):
    return built_once("sovereigns", lambda at: write(copy_case("sovereigns", at), studies=STUDIES))


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    root = write(write_countries(tmp_path_factory.mktemp("countries")), studies=STUDIES)
    return built(write(root, studies={"baseline": NET_ZERO}), as_of=date(2018, 6, 15))


@pytest.fixture(scope="module")
def synthetic(earlier, tmp_path_factory):
    """A later night's build, so that every test also shows that no provisional row is left."""
    return built(shutil.copytree(earlier, tmp_path_factory.mktemp("later") / "countries"))


@pytest.fixture(scope="module", params=["synthetic", pytest.param("real", marks=pytest.mark.slow)])
def root(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def returns(root):
    return par_returns(root)


def bought_and_held(held, monthly):
    """Each month's return and the weights before each rebalance, from the holdings' values."""
    gains, ends = [], {}
    for day, start in held.iterrows():
        worth = (1 + monthly.loc[str(day.year + 1), start.index]).cumprod() * start
        gains.append(worth.sum(axis=1) / worth.sum(axis=1).shift(fill_value=1) - 1)
        ends[worth.index[-1]] = worth.iloc[-1] / worth.iloc[-1].sum()
    return pd.concat(gains), pd.DataFrame(ends).T


@pytest.mark.parametrize("study", ["baseline", "bounded", "production", "active_share"])
@pytest.mark.slow
def test_the_path_is_the_expected_one(real, study):
    expected = pd.read_csv(real / "expected" / "net_zero_path.csv").query("study_id == @study")
    ours = path(real, study)
    assert ours["status"].tolist() == expected["status"].tolist()
    for column in expected.columns[3:]:
        is_given = expected[column].notna().to_numpy()
        tolerance = 1e-2 if column in ("active_share", "realised_intensity") else 1e-4
        np.testing.assert_allclose(ours[column][is_given], expected[column][is_given], tolerance)


def test_countries_with_a_short_history_are_held_at_benchmark_and_reported(root):
    held = query(root, "FROM net_zero_weights WHERE study_id = 'baseline' AND is_held_at_benchmark")
    assert held.groupby("country")["rebalance_date"].max().dt.year.to_dict() == {
        "CHN": 2018,
        "IDN": 2016,
        "IND": 2015,
    }
    assert held["weight"].tolist() == held["benchmark_weight"].tolist()
    assert "CHN, IDN, IND held at benchmark" in path(root, "baseline")["reason"].iloc[0]


@pytest.mark.parametrize("series", ["hedged", "unhedged"])
def test_ex_post_figures_are_those_of_buying_and_holding(root, returns, series):
    (own, ends), (other, _) = (
        bought_and_held(weights(root, "baseline", column), returns[series])
        for column in ("weight", "benchmark_weight")
    )
    ours = query(root, "FROM net_zero_returns WHERE study_id = 'baseline'")
    np.testing.assert_allclose(ours[f"{series}_return"], own, atol=1e-12)
    np.testing.assert_allclose(ours[f"benchmark_{series}_return"], other, atol=1e-12)
    row = query(
        root, "FROM net_zero_summary WHERE study_id = 'baseline' AND portfolio = 'net_zero'"
    ).iloc[0]
    assert row[f"{series}_return"] == approx((1 + own).prod() ** (1 / 6) - 1)
    assert row[f"{series}_volatility"] == approx(own.std() * 12**0.5)
    assert row[f"{series}_tracking_error"] == approx((12 * ((own - other) ** 2).mean()) ** 0.5)
    if series == "hedged":
        before = pd.concat([weights(root, "baseline", "benchmark_weight")[:1], ends[:-1]])
        traded = (weights(root, "baseline") - before).abs().sum(axis=1) / 2
        np.testing.assert_allclose(path(root, "baseline")["turnover"], traded)


def test_the_summarys_carbon_figures(root):
    rows = query(root, "FROM net_zero_summary WHERE study_id = 'baseline'").set_index("portfolio")
    last, row = weights(root, "baseline").iloc[-1], rows.loc["net_zero"]
    emissions, output = (
        table(root, "country_facts", c, "year").loc[2021] for c in ("consumption_mt", "gdp_ppp_usd")
    )
    per_head = 1e6 * emissions / table(root, "country_facts", "population", "year").loc[2021]
    first = weights(root, "baseline", "benchmark_weight") * weights(root, "baseline", "intensity")
    assert row["intensity_change"] == approx((last * per_head).sum() / first.iloc[0].sum() - 1)
    assert row["financed_emissions"] == approx((1e6 * last / output * emissions * 1e6).sum())
    assert row["advanced_weight"] == approx(weights(root, "baseline")[ADVANCED].sum(axis=1).mean())
    assert row["rating_score"] == approx(rows.loc["benchmark", "rating_score"])
    assert set(rows["status"]) == {"ok"}


def test_the_target_falls_by_the_cut_each_year_from_the_first_benchmark(root):
    shares, intensities = (weights(root, "baseline", c) for c in ("benchmark_weight", "intensity"))
    targets = (shares * intensities).iloc[0].sum() * 0.925 ** np.arange(1, 7)
    np.testing.assert_allclose(path(root, "baseline")["target_intensity"], targets)
    np.testing.assert_allclose((weights(root, "baseline") * intensities).sum(axis=1), targets, 1e-6)


def test_several_cuts_the_frontier_and_the_shadow_price(root):
    less, middle, more = (path(root, "several", cut) for cut in (7.49, 7.5, 7.51))
    np.testing.assert_allclose(middle["tracking_error"], path(root, "baseline")["tracking_error"])
    slope = (more["tracking_error"] - less["tracking_error"]) / (
        less["intensity"] - more["intensity"]
    )
    np.testing.assert_allclose(middle["shadow_price"], slope, rtol=1e-3)
    assert middle["binding_constraints"].str.startswith("carbon; rating").all()
    # With no cut to make, the benchmark is the answer, and no constraint on carbon binds.
    assert path(root, "several", 0)[["tracking_error", "shadow_price"]].abs().max(axis=None) == 0
    frontier = query(root, "FROM net_zero_frontier WHERE study_id = 'baseline' AND status = 'met'")
    assert (frontier.groupby("rebalance_date")["tracking_error"].diff().dropna() >= 0).all()


def test_a_looser_rating_rule_never_costs_more(root):
    equal, no_worse, free = (
        path(root, name)["tracking_error"] for name in ("baseline", "no_worse", "free")
    )
    assert (free <= no_worse + 1e-9).all() and (no_worse <= equal + 1e-9).all()
    assert (free < 0.99 * equal).any()
    ratings = table(root, "country_facts", "rating_score", "year").loc[2015:2020].to_numpy()
    gaps = weights(root, "no_worse") - weights(root, "no_worse", "benchmark_weight")
    assert (gaps * ratings).sum(axis=1).max() < 1e-6


@pytest.mark.parametrize("estimator", ["exponential", "ledoit_wolf"])
def test_the_other_covariances(root, returns, estimator):
    from sklearn.covariance import LedoitWolf

    window = returns["hedged"]["2016":"2020"]
    if estimator == "exponential":
        covariance = window.ewm(halflife=24).cov().loc["2020-12-31"].to_numpy()
    else:
        covariance = LedoitWolf().fit(window).covariance_
    gaps = (weights(root, estimator) - weights(root, estimator, "benchmark_weight")).iloc[-1]
    assert path(root, estimator)["tracking_error"].iloc[-1] == approx(
        (12 * gaps @ covariance @ gaps) ** 0.5
    )


@pytest.mark.slow
def test_the_currency_moves_of_2008_and_2020_are_not_taken_for_slips(real):
    assert slip_warnings(real) == []


@pytest.mark.slow
def test_the_real_cut_in_intensity(real):
    sql = "SELECT intensity_change FROM net_zero_summary WHERE study_id = ? AND portfolio = ?"
    assert values(real, sql, "baseline", "net_zero") == [approx(8.575348 / 12.67206 - 1, abs=1e-4)]


def test_the_data_lag(root):
    per_head = (
        1e6
        * table(root, "country_facts", "consumption_mt", "year")
        / table(root, "country_facts", "population", "year")
    )
    np.testing.assert_allclose(weights(root, "lagged", "intensity")[1:], per_head.loc[2014:2018])
    realised = (weights(root, "lagged") * per_head.loc[2016:2021].to_numpy()).sum(axis=1)
    np.testing.assert_allclose(path(root, "lagged")["realised_intensity"], realised)


def test_fff_is_skfolios_hierarchical_risk_parity(root, returns):
    ours = hrp_weights(root, "FFF")
    assert ours.shape == (6, 13)
    for day, found in ours.iterrows():
        window = returns["hedged"].loc[:day, ADVANCED].tail(60)
        theirs = HierarchicalRiskParity(risk_measure=RiskMeasure.CVAR).fit(window).weights_
        np.testing.assert_allclose(found, theirs, atol=1e-10)


@pytest.mark.parametrize("configuration", ["FFF", "FCF", "CCC"])
def test_the_historical_test_is_what_followed(root, returns, configuration):
    held = hrp_weights(root, configuration)
    financial, _ = bought_and_held(held, returns["hedged"])
    changes = table(root, "country_facts", "production_mt", "year").pct_change()
    carbon = (held * -changes.loc[2016:2021, ADVANCED].to_numpy()).sum(axis=1)
    sql = "FROM carbon_hrp_summary WHERE study_id = 'carbon' AND configuration = ? AND test = ?"
    row = query(root, sql, configuration, "historical").iloc[0]
    assert row["financial_mean"] == approx(12 * financial.mean())
    assert row["financial_shortfall"] == approx(cvar(financial.to_numpy()))
    assert (row["carbon_mean"], row["carbon_shortfall"]) == approx((carbon.mean(), -carbon.min()))


def test_every_configuration_has_both_tests_and_late_countries_join_when_they_can(root):
    rows = query(
        root, "SELECT * EXCLUDE (reason) FROM carbon_hrp_summary WHERE study_id = 'carbon'"
    )
    assert len(rows) == 18 and rows.notna().all(axis=None)
    assert rows["financial_shortfall"].nunique() == 18
    everyone = hrp_weights(root, "CCC", "carbon_all")
    assert everyone["CHN"].first_valid_index().year == 2019
    np.testing.assert_allclose(everyone.sum(axis=1), 1)
    assert any(
        "CHN is left out" in text for text in values(root, "SELECT message FROM data_quality")
    )


def test_removing_later_data_changes_no_earlier_weight(synthetic, earlier):
    for name in ("net_zero_weights", "carbon_hrp_weights"):
        assert_same_rows(synthetic, earlier, f"FROM {name} WHERE rebalance_date <= '2017-12-31'")
        days = f"SELECT DISTINCT rebalance_date::TEXT FROM {name} WHERE year(rebalance_date) = 2018"
        assert (values(earlier, days), values(synthetic, days)) == (["2018-05-31"], ["2018-12-31"])
    rows = path(earlier, "baseline")
    assert rows["status"].tolist() == ["met"] * 4 + ["no_data"] * 2
    assert rows["reason"].iloc[-1] == "the returns end on 2018-05-31"
    assert (
        rows["target_intensity"].tolist()
        == path(synthetic, "baseline")["target_intensity"].tolist()
    )


def test_a_past_day_knows_nothing_of_its_own_years_facts_and_says_so(earlier):
    facts = {
        name: table(earlier, "country_facts", name, "year").loc[2017]
        for name in ("rating_score", "consumption_mt", "population")
    }
    ratings, intensities = (weights(earlier, "baseline", c) for c in ("rating_score", "intensity"))
    np.testing.assert_allclose(ratings.iloc[-1], facts["rating_score"])
    np.testing.assert_allclose(
        intensities.iloc[-1], 1e6 * facts["consumption_mt"] / facts["population"]
    )
    for words in (
        "the ratings of 2017 are used for all countries",
        "the emissions of 2017 are used",
        "weights of 2017-12-31 stand for those of 2018-05-31",
    ):
        assert words in said(earlier, "baseline")
