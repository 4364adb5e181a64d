import numpy as np
import pytest
from pytest import approx
from scipy import stats

from bondloom.quant.copula import fit_copula
from bondloom.studies.carbon_returns.risk_parity import Scenarios, bounded, risk_parity
from bondloom.studies.net_zero.optimiser import Problem, Tracker

PLANTED = np.array([[1, 0.8, -0.3], [0.8, 1, 0], [-0.3, 0, 1]])


def test_the_copula_recovers_a_planted_dependence_whatever_the_margins():
    draws = stats.multivariate_t(shape=PLANTED, df=4, seed=1).rvs(1500)
    sample = np.column_stack([draws[:, 0], np.tanh(draws[:, 1]), np.cbrt(draws[:, 2])])
    fit = fit_copula(sample, "student_t")
    np.testing.assert_allclose(fit.correlation, PLANTED, atol=0.06)
    assert fit.degrees in (3, 4, 5)
    normal = stats.multivariate_normal(cov=PLANTED, seed=1).rvs(1500)
    assert fit_copula(normal, "student_t").degrees >= 20


@pytest.mark.parametrize("family", ["student_t", "gaussian"])
def test_simulation_has_the_fitted_margins_and_rank_correlation(family):
    sample = 0.01 + 0.03 * stats.multivariate_normal(cov=PLANTED, seed=2).rvs(300)
    fit = fit_copula(sample, family)
    draws = fit.simulate(100_000, np.random.default_rng(3))
    np.testing.assert_allclose(draws.mean(axis=0), sample.mean(axis=0), atol=4e-4)
    np.testing.assert_allclose(draws.std(axis=0), sample.std(axis=0, ddof=1), rtol=0.01)
    tau = stats.kendalltau(draws[:, 0], draws[:, 1]).statistic
    assert np.sin(np.pi / 2 * tau) == approx(fit.correlation[0, 1], abs=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_the_correlation_is_positive_definite_with_fewer_years_than_countries(seed):
    sample = np.random.default_rng(seed).normal(size=(5, 20))
    sample[:, 1], sample[:, 2] = sample[:, 0], 0.02
    correlation = fit_copula(sample, "student_t", shrinkage=0).correlation
    assert np.linalg.eigvalsh(correlation).min() > 0
    np.testing.assert_allclose(np.diag(correlation), 1)


def test_each_use_of_data_has_its_own_effect():
    """The shortfall is the worst scenario. A and B are one half, at 3:1; C and D the other."""
    inside = Scenarios(np.array([[-1.0, -3, -1, -1], [0, 0, 0, 0]]), 0.5, 1e-9)
    between = Scenarios(np.array([[-4.0, -8, -10, -30], [0, 0, 0, 0]]), 0.5, 1e-9)
    # The halves risk 5 and 20, so they get 0.8 and 0.2; then each pair splits by its own risks.
    expected = [0.8 * 8 / 12, 0.8 * 4 / 12, 0.2 * 30 / 40, 0.2 * 10 / 40]
    assert risk_parity([0, 1, 2, 3], inside, between) == approx(expected)


@pytest.mark.parametrize(
    ("lower", "upper", "expected"),
    [
        (0, 1, [0.6, 0.3, 0.08, 0.02]),
        (0, 0.4, [0.4, 0.4, 0.16, 0.04]),
        (0.05, 0.5, [0.5, 0.45 * 30 / 38, 0.45 * 8 / 38, 0.05]),
        (0.25, 1, [0.25] * 4),
        (0, 0.25, [0.25] * 4),
    ],
)
def test_bounds_leave_the_other_weights_in_proportion(lower, upper, expected):
    free = np.array([0.6, 0.3, 0.08, 0.02])
    assert bounded(free, np.full(4, lower), np.full(4, upper)) == approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_the_tracker_matches_the_closed_form_where_no_bound_binds(seed):
    rng, count = np.random.default_rng(seed), 8
    benchmark, intensity, rating = (
        np.full(count, 1 / count),
        rng.uniform(2, 20, count),
        rng.uniform(1, 9, count),
    )
    covariance = np.cov(rng.normal(0, 0.05, (60, count)), rowvar=False)
    cut = 0.02 * benchmark @ intensity
    rows, inverse = np.array([np.ones(count), rating, intensity]), np.linalg.inv(covariance)
    gaps = inverse @ rows.T @ np.linalg.solve(rows @ inverse @ rows.T, [0, 0, -cut])
    problem = Problem(
        benchmark,
        intensity,
        rating,
        covariance,
        np.zeros(count),
        np.ones(count),
        "tracking_error",
        "equal",
    )
    solution = Tracker(problem).solve(benchmark @ intensity - cut)
    np.testing.assert_allclose(solution.weights, benchmark + gaps, atol=1e-7)
    assert solution.shadow_price == approx(solution.tracking_error / cut, rel=1e-5)
