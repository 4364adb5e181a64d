import numpy as np
import pytest

from bondloom.quant.performance import max_drawdown


@pytest.mark.parametrize(
    ("returns", "fall"),
    [([-0.2, 0.1], 0.2), ([0.25, -0.2, -0.5, 3], 0.6), ([0.1, -0.1, 0.5, -0.2], 0.2), ([0.1], 0)],
)
def test_a_drawdown_runs_from_any_peak_and_the_start_is_one(returns, fall):
    assert max_drawdown(np.array(returns)) == pytest.approx(fall)
