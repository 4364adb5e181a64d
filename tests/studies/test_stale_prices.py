"""The figures that survive stale prices, over many markets, and the currency in a rate's name."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.signal import lfilter

from bondloom.inputs.rate_names import currency_in_name
from bondloom.studies.performance.stale_prices import (
    autocorrelation,
    long_run_deviation,
    summed_fit,
)

RUNS, DAYS = 300, 750


def stale(returns, printed):
    """The returns of many bonds, each of which has a price on that share of days."""
    return lfilter([printed], [1, printed - 1], returns)


def markets(printed, alpha=0.0):
    rng = np.random.default_rng(2)
    for _ in range(RUNS):
        market = rng.normal(4e-4, 5e-3, DAYS)
        yield stale(alpha / 252 + market + rng.normal(0, 2e-3, DAYS), printed), market


@pytest.mark.parametrize("printed", [1, 0.3])
@pytest.mark.parametrize("alpha", [0, 0.08])
def test_the_summed_alphas_interval_covers_the_truth_as_often_as_it_says(printed, alpha):
    fits = [summed_fit(*pair, 21, 252, 0.95) for pair in markets(printed, alpha)]
    covered = sum(fit.alpha.low < alpha < fit.alpha.high for fit in fits)
    assert stats.binomtest(covered, RUNS, 0.95).pvalue > 0.01
    assert np.mean([fit.beta for fit in fits]) == approx(1, abs=0.02)
    assert np.mean([fit.is_lagged for fit in fits]) == approx(float(printed < 1), abs=0.02)
    assert np.mean([fit.alpha_p_value < 0.05 for fit in fits]) == approx(float(alpha > 0), abs=0.1)


@pytest.mark.parametrize("printed", [1, 0.3, 0.1])
def test_the_long_run_deviation_is_that_of_the_true_prices(printed):
    found = [long_run_deviation(own, 21) for own, _ in markets(printed)]
    assert np.mean(found) == approx(np.hypot(5e-3, 2e-3), rel=0.06)


def test_wild_spells_are_not_taken_for_autocorrelation_and_a_bounce_is():
    rng = np.random.default_rng(4)
    risk = np.where(np.arange(DAYS) < 20, 10, 1)
    wild = [autocorrelation(rng.normal(0, risk), "").is_clear for _ in range(RUNS)]
    assert np.mean(wild) < 0.02
    bounce = autocorrelation(np.diff(rng.normal(size=DAYS)), "")
    assert bounce.is_clear and bounce.value == approx(-0.5, abs=0.1)


def test_a_slight_lag_is_flagged_if_it_is_enough_to_make_an_alpha():
    rng = np.random.default_rng(6)
    market = rng.normal(6e-4, 5e-3, DAYS)
    own = stale(market, 0.97) + np.diff(rng.normal(0, 1e-4, DAYS + 1))
    assert summed_fit(own, market, 21, 252, 0.95).is_lagged


def test_one_crash_does_not_hide_stale_prices():
    returns = np.random.default_rng(5).normal(0, 1e-3, DAYS)
    returns[300] = -0.2
    assert autocorrelation(stale(returns, 0.3), "").is_clear
    assert not autocorrelation(returns, "").is_clear


@pytest.mark.parametrize(
    ("name", "currency"),
    [
        ("USD_3M", "USD"),
        ("euribor3m", "EUR"),
        ("PLN 1M", "PLN"),
        ("US_3M", "USD"),
        ("BILL", None),
        ("EUR_USD_BASIS", None),
        ("TRUST", None),
    ],
)
def test_a_rates_name_can_give_its_currency(name, currency):
    assert currency_in_name(name, ["PLN"]) == currency
