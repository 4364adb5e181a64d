"""The blend, the harmonics and the controller against brute force and closed forms; test sizes."""

from itertools import product, repeat

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize

from bondloom.quant.blend import highest_sharpe, two_asset_tangency
from bondloom.quant.harmonics import PUBLISHED, fit_harmonics, swing
from bondloom.quant.regression import value_residuals
from bondloom.quant.types import UndefinedError
from bondloom.studies.factors.summary import capm
from bondloom.studies.green.designs import Design
from bondloom.studies.green.regressions import fit_design
from bondloom.studies.green.settings import GreenStudy
from bondloom.studies.wealth.investor import Investor, Outlook

INVESTOR = {
    "horizon": 4,
    "discount_rate": 0.05,
    "consumption_weight": 0.7,
    "externality": 0.0,
    "green_innovation": 0.5,
    "logistic_ceiling": 1.3,
    "logistic_slope": 30,
    "adjustment_cost": 0.0,
    "green_bounds": [0, 1.2],
    "consumption_bounds": [1e-4, 5],
    "innovation_bounds": [1e-4, 5],
    "values_final_wealth": False,
}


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


@pytest.mark.parametrize(("role", "months"), list(product(PUBLISHED, (60, 120))))
def test_the_harmonic_fit_recovers_the_papers_equations_under_a_trend(role, months):
    time = np.arange(float(months))
    found = fit_harmonics(0.03 + 0.0004 * time + swing(PUBLISHED[role], time), most=4)
    assert np.array(found) == approx(np.array(PUBLISHED[role]), abs=1e-12)


@pytest.mark.parametrize("is_for_ever", [False, True])
def test_the_controller_matches_log_utilitys_closed_form(is_for_ever):
    """The best asset is held to its bound, and spending is wealth over the sum of discounts."""
    investor = Investor(**INVESTOR | {"values_final_wealth": is_for_ever})
    steps = list(investor.follow(repeat(Outlook(*np.outer([0.05, 0.02, 0, 0], np.ones(4))), 3)))
    factor, growth = np.exp(-0.05 / 12), 1 + (1.2 * 0.05 - 0.2 * 0.02) / 12
    share = (1 - factor) / (1 if is_for_ever else 1 - factor**4)
    for number, step in enumerate(steps):
        expected = [(growth * (1 - share)) ** number, 1.2, *(12 * growth * share * np.r_[0.7, 0.3])]
        assert list(step[:4]) == approx(expected, rel=1e-6)


def test_the_controller_matches_a_direct_search_with_externality_cost_and_shocks():
    bounds = {"consumption_bounds": [0.001, 0.2], "innovation_bounds": [0.001, 0.2]}
    changes = {"externality": 0.2, "adjustment_cost": 0.02, "values_final_wealth": True}
    investor = Investor(**INVESTOR | bounds | changes | {"horizon": 2})
    first = Outlook(*np.outer([0, 0.05, 0, 0], np.ones(2)))
    then = Outlook(*np.array([[0.08, 0.06], [0.01, 0.03], [0.05, 0.04], [0, 0]]))
    before, step = investor.follow(iter([first, then]))
    factor = np.exp(-0.05 / 12)

    def loss(plan):
        wealth, share, utility = 1, before.green_share, 0
        for month, (green, consumed, invested) in enumerate(plan.reshape(2, 3)):
            utility += factor**month * (
                0.7 * np.log(consumed * wealth) + 0.3 * np.log(invested * wealth)
            )
            effect = 0.2 * 0.5 * 1.3 / (1 + np.exp(-30 * invested))
            gain = (green + then.green_shock[month]) * (1 + effect) * then.green[month]
            gain += (1 - green) * (1 - effect) * then.fossil[month] - consumed - invested
            wealth, share = wealth * (1 + gain / 12 - 0.01 * (green - share) ** 2), green
        return -utility - factor**2 / (1 - factor) * np.log(wealth)

    limits = [(0, 1.2), (0.001, 0.2), (0.001, 0.2)] * 2
    found = minimize(loss, [0.5, 0.03, 0.02] * 2, method="SLSQP", bounds=limits, tol=1e-14)
    assert 0.1 < step.green_share < 1.1
    assert list(step[1:4]) == approx(found.x[:3], rel=1e-4)


def no_effect_bonds(rng, issuers=80):
    """Noisier for larger coupons, so that plain errors would be wrong."""
    coupons = rng.uniform(1, 5, 2 * issuers)
    return pd.DataFrame(
        {
            "bond_id": range(2 * issuers),
            "issuer": np.repeat(range(issuers), 2),
            "is_green": rng.random(2 * issuers) < coupons / 8,
            "coupon_pct": coupons,
            "outcome": coupons * (1 + rng.normal(0, 0.2, 2 * issuers)),
        }
    )


def green_term(design):
    return next(
        row for row in fit_design(GreenStudy(kind="green"), design) if row["term"] == "green"
    )


def assert_about_one_in_twenty(p_values):
    """Within the binomial's 99% range."""
    rate = np.mean(np.array(p_values) < 0.05)
    assert abs(rate - 0.05) < 2.58 * (0.05 * 0.95 / len(p_values)) ** 0.5, rate


def test_with_no_green_effect_one_run_in_twenty_rejects():
    rng, pooled, paired = np.random.default_rng(1), [], []
    for _ in range(300):
        bonds = no_effect_bonds(rng)
        pooled.append(green_term(Design("pooled", "", "outcome", bonds, ["coupon_pct"])))
        gaps = np.repeat(rng.normal(size=80), 2) - rng.normal(size=160)
        pairs = bonds.assign(is_green=True, bond_id=bonds["issuer"], match_id=bonds.index, gap=gaps)
        paired.append(green_term(Design("paired", "", "gap", pairs, [])))
    assert_about_one_in_twenty([row["p_value"] for row in pooled])
    assert_about_one_in_twenty([row["clustered_p_value"] for row in paired])
    assert "use the clustered" in paired[0]["reason"]


def test_with_no_value_effect_one_run_in_twenty_rejects():
    rng, ratings, p_values = np.random.default_rng(1), np.arange(30) % 3, []
    for _ in range(300):
        signals = value_residuals(rng.normal(size=30) + ratings, ratings, rng.uniform(1, 9, 30))
        market = rng.normal(0.001, 0.01, 150)
        returns = np.outer(market, rng.uniform(0.5, 1.5, 30)) + rng.normal(0, 0.005, (150, 30))
        p_values.append(
            capm(returns @ signals / np.abs(signals).sum(), market, None)["alpha_p_value"]
        )
    assert_about_one_in_twenty(p_values)


def test_the_value_regression_gives_no_signal_that_the_data_cannot():
    alone = value_residuals(np.r_[1.0, 2, 4, 9], np.r_[1, 1, 1, 2], np.r_[1.0, 2, 3, 4])
    assert alone[3] == 0 and alone[:3] == approx([1 / 6, -1 / 3, 1 / 6])
    with pytest.raises(UndefinedError, match="no more bonds than terms"):
        value_residuals(np.r_[1.0, 2], np.r_[1, 1], np.r_[1.0, 2])
