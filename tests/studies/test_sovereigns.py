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

from support.countries import ADVANCED, write_countries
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


@pytest.fixture(scope="module", params=["synthetic", pytest.param("real", marks=pytest.mark.slow)])
def root(request, tmp_path_factory):
    if request.param == "real":
        return request.getfixturevalue("real")
    root = write_countries(tmp_path_factory.mktemp("countries"))
    return built(write(root, studies=STUDIES | {"baseline": NET_ZERO}))


def table(root, name, values_of, index):
    rows = pd.read_csv(
        root / "inputs" / f"{name}.csv", parse_dates=[index] if index != "year" else []
    )
    return rows.pivot(index=index, columns="country", values=values_of)


@pytest.fixture(scope="module")
def returns(root):
    """Monthly returns in dollars, from pricing each coupon of last month's par bond."""
    rates, short, currency = (
        table(root, "country_yields", column, "month_end")
        for column in ("yield_pct", "short_rate_pct", "currency")
    )
    fx = pd.read_csv(root / "inputs" / "fx_rates.csv", parse_dates=["rate_date"])
    per_euro = fx.pivot(index="rate_date", columns="quote_currency", values="spot").assign(EUR=1.0)
    per_euro = per_euro.reindex(rates.index, method="ffill")
    spot = pd.DataFrame(
        {name: per_euro["USD"] / per_euro[code] for name, code in currency.iloc[-1].items()}
    )
    coupon, growth = rates.shift() / 200, 1 + rates / 200
    price = sum((coupon + (n == 20)) * growth ** (1 / 6 - n) for n in range(1, 21))
    unhedged = price * spot / spot.shift() - 1
    premium = (1 / (1 + short / 1200)).mul(1 + short["USA"] / 1200, axis=0).shift()
    hedged = unhedged + (1 + coupon) ** (1 / 6) * (premium - spot / spot.shift())
    return {"hedged": hedged, "unhedged": unhedged}


def path(root, study, cut=7.5):
    sql = "FROM net_zero_path WHERE study_id = ? AND annual_cut_pct = ?"
    return query(root, sql, study, cut).set_index("rebalance_date")


def weights(root, study, column="weight"):
    found = query(root, "FROM net_zero_weights WHERE study_id = ?", study)
    return found.pivot(index="rebalance_date", columns="country", values=column)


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


def hrp_weights(root, configuration, study="carbon"):
    found = query(
        root,
        "FROM carbon_hrp_weights WHERE study_id = ? AND configuration = ?",
        study,
        configuration,
    )
    return found.pivot(index="rebalance_date", columns="country", values="weight")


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


def test_removing_later_data_changes_no_earlier_weight(root, tmp_path):
    earlier = built(shutil.copytree(root, tmp_path / "earlier"), as_of=date(2017, 12, 31))
    for name in ("net_zero_weights", "carbon_hrp_weights"):
        assert_same_rows(root, earlier, f"FROM {name} WHERE rebalance_date <= '2017-12-31'")
        assert values(earlier, f"SELECT max(year(rebalance_date)) FROM {name}") == [2017]
    shares = "SELECT benchmark_weight FROM net_zero_weights WHERE rebalance_date <= '2017-12-31'"
    assert sorted(values(root, shares)) == sorted(values(earlier, shares))
    assert path(earlier, "baseline")["status"].tolist() == ["met"] * 3 + ["no_data"] * 3
