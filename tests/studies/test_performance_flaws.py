"""The performance study on copies of one market, which differ only in real data's flaws."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

from support.browser import Document, number, report_of, shown
from support.workspaces import bond, built, flat_prices, loaded, query, values, write

DAYS = pd.bdate_range("2017-12-29", "2022-01-31")
BONDS, SKILL, RATE_GAP_PCT = 20, 0.06, 2.9
YOUNG = "2020-12-31"


def rulebook(desk, currency="EUR", start="2017-12-29"):
    return f"""base_currency = "{currency}"\nbase_date = {start}
        eligibility.max_price_age_days = 60\neligibility.include.desk = ["{desk}"]"""


def study(index, *benchmarks, rate="EUR_3M", series="hedged"):
    return f"""kind = "performance"\nindex = "{index}"\nbenchmarks = {list(benchmarks)}
        risk_free_rate = "{rate}"\nseries = "{series}"\nbootstrap_draws = 99"""


def bonds_and_prices(rng):
    """Each desk has the same bonds at the same true prices. Only `skilled` earns more."""
    market = rng.normal(0, 0.005, len(DAYS))
    own = rng.normal(0, 0.001, (BONDS, len(DAYS)))
    true = 50 * np.cumprod(1 + market - market.mean() + 0.10 / 252 + own, axis=1)
    bonds, prices = [], []
    for desk in ("daily", "thin", "skilled", "fridays", "dollars"):
        for n, path in enumerate(true):
            terms = {"coupon_type": "zero", "coupon_pct": None, "issue_date": "2017-06-15"}
            currency = "USD" if desk == "dollars" else "EUR"
            bonds.append(bond(f"{desk}{n}", desk=desk, currency=currency, **terms))
            sometimes = rng.random(len(DAYS)) < 0.3
            printed = {"thin": sometimes, "skilled": sometimes, "fridays": DAYS.weekday == 4}
            gain = np.exp((desk == "skilled") * SKILL / 252 * np.arange(len(DAYS)))
            rows = pd.DataFrame({"price_date": DAYS, "bond_id": f"{desk}{n}", "price": path * gain})
            prices.append(rows[printed.get(desk, True) | (DAYS[0] == DAYS)])
    return {"bonds": bonds, "prices": pd.concat(prices)}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    rng = np.random.default_rng(1)
    tables = bonds_and_prices(rng)
    rates = pd.concat(
        pd.DataFrame({"rate_date": DAYS, "rate_name": name, "rate_pct": rate}).assign(**more)
        for name, rate, more in (
            ("EUR_3M", 1, {"currency": "EUR", "tenor_months": 3}),
            ("BILL", 1 + RATE_GAP_PCT, {"currency": "USD", "tenor_months": 3}),
            ("SOFR", 1 + RATE_GAP_PCT, {}),
        )
    )
    spot = 1.1 * np.cumprod(1 + rng.normal(0, 0.003, len(DAYS)))
    fx = pd.DataFrame({"rate_date": DAYS, "base_currency": "EUR", "quote_currency": "USD"})
    # A series of the same market, whose publisher stops and repeats its last level.
    levels = (
        tables["prices"].query("bond_id.str.startswith('daily')").groupby("price_date")["price"]
    )
    stopped = levels.mean().where(DAYS < "2020-07-01").ffill().rename("level")
    tables["benchmarks"] = stopped.rename_axis("level_date").reset_index().assign(series_id="ends")
    indices = {desk: rulebook(desk) for desk in ("daily", "thin", "skilled", "fridays", "dollars")}
    indices |= {"in_usd": rulebook("daily", "USD"), "young": rulebook("daily", start=YOUNG)}
    wealth = 'kind = "wealth"\ngreen = "young"\nfossil = "young"\nthird = "young"\npaths = 0\n'
    studies = {
        **{desk: study(desk, "daily") for desk in ("thin", "skilled", "fridays")},
        "daily": study("daily", "thin", "dollars"),
        "stopped": study("daily", "ends"),
        "two_bases": study("in_usd", "daily", rate="BILL"),
        "stated_rate": study("daily", "dollars", rate="BILL"),
        "named_rate": study("daily", "dollars", rate="SOFR"),
        "local_bonds": study("daily", "dollars", series="local"),
        "local_rate": study("dollars", "dollars", series="local"),
        "local_sound": study("in_usd", "young", series="local"),
        "wealth": wealth + 'risk_free_rate = "BILL"',
    }
    folder = tmp_path_factory.mktemp("flaws")
    return built(
        write(folder, indices, studies, rates=rates, fx_rates=fx.assign(spot=spot), **tables)
    )


@pytest.fixture(scope="module")
def pages(root, tmp_path_factory):
    site = report_of(root, tmp_path_factory.mktemp("site"))
    return {path.stem: Document(path) for path in (site / "studies").iterdir()}


def summary(root, study_id, benchmark="daily", period="all"):
    sql = "FROM performance_summary WHERE (study_id, benchmark, period) = (?, ?, ?)"
    return query(root, sql, study_id, benchmark, period).iloc[0]


def returns(root, study_id):
    sql = "FROM performance_returns WHERE study_id = ? AND benchmark = 'daily' ORDER BY level_date"
    return query(root, sql, study_id).set_index("level_date")


def warnings(root, study_id):
    sql = "SELECT message FROM data_quality WHERE starts_with(message, ?)"
    return " ".join(values(root, sql, f"studies/{study_id}.toml"))


def test_a_thinly_priced_copy_is_flagged_and_has_no_alpha(root):
    row = summary(root, "thin")
    assert row["beta"] < 0.4 and row["alpha_p_value"] < 0.05
    assert row["sharpe_ratio"] > 2 * row["benchmark_sharpe_ratio"]
    assert row["status"] == "partial" and "autocorrelation" in row["reason"]
    # Printing on 30% of days leaves 70% of a move for later. Which bonds print adds noise.
    smooth = 0.3 / (2 - 0.3)
    expected = 0.7 * smooth / (smooth + (1 - smooth) / BONDS)
    assert row["autocorrelation"] == approx(expected, abs=3 / len(DAYS) ** 0.5)
    assert row["summed_beta"] == approx(1, abs=0.05)
    assert abs(row["summed_alpha"]) < 0.005 and row["summed_alpha_p_value"] > 0.05
    assert row["adjusted_sharpe_ratio"] == approx(row["benchmark_sharpe_ratio"], rel=0.15)
    assert row["benchmark_adjusted_sharpe_ratio"] == approx(row["benchmark_sharpe_ratio"])
    assert any(
        "Study thin, against daily" in m for m in values(root, "SELECT message FROM data_quality")
    )


def test_a_benchmark_that_stops_moving_gives_no_finding(root, pages):
    row = summary(root, "stopped", "ends")
    assert row["unmoved_days"] == (DAYS >= "2020-07-01").sum()
    assert row["status"] == "partial" and "the benchmark's level does not move" in row["reason"]
    assert summary(root, "stopped", "ends", "2019")["unmoved_days"] == 0
    assert "so there is no alpha to go by" in pages["stopped"].text


def test_a_planted_alpha_is_still_found_in_thin_prices(root):
    row = summary(root, "skilled")
    assert row["summed_alpha"] == approx(SKILL, abs=0.005)
    assert row["summed_alpha_p_value"] < 0.001


@pytest.mark.parametrize(("study_id", "benchmark"), [("fridays", "daily"), ("daily", "thin")])
def test_prices_of_once_a_week_and_a_thin_benchmark_are_flagged_too(root, study_id, benchmark):
    for period in ("all", "2019"):
        row = summary(root, study_id, benchmark, period)
        assert row["status"] == "partial" and row["is_autocorrelated"]
        assert abs(row["autocorrelation"]) < 0.15
    assert summary(root, study_id, benchmark)["summed_beta"] == approx(1, abs=0.1)


def test_the_summed_and_weekly_figures_agree_with_pandas_and_statsmodels(root):
    row, days = summary(root, "thin"), returns(root, "thin")
    own, market = (
        (days[f"{side}_return"] - days["risk_free_return"])[1:] for side in ("index", "benchmark")
    )
    shifts = range(-row["summed_leads"], row["summed_lags"] + 1)
    nearby = pd.concat({n: market.shift(n, fill_value=market.mean()) for n in shifts}, axis=1)
    slopes = sm.OLS(own, sm.add_constant(nearby)).fit().params
    fridays = days[days.index.weekday == 4].assign(
        cash=(1 + days["risk_free_return"][1:]).cumprod()
    )
    weeks = fridays[["index_level", "benchmark_level", "cash"]].fillna(1).pct_change()[1:]
    index, other, cash = (weeks[name] for name in weeks)
    expected = {
        "autocorrelation": sm.tsa.acf(days["index_return"][1:])[1],
        "summed_alpha": 252 * slopes["const"],
        "summed_beta": slopes.drop("const").sum(),
        "weeks": len(weeks),
        "weekly_volatility": 52**0.5 * index.std(),
        "weekly_sharpe_ratio": 52**0.5 * (index - cash).mean() / index.std(),
        "benchmark_weekly_sharpe_ratio": 52**0.5 * (other - cash).mean() / other.std(),
        "weekly_tracking_error": 52**0.5 * (index - other).std(),
        "weekly_beta": np.polyfit(other - cash, index - cash, 1)[0],
    }
    assert row[list(expected)].to_dict() == approx(expected, rel=1e-7)


def test_the_same_bonds_hedged_to_two_currencies_are_not_ok(root):
    row = summary(root, "two_bases")
    assert row["alpha"] == approx(RATE_GAP_PCT / 100, abs=0.003)
    sql = "SELECT DISTINCT status FROM performance_summary WHERE study_id = 'two_bases'"
    assert values(root, sql) == ["partial"]
    assert "in USD and the benchmark's in EUR" in row["reason"]


@pytest.mark.parametrize(
    ("study_id", "benchmark", "words"),
    [
        ("stated_rate", "dollars", "BILL is a rate in USD"),
        ("named_rate", "dollars", "SOFR is a rate in USD"),
        ("local_rate", "dollars", "EUR_3M is a rate in EUR"),
    ],
)
def test_a_rate_of_another_currency_is_warned_of_and_not_ok(root, study_id, benchmark, words):
    row = summary(root, study_id, benchmark)
    assert words in warnings(root, study_id)
    assert row["status"] == "partial" and words in row["reason"]


def test_local_returns_are_in_their_bonds_currency_whatever_the_base(root):
    assert "in EUR and the benchmark's in USD" in summary(root, "local_bonds", "dollars")["reason"]
    assert not summary(root, "local_sound", "young")["mixes_currencies"]
    assert warnings(root, "local_sound") == warnings(root, "daily") == ""


def test_a_year_of_21_days_is_not_ok_and_a_whole_one_is(root):
    short, whole = (summary(root, "daily", "dollars", year) for year in ("2022", "2021"))
    assert (short["observations"], short["status"]) == (21, "partial")
    assert "under a year" in short["reason"]
    assert (whole["status"], whole["reason"]) == ("ok", None)


def test_growth_is_annualised_by_calendar_time(root):
    for year in ("2018", "2019", "2020", "2021"):
        row = summary(root, "daily", "dollars", year)
        assert row["cagr"] == approx(row["cumulative_return"], rel=1e-12)
        assert row["benchmark_cagr"] == approx(row["benchmark_cumulative_return"], rel=1e-12)
    row, years = summary(root, "daily", "dollars"), (DAYS[-1] - DAYS[0]).days / 365.25
    assert (1 + row["cagr"]) ** years == approx(1 + row["cumulative_return"], rel=1e-12)


def test_a_wealth_study_of_a_young_index_gets_a_reason_its_frontier_and_the_rates_warning(root):
    assert set(values(root, "SELECT status FROM wealth_paths")) == {"no_data"}
    assert "for 2 months" in values(root, "SELECT reason FROM wealth_paths")[0]
    assert set(values(root, "SELECT months FROM two_asset_frontier")) == {13}
    assert "BILL is a rate in USD" in warnings(root, "wealth")


def test_the_pages_lead_with_the_sound_figures(root, pages):
    thin, skilled = summary(root, "thin"), summary(root, "skilled")
    assert f"a beta of {thin['summed_beta']:.2f} and no clear alpha" in pages["thin"].text
    assert f"Daily figures give a Sharpe ratio of {thin['sharpe_ratio']:.2f}" in pages["thin"].text
    assert "of the prices are carried" in pages["thin"].text
    assert f"and an alpha of {skilled['summed_alpha']:.2%} a year" in pages["skilled"].text
    row = pages["thin"]["Allowing for autocorrelation"]["Whole period"]
    assert number(row["Summed beta"]) == shown(thin["summed_beta"])
    assert "mixed currencies leave no alpha" in pages["two_bases"].text
    assert "There is no result" in pages["wealth"].text


def test_a_factor_studys_rate_is_held_against_the_bonds_that_its_universe_admits(tmp_path):
    top = 'base_currency = "EUR"\nbase_date = 2024-01-31\n'
    indices = {
        "all": top + 'breakdowns = ["currency"]',
        "abroad": top + 'eligibility.exclude.currency = ["EUR"]',
    }
    universes = {"a": "all", "b": "abroad", "c": "all/currency/USD", "d": "all/currency/EUR"}
    factors = 'kind = "factors"\nrisk_free_rate = "EURIBOR_3M"\nuniverse = '
    studies = {name: f'{factors}"{index}"' for name, index in universes.items()}
    studies["e"] = factors + '"abroad"\nseries = "hedged"'
    rates = [{"rate_date": "2024-01-31", "rate_name": "EURIBOR_3M", "rate_pct": 3}]
    bonds = [bond("A"), bond("B", currency="USD")]
    write(tmp_path, indices, studies, bonds=bonds, prices=flat_prices("AB"), rates=rates)
    found = loaded(tmp_path, "input_warnings")
    warned = found[found["message"].str.contains("EURIBOR_3M is a rate in EUR")]
    assert list(warned["file"]) == ["studies/b.toml", "studies/c.toml"]
