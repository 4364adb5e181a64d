"""The performance study, on a market where green bonds differ from others only in sector mix."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

from support.workspaces import bond, built, faults, flat_prices, query, values, write

DAYS = pd.bdate_range("2019-12-31", "2021-12-31")
# Each sector's daily drift, and its number of green and of other bonds.
SECTORS = {"Property": (4e-4, 20, 10), "Energy": (-3e-4, 2, 30), "Fish": (0.0, 4, 20)}
TOP = 'base_currency = "EUR"\nbase_date = 2019-12-31\n'
GREEN = '[eligibility.include]\nlabel = ["green"]\n'
NO_FISH = '[eligibility.exclude]\nsector = ["Fish"]\n'
STUDY = 'kind = "performance"\nindex = "green"\nrisk_free_rate = "BILL"\n'


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    rng = np.random.default_rng(5)
    market = rng.normal(3e-4, 2e-3, len(DAYS))
    bonds, prices = [], []
    for sector, (drift, green, other) in SECTORS.items():
        common = market + rng.normal(drift, 5e-4, len(DAYS))
        for number in range(green + other):
            name, label = f"{sector}{number}", "green" if number < green else None
            terms = {"coupon_type": "zero", "coupon_pct": None, "sector": sector, "label": label}
            terms["issue_date"] = "2019-06-15"
            bonds.append(bond(name, amount_issued=rng.uniform(1e8, 2e8), **terms))
            mid = 70 * np.cumprod(1 + common + rng.normal(0, 5e-4, len(DAYS)))
            half = rng.uniform(0.001, 0.005)
            quotes = {"bid": mid * (1 - half), "ask": mid * (1 + half)}
            prices.append(pd.DataFrame({"price_date": DAYS, "bond_id": name, **quotes}))
    series = pd.DataFrame({"level_date": DAYS, "level": 100 * np.cumprod(1 + market)})
    benchmarks = [
        series.assign(series_id="theirs").drop(index=[50, 51]),
        series.assign(series_id="gappy")[DAYS.weekday != 2],
        series.assign(series_id="monthly")[::21],
        series.assign(series_id="falling", level=1e4 / series["level"]),
    ]
    rates = pd.DataFrame({"rate_date": DAYS[::5], "rate_name": "BILL"})
    rates["rate_pct"] = rng.uniform(0.5, 2, len(rates))
    indices = {
        "green": TOP + GREEN,
        "shrinking": TOP + "[eligibility]\nmin_months_to_maturity = 120",
        "broad": f'{TOP}breakdowns = ["sector"]',
        "no_fish": TOP.replace("2019-12-31", "2020-03-11") + NO_FISH,
    }
    studies = {
        "main": f'{STUDY}benchmarks = ["broad", "no_fish"]\nmatch_by = "sector"\n'
        "[windows]\nspring = [2020-03-01, 2020-05-31]\n"
        "week = {start = 2020-03-02, end = 2020-03-06}\n"
        "later = [2030-01-01, 2030-12-31]",
        "odd": STUDY + 'benchmarks = ["theirs", "gappy", "monthly", "falling", "green"]',
        "late": STUDY.replace("BILL", "LATE")
        + 'benchmarks = ["broad", "shrinking"]\nmatch_by = "sector"',
        "ended": STUDY.replace("BILL", "ENDED") + 'benchmarks = ["broad/sector/Fish"]',
    }
    rates = pd.concat(
        [rates, rates[30:].assign(rate_name="LATE"), rates[:9].assign(rate_name="ENDED")]
    )
    root = write(tmp_path_factory.mktemp("performance"), indices, studies, bonds=bonds, rates=rates)
    return built(write(root, prices=pd.concat(prices), benchmarks=pd.concat(benchmarks)))


def summary(root, benchmark, period="all", study="main"):
    sql = "FROM performance_summary WHERE study_id = ? AND benchmark = ? AND period = ?"
    return query(root, sql, study, benchmark, period).iloc[0]


def levels(root):
    found = query(root, "FROM index_levels")
    return found.pivot(index="level_date", columns="index_id", values="hedged_level")


def daily_returns(root, benchmark):
    """Worked out again from the levels and the input files."""
    both = levels(root)[["green", "broad"]]
    theirs = pd.read_csv(root / "inputs" / "benchmarks.csv", parse_dates=["level_date"])
    both["theirs"] = theirs.query("series_id == 'theirs'").set_index("level_date")["level"]
    both = both[["green", benchmark]].dropna()
    rates = pd.read_csv(root / "inputs" / "rates.csv", parse_dates=["rate_date"])
    rate = rates.query("rate_name == 'BILL'").set_index("rate_date")["rate_pct"].asof(both.index)
    risk_free = rate.shift() / 100 * both.index.to_series().diff().dt.days / 360
    return both.pct_change().assign(risk_free=risk_free)[1:]


def test_the_alpha_against_the_plain_benchmark_disappears_against_the_matched_one(root):
    plain, matched = summary(root, "broad"), summary(root, "broad/matched")
    assert plain["alpha"] > 0.05
    assert plain["alpha_p_value"] < 0.001
    assert (plain["status"], matched["status"]) == ("ok", "ok")
    assert plain["summed_alpha"] == approx(plain["alpha"], rel=0.1)
    assert matched["alpha_low"] < 0 < matched["alpha_high"]
    assert abs(matched["alpha"]) < plain["alpha"] / 20
    sql = """SELECT sum(allocation) AS allocation, sum(selection) AS selection
             FROM performance_attribution
             WHERE study_id = 'main' AND benchmark = 'broad' AND period = 'all'"""
    effects = query(root, sql).iloc[0]
    assert abs(effects["selection"]) < effects["allocation"] / 20


@pytest.mark.parametrize(
    ("study", "benchmark", "period", "first", "last", "years"),
    [
        ("main", "broad", "all", "2020", "2021", 2),
        ("main", "broad", "2021", "2021", "2021", 1),
        ("main", "broad", "spring", "2020-03", "2020-05", 91 / 365.25),
        ("odd", "theirs", "all", "2020", "2021", 2),
    ],
)
def test_the_figures_agree_with_pandas_and_statsmodels(
    root, study, benchmark, period, first, last, years
):
    days, row = daily_returns(root, benchmark)[first:last], summary(root, benchmark, period, study)
    own, other, count = days["green"], days[benchmark], len(days)
    lags = int(4 * (count / 100) ** (2 / 9))
    fit = sm.OLS(own - days["risk_free"], sm.add_constant(other - days["risk_free"]))
    fit = fit.fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    sharpe = (own - days["risk_free"]).mean() / own.std()
    path = pd.concat([pd.Series([1.0]), (1 + own).cumprod()])
    expected = {
        "observations": count,
        "cumulative_return": path.iloc[-1] - 1,
        "cagr": path.iloc[-1] ** (1 / years) - 1,
        "volatility": own.std() * 252**0.5,
        "max_drawdown": (1 - path / path.cummax()).max(),
        "sharpe_ratio": sharpe * 252**0.5,
        "sharpe_ratio_high": sharpe * 252**0.5 + 1.96 * (252 * (1 + sharpe**2 / 2) / count) ** 0.5,
        "tracking_error": (own - other).std() * 252**0.5,
        "information_ratio": (own - other).mean() / (own - other).std() * 252**0.5,
        "alpha": 252 * fit.params.iloc[0],
        "alpha_std_error": 252 * fit.bse.iloc[0],
        "alpha_p_value": fit.pvalues.iloc[0],
        "beta": fit.params.iloc[1],
        "beta_std_error": fit.bse.iloc[1],
        "lags": lags,
        "r_squared": fit.rsquared,
    }
    assert row[list(expected)].to_dict() == approx(expected, rel=1e-8)


def sector_weights(root, index):
    sql = "FROM index_constituents JOIN bonds USING (bond_id) WHERE index_id = ?"
    return query(root, sql, index).pivot_table("weight", "rebalance_date", "sector", "sum")


def test_the_matched_benchmark_holds_the_sub_indices_at_the_index_weights(root):
    weights, all_levels = sector_weights(root, "green"), levels(root)
    sectors = all_levels[[f"broad/sector/{name}" for name in weights]].set_axis(
        weights.columns, axis=1
    )
    matched = query(
        root, "FROM matched_levels WHERE (study_id, benchmark) = ('main', 'broad/matched')"
    ).set_index("level_date")
    assert matched["level"].iloc[0] == approx(100)
    for start, end in zip(weights.index, weights.index[1:], strict=False):
        expected = (sectors[start:end] / sectors.loc[start]) @ weights.loc[start]
        np.testing.assert_allclose(matched["level"][start:end] / matched["level"][start], expected)
    sql = "FROM index_statistics WHERE index_id LIKE 'broad/%' AND level_date = '2019-12-31'"
    first = query(root, sql)
    risk = weights.iloc[0].to_numpy() * first["macaulay_duration"]
    assert matched["yield_pct"].iloc[0] == approx(np.average(first["yield_pct"], weights=risk))


def test_a_sector_that_the_benchmark_lacks_is_reported_and_the_rest_rescaled(root):
    (warning,) = values(root, "SELECT message FROM data_quality WHERE message LIKE 'Study main: %'")
    assert "no_fish has no Fish bonds" in warning
    matched = query(root, "FROM matched_levels WHERE benchmark = 'no_fish/matched'")
    assert matched.loc[0, ["level_date", "level"]].tolist() == [pd.Timestamp("2020-03-31"), 100]
    weights = sector_weights(root, "green").loc["2020-03-31"]
    assert matched.loc[1, "unmatched_weight"] == approx(weights["Fish"])
    growth = levels(root).loc["2020-04-01"] / levels(root).loc["2020-03-31"]
    rest = weights.drop("Fish")
    expected = np.average(growth[[f"broad/sector/{name}" for name in rest.index]], weights=rest)
    assert matched.loc[1, "level"] == approx(100 * expected)


@pytest.mark.parametrize("period", ["all", "2020", "2021"])
def test_attribution_sums_to_the_gap(root, period):
    sql = "FROM performance_attribution WHERE (study_id, benchmark, period) = ('main', 'broad', ?)"
    effects, row = query(root, sql, period), summary(root, "broad", period)
    gap = row["cumulative_return"] - row["benchmark_cumulative_return"]
    assert effects[["allocation", "selection"]].sum().sum() == approx(gap, abs=1e-12)
    # The index is heavy in the sector that rises and light in the one that falls: both gain.
    assert (effects.set_index("group_name")["allocation"][["Property", "Energy"]] > 0).all()


def test_liquidity_is_the_bonds_spreads_weighted_and_plain(root):
    bonds = query(
        root,
        """FROM (SELECT index_id, rebalance_date, bond_id, weight FROM index_constituents)
           JOIN bonds USING (bond_id) JOIN bond_analytics USING (bond_id)
           WHERE index_id = 'green' AND rebalance_date = '2019-12-31'
             AND price_date = rebalance_date""",
    )
    sql = (
        "FROM liquidity WHERE study_id = 'main' AND series = 'green' AND level_date = '2019-12-31'"
    )
    found = query(root, sql).set_index("group_name")
    for name, group in [("all", bonds), *bonds.groupby("sector")]:
        spreads = group["relative_spread_pct"]
        expected = [
            len(group),
            np.average(spreads, weights=group["weight"]),
            spreads.mean(),
            spreads.std(),
        ]
        assert found.loc[name].iloc[-4:].tolist() == approx(expected)


@pytest.mark.parametrize(
    ("study", "benchmark", "period", "status", "words", "missing"),
    [
        ("main", "broad", "week", "too_short", "5 returns", "volatility"),
        ("main", "broad", "later", "no_data", "no returns in common", "cumulative_return"),
        ("odd", "monthly", "all", "not_daily", "only 24 returns", "cagr"),
        ("odd", "falling", "all", "partial", "is not positive", "relative_sharpe_loss"),
        ("odd", "green", "all", "partial", "does not vary", "information_ratio"),
        ("late", "shrinking", "2021", "partial", "261 days one side held no bonds", "beta"),
        ("late", "broad", "2020", "partial", "LATE has no value on or before 2020-07-27", "alpha"),
    ],
)
def test_what_the_data_cannot_support_has_a_reason(
    root, study, benchmark, period, status, words, missing
):
    row = summary(root, benchmark, period, study)
    assert (row["status"], pd.isna(row[missing])) == (status, True)
    assert words in row["reason"]


@pytest.mark.parametrize(
    ("study", "benchmark", "words"),
    [
        ("odd", "gappy", "annual figures are overstated"),
        ("late", "shrinking/matched", "one side held no bonds"),
        ("ended", "broad/sector/Fish", "ENDED is stale"),
    ],
)
def test_a_doubtful_row_is_not_ok(root, study, benchmark, words):
    row = summary(root, benchmark, study=study)
    assert row["status"] == "partial"
    assert words in row["reason"]


def test_a_row_that_is_ok_lacks_nothing(root):
    rows = query(root, "SELECT * EXCLUDE (reason) FROM performance_summary WHERE status = 'ok'")
    assert len(rows) > 5
    assert rows.notna().all(axis=None)
    loss = 1 - rows["sharpe_ratio"] / rows["benchmark_sharpe_ratio"]
    np.testing.assert_allclose(rows["relative_sharpe_loss"], loss, atol=1e-9)
    modified = 1 - rows["modified_sharpe_ratio"] / rows["benchmark_modified_sharpe_ratio"]
    np.testing.assert_allclose(rows["modified_relative_sharpe_loss"], modified, atol=1e-9)


def test_bad_studies_are_refused_with_their_key(tmp_path):
    good = 'kind = "performance"\nindex = "green"\nbenchmarks = ["green"]\n'
    studies = {
        "a": (good.replace("performance", "perfomance"), "kind", "Did you mean performance?"),
        "b": (good.replace('= "green"', '= "gren"'), "index", "Did you mean green?"),
        "c": (good.replace('["green"]', '["green/sector/X"]'), "benchmarks", "is not an index"),
        "d": (good + 'risk_free_rate = "X"', "risk_free_rate", "not a rate_name"),
        "e": (good + 'match_by = "sektor"', "match_by", "Did you mean sector?"),
        "f": (good + "[windows]\nw = [2021-01-01, 2020-01-01]", "windows.w", "in that order"),
        "g": (good + "[windows]\n2020 = [2020-01-01, 2020-02-01]", "windows", "as a year"),
    }
    texts = {name: text for name, (text, _, _) in studies.items()}
    write(tmp_path, {"green": TOP}, texts, bonds=[bond()], prices=flat_prices(["A"]))
    for fault, (name, (_, key, words)) in zip(faults(tmp_path), studies.items(), strict=True):
        assert (fault.file, fault.column) == (f"studies/{name}.toml", key)
        assert words in str(fault)


def test_the_demos_green_index_is_safer_only_because_of_its_sectors(demo_workspace):
    def against(benchmark, period):
        return summary(demo_workspace, benchmark, period, "green_vs_broad")

    plain, matched = (against(name, "sell_off") for name in ("broad_hy", "broad_hy/matched"))
    assert plain["cumulative_return"] > plain["benchmark_cumulative_return"] + 0.02
    assert matched["benchmark_cumulative_return"] > plain["benchmark_cumulative_return"] + 0.02
    plain, matched = (against(name, "all") for name in ("broad_hy", "broad_hy/matched"))
    assert plain["summed_beta"] + 2 * plain["summed_beta_std_error"] < 0.9 < matched["summed_beta"]
