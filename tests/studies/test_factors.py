"""The factor study on a planted market, against pandas and statsmodels."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy.optimize import minimize

from bondloom.quant.blend import highest_sharpe, two_asset_tangency
from bondloom.quant.regression import value_residuals
from bondloom.quant.types import UndefinedError
from support import planted
from support.factor_markets import EARLIER, LOOKBACK, SKIP, earlier_workspace, later_workspace
from support.planted import CALLED, DAYS, DEFAULTED, accrued
from support.workspaces import assert_same_rows, query, values

CASH = 0.0208 / 52
FRIDAYS = DAYS[DAYS.dayofweek == 4]
OWN = "study_id = 'f'"


@pytest.fixture(scope="module")
def market():
    return planted.planted_market()


@pytest.fixture(scope="module")
def earlier(built_once):
    return earlier_workspace(built_once)


@pytest.fixture(scope="module")
def root(built_once):
    return later_workspace(built_once)


def wide(root, column, source, where=OWN):
    rows = query(root, f"SELECT week_end, bond_id, {column} AS x FROM {source} WHERE {where}")
    return rows.pivot(index="week_end", columns="bond_id", values="x").reindex(FRIDAYS)


def same(found, expected, tolerance=1e-10):
    found = found.reindex(columns=expected.columns)
    np.testing.assert_allclose(found, expected, atol=tolerance, rtol=0)


@pytest.fixture(scope="module")
def dirty(market):
    coupons, mids = market.terms["coupon_pct"], market.mids.loc[FRIDAYS]
    prices = mids + np.outer(accrued(1, FRIDAYS), coupons)
    prices.loc[planted.DEFAULT_DAY :, DEFAULTED] = 40
    return prices


@pytest.fixture(scope="module")
def returns(market, dirty):
    coupons, worth = market.terms["coupon_pct"], dirty.copy()
    worth.loc["2023-06-16"] += coupons
    worth.loc["2023-11-17", CALLED] = 101 + accrued(coupons[CALLED], planted.CALL_DAY)
    return worth / dirty.shift() - 1


def test_weekly_returns_have_coupons_calls_and_defaults(root, returns):
    same(wide(root, "total_return", "bond_weekly"), returns)
    same(wide(root, "excess_return", "bond_weekly"), returns - CASH)
    assert returns.loc["2023-10-13", DEFAULTED] < -0.55


def test_a_hedge_leaves_currency_risk_only_on_the_weeks_gain(root, market, returns):
    spot = market.tables["fx_rates"].set_index("rate_date")["spot"][FRIDAYS]
    days_in_month = pd.Series((FRIDAYS + pd.DateOffset(months=1) - FRIDAYS).days, FRIDAYS).shift()
    expected = returns.mul(spot / spot.shift(), axis=0).add(0.002 * 7 / days_in_month, axis=0)
    same(wide(root, "total_return", "bond_weekly", "study_id = 'hedged'"), expected)


def test_the_seven_signals(root, market, returns):
    friday = pd.Timestamp("2024-01-12")
    analytics = "(SELECT price_date AS week_end, * FROM bond_analytics)"
    yields, spreads = (wide(root, name, analytics, "true") for name in ("yield_pct", "g_spread_bp"))
    yields, past = yields.loc[:friday], returns.loc[:friday]
    now = market.terms.drop([DEFAULTED, CALLED]).sort_values(["maturity_date", "bond_id"])
    now["years"] = planted.years_30e(friday, pd.DatetimeIndex(now["maturity_date"]))
    now["rating"] = [12 if int(name[1:]) >= 34 else int(name[1:]) % 4 for name in now["issuer"]]
    now["scaled"] = spreads.loc[friday] / 1e4 / past.tail(LOOKBACK).std()
    carry = {}
    for _, bonds in now.groupby("issuer"):
        slope, near, far = max(
            ((yields[far].iloc[-1] - yields[near].iloc[-1]) / gap, near, far)
            for near, far in combinations(bonds.index, 2)
            if (gap := now.loc[far, "years"] - now.loc[near, "years"]) > 0
        )
        carry |= {near: -slope / 2, far: slope / 2}
    shortest = now.drop_duplicates("issuer").index
    momentum = past[shortest].shift(SKIP + 1).tail(LOOKBACK).mean()
    deviation = past[shortest].shift().tail(LOOKBACK).std()
    expected = {
        "C1": pd.Series(carry),
        "C2": (yields.loc[friday] - yields.shift().tail(LOOKBACK).mean())[shortest],
        "V1": smf.ols("scaled ~ C(rating) + years", now).fit().resid,
        "M1": momentum,
        "M2": momentum - momentum.median(),
        "Q1": deviation.mean() - deviation,
        "Q2": np.where(now["rating"] > 10, -1, 1) / now["years"],
    }
    for factor, signals in expected.items():
        found = wide(root, "signal", "factor_signals", f"{OWN} AND factor = '{factor}'").loc[friday]
        assert found.dropna().to_dict() == approx(signals.to_dict(), abs=1e-9), factor


@pytest.mark.parametrize("factor", ["C1", "V1", "M2", "Q2"])
@pytest.mark.parametrize("weeks", [1, 4])
@pytest.mark.parametrize("side", ["long_short", "long_only"])
def test_weights_returns_and_costs(root, returns, dirty, factor, weeks, side):
    which = f"{OWN} AND factor = '{factor}'"
    signals = wide(root, "signal", "factor_signals", which).reindex(columns=returns.columns)
    ranks = [(sign * signals).where(sign * signals > 0).rank(axis=1) for sign in (1, -1)]
    long, short = (each.div(each.sum(axis=1), axis=0) for each in ranks)
    is_formed = long.notna().any(axis=1) & (short.notna().any(axis=1) | (side == "long_only"))
    legs = []
    for cohorts in (long, short):
        leg = cohorts.fillna(0)[is_formed].reindex(FRIDAYS).rolling(weeks, min_periods=1).mean()
        leg.loc[planted.DEFAULT_DAY :, DEFAULTED] *= 0
        legs.append(leg.div(leg.sum(axis=1), axis=0))
    weights = legs[0] - legs[1] if side == "long_short" else legs[0]
    which += f" AND holding_weeks = {weeks}"
    table = "factor_weights" if side == "long_short" else "factor_long_weights"
    found = wide(root, "weight", table, which).reindex(columns=weights.columns)
    same(found.fillna(0), weights.fillna(0))

    total = returns.fillna(CASH)
    gains = (weights.shift() * (total - CASH)).sum(axis=1, min_count=1)
    drifted = (weights.shift() * (1 + total)).div(1 + CASH + gains, axis=0).fillna(0)
    trades = (weights - drifted).abs().where(dirty.notna())
    net = gains - (trades * planted.HALF_SPREAD / dirty).sum(axis=1).shift()
    net["2024-02-09"] = np.nan
    turnover = trades.sum(axis=1, min_count=1).shift()
    expected = pd.DataFrame({"excess_return": gains, "net_return": net, "turnover": turnover})
    found = query(root, f"FROM factor_returns WHERE {which} AND side = '{side}'")
    same(found.set_index("week_end").reindex(FRIDAYS), expected)


def test_each_leg_sums_to_one_and_a_default_is_held_until_it_happens(root):
    legs = f"SELECT sum(long_weight), sum(short_weight) FROM factor_weights WHERE {OWN} GROUP BY "
    found = query(root, legs + "factor, holding_weeks, week_end").to_numpy()
    assert found == approx(np.tile([1, -1], (len(found), 1)))
    held = "SELECT weight FROM factor_weights WHERE week_end = '2023-10-06' AND factor = 'Q2'"
    assert min(values(root, held + " AND bond_id = ?", DEFAULTED)) > 0


@pytest.mark.parametrize(
    ("factor", "week", "status", "words"),
    [
        ("Q2", "2023-07-07", "no_portfolio", "the short leg is empty"),
        ("V1", "2023-04-28", "no_portfolio", "no bond has a signal"),
        ("M1", "2024-02-09", "partial", "no bid and ask"),
    ],
)
def test_a_gap_is_reported_and_not_filled(root, factor, week, status, words):
    rows = f"FROM factor_returns WHERE {OWN} AND holding_weeks = 1 AND side = 'long_short'"
    row = query(root, rows + " AND factor = ? AND week_end = ?", factor, week).iloc[0]
    assert row["status"] == status and words in row["reason"] and np.isnan(row["net_return"])
    warnings = " ".join(values(root, "SELECT message FROM data_quality WHERE message ^@ 'Study f'"))
    assert words in warnings and "for want of a G-spread" in warnings


def test_later_data_changes_no_earlier_row(root, earlier):
    tables = "bond_weekly factor_signals factor_weights factor_returns factor_blend_weights"
    for table in [*tables.split(), "factor_blend_returns"]:
        rows = f"FROM {table} WHERE week_end <= '{EARLIER}' ORDER BY ALL"
        assert len(query(earlier, rows)) > 20
        # A solver weights the blends. The order of a sum can tip a signal's 12th and last decimal.
        if tolerance := 1e-7 * ("blend" in table) + 1.5e-12 * ("signals" in table):
            found = [query(each, rows) for each in (root, earlier)]
            pd.testing.assert_frame_equal(*found, rtol=0, atol=tolerance)
        else:
            assert_same_rows(root, earlier, rows)


def test_the_planted_value_effect_is_recovered(root, market):
    which = f"{OWN} AND factor = 'V1' AND holding_weeks = 1"
    weights = wide(root, "weight", "factor_weights", which).dropna(how="all").iloc[:-1]
    fading = (planted.PERSISTENCE**5 - 1) * market.mispricing
    expected = (
        52 * (weights * (fading + market.terms["fair_pct"] / 5200)).sum(axis=1)[weights.index]
    )
    summary = f"FROM factor_summary WHERE {which} AND side = 'long_short' AND costs = 'gross'"
    row = query(root, summary).iloc[0]
    error = row["volatility"] * (52 / row["weeks"]) ** 0.5
    assert abs(row["mean_return"] - expected.mean()) < 1.96 * error
    assert row["alpha"] > 0 and row["alpha_nw_p_value"] < 0.01


def test_the_summary_and_correlations_agree_with_statsmodels_and_pandas(root):
    which = f"{OWN} AND holding_weeks = 4 AND side = 'long_short'"
    weeks = query(root, f"FROM factor_returns WHERE {which}")
    own = weeks[weeks["factor"] == "M1"].dropna(subset="net_return")
    row = query(
        root, f"FROM factor_summary WHERE {which} AND factor = 'M1' AND costs = 'net'"
    ).iloc[0]
    model = smf.ols("net_return ~ market_excess_return", own)
    plain, robust = model.fit(), model.fit(cov_type="HAC", cov_kwds={"maxlags": 3})
    for suffix, expected in (
        ("", plain.params),
        ("_std_error", plain.bse),
        ("_nw_std_error", robust.bse),
    ):
        assert [row["alpha" + suffix] / 52, row["beta" + suffix]] == approx(list(expected))
    assert row["sharpe_ratio"] == approx(
        52**0.5 * own["net_return"].mean() / own["net_return"].std()
    )
    levels = query(root, "FROM index_levels WHERE index_id = 'all'").set_index("level_date")
    index_returns = levels["local_level"][FRIDAYS].pct_change()[own["week_end"]]
    assert list(own["market_excess_return"]) == approx(list(index_returns - CASH))
    found = query(root, f"FROM factor_correlations WHERE {which}")
    expected = weeks.pivot(index="week_end", columns="factor", values="excess_return").corr()
    same(found.pivot(index="factor", columns="other_factor", values="correlation"), expected)


def test_a_blend_earns_its_factors_returns(root):
    found = query(
        root,
        """SELECT sum(weight), sum(weight * parts.excess_return) - whole.excess_return
           FROM factor_blend_weights AS mix
           JOIN factor_returns AS parts USING (study_id, factor, holding_weeks)
           JOIN factor_blend_returns AS whole USING (study_id, blend, holding_weeks)
           WHERE parts.week_end = mix.week_end + 7 AND whole.week_end = parts.week_end
             AND side = 'long_short' AND study_id IN ('f', 'hedged')
           GROUP BY study_id, blend, holding_weeks, mix.week_end, whole.excess_return""",
    )
    assert len(found) > 100
    assert found.to_numpy() == approx(np.tile([1, 0], (len(found), 1)))
    assert "M2" not in values(root, "SELECT factor FROM factor_blend_weights")


def test_the_best_blend_has_the_highest_sharpe_ratio_of_the_long_short_returns_so_far(root):
    own = f"{OWN} AND holding_weeks = 4"
    mix = query(root, f"FROM factor_blend_weights WHERE {own} AND blend = 'max_sharpe'").dropna(
        subset="weight"
    )
    week = mix["week_end"].iloc[len(mix) // 2]
    ours = mix[mix["week_end"] == week].set_index("factor")["weight"]
    rows = query(root, f"FROM factor_returns WHERE {own} AND side = 'long_short'")
    past = rows.pivot(index="week_end", columns="factor", values="excess_return")
    past = past.loc[:week, ours.index].dropna()
    best = minimize(
        lambda weights: -(past @ weights).mean() / (past @ weights).std(),
        np.full(len(ours), 1 / len(ours)),
        bounds=[(-1, 1)] * len(ours),
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
        tol=1e-12,
    )
    assert list(ours) == approx(list(best.x), abs=1e-4)


def test_the_rating_summary_averages_each_weeks_cross_section(root, returns):
    weeks = (returns.filter(regex="I(02|06|10|14|18|22|26|30)") - CASH).iloc[1:]
    weeks = weeks.join(returns.filter(like="I34").loc[:"2023-07-07"] - CASH)
    row = query(root, f"FROM rating_summary WHERE {OWN} AND rating = 'AA'").iloc[0]
    expected = {
        "mean": 52 * weeks.mean(axis=1).mean(),
        "p25": 52 * weeks.quantile(0.25, axis=1).mean(),
        "deviation": 52**0.5 * weeks.std(axis=1).mean(),
        "skewness": weeks.skew(axis=1).mean(),
        "kurtosis": weeks.kurt(axis=1).mean() + 3,
        "minimum": weeks.min().min(),
        "bonds": 36,
    }
    assert row[list(expected)].to_dict() == approx(expected)


def test_the_value_regression_gives_no_signal_that_the_data_cannot():
    alone = value_residuals(np.r_[1.0, 2, 4, 9], np.r_[1, 1, 1, 2], np.r_[1.0, 2, 3, 4])
    assert alone[3] == 0 and alone[:3] == approx([1 / 6, -1 / 3, 1 / 6])
    with pytest.raises(UndefinedError, match="no more bonds than terms"):
        value_residuals(np.r_[1.0, 2], np.r_[1, 1], np.r_[1.0, 2])


def sharpe(weights, means, covariance):
    return weights @ means / np.sqrt(np.einsum("...j,jk,...k", weights, covariance, weights))


@pytest.mark.parametrize(("seed", "shift"), list(product(range(6), (0.1, -3))))
def test_the_blend_beats_or_equals_a_grid_even_when_every_mix_loses(seed, shift):
    sample = np.random.default_rng(seed).normal(shift, [1, 2, 0.5, 1], (60, 4)) / 1000
    sample[:, 3] = sample[:, 0] if seed == 0 else sample[:, 3]
    moments = sample.mean(axis=0), np.cov(sample.T)
    grid = np.array(list(product(np.linspace(-1, 1, 41), repeat=3)))
    grid = np.column_stack([grid, 1 - grid.sum(axis=1)])
    weights = highest_sharpe(*moments)
    assert weights.sum() == approx(1) and np.abs(weights).max() <= 1
    assert sharpe(weights, *moments) >= sharpe(grid[np.abs(grid[:, 3]) <= 1], *moments).max() - 1e-9
    pair, shares = (moments[0][:2], moments[1][:2, :2]), np.linspace(0, 1, 1001)
    best = shares[sharpe(np.column_stack([shares, 1 - shares]), *pair).argmax()]
    assert two_asset_tangency(*pair) == approx(best, abs=1e-3)
