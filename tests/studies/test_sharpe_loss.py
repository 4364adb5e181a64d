import numpy as np
import pytest
from numpy.polynomial.hermite_e import hermeval
from scipy import stats

from bondloom.quant.types import UndefinedError
from bondloom.studies.performance.sharpe_loss import modified_value_at_risk, sharpe_loss

SETTINGS = {"confidence": 0.9, "draws": 199, "block_days": None}


def test_modified_value_at_risk_is_the_hermite_series_and_beats_the_normal_quantile():
    distribution = stats.skewnorm(-3, loc=0.008, scale=0.01)
    returns = distribution.ppf((np.arange(20_000) + 0.5) / 20_000)
    z, skew, kurtosis = stats.norm.ppf(0.05), stats.skew(returns), stats.kurtosis(returns)
    terms = [skew / 6, kurtosis / 24 - skew**2 / 18]
    quantile = hermeval(z, [0, 1 - skew**2 / 36, *terms])
    ours, true_loss = modified_value_at_risk(returns, 0.95), -distribution.ppf(0.05)
    assert ours == pytest.approx(-returns.mean() - quantile * returns.std(ddof=1), rel=1e-10)
    assert abs(ours - true_loss) < abs(-returns.mean() - z * returns.std() - true_loss)


def test_modified_value_at_risk_is_withheld_where_its_expansion_fails():
    one_jump = np.r_[np.linspace(-1e-4, 1e-4, 500), 0.2]
    with pytest.raises(UndefinedError):
        modified_value_at_risk(one_jump, 0.95)


@pytest.mark.parametrize("var_confidence", [None, 0.95])
def test_the_interval_covers_a_planted_loss_as_often_as_it_says(var_confidence):
    """Both series are normal with deviation 0.01, and each day carries on from the last."""
    rng, runs, days, means = np.random.default_rng(3), 300, 600, (0.002, 0.004)
    risks = [1.6449 * 0.01 - mean if var_confidence else 0.01 for mean in means]
    planted = 1 - (means[0] / risks[0]) / (means[1] / risks[1])
    covered = 0
    for seed in range(runs):
        shocks = rng.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], days + 1)
        own, other = (means + 0.01 * (shocks[1:] + 0.3 * shocks[:-1]) / 1.09**0.5).T
        loss = sharpe_loss(
            own, other, np.zeros(days), var_confidence=var_confidence, seed=seed, **SETTINGS
        )
        covered += loss.low <= planted <= loss.high
    assert stats.binomtest(covered, runs, 0.9).pvalue > 0.01


def test_the_same_seed_gives_the_same_interval():
    own, other = np.random.default_rng(1).normal(0.003, 0.01, (2, 200))
    first, again, different = (
        sharpe_loss(own, other, np.zeros(200), var_confidence=None, seed=seed, **SETTINGS)
        for seed in (1, 1, 2)
    )
    assert first == again != different
