"""The harmonics and the controller, against closed forms and a direct search."""

from itertools import product, repeat

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from bondloom.quant.harmonics import PUBLISHED, fit_harmonics, swing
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
