"""Zero curves from par and zero quotes."""

from collections import defaultdict

import numpy as np
import numpy.typing as npt
import pandas as pd

from bondloom.quant.types import Floats

_NEWTON_STEPS = 30


def bootstrap(
    tenors: Floats, rates: Floats, is_par: npt.NDArray[np.bool_], frequency: int
) -> Floats:
    """Continuously compounded zero rates at rising `tenors`, for each row of `rates`.

    Rates are fractions. A zero quote compounds `frequency` times a year. A par quote is the coupon
    of a bond worth 100 that pays so often, with a short first coupon if its tenor needs one. Zero
    rates are linear between tenors and flat before the first. A rate that no zero rate can give is
    NaN, and so are the par rates after it.
    """
    zeros = frequency * np.log1p(rates / frequency)
    for n in np.flatnonzero(is_par).tolist():
        times = np.arange(tenors[n], 1e-9, -1 / frequency)
        flows = np.outer(rates[:, n], np.minimum(times, 1 / frequency))
        flows[:, 0] += 1
        shares = np.array([np.interp(times, tenors[: n + 1], unit) for unit in np.eye(n + 1)])
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                values = flows * np.exp(-(zeros[:, : n + 1] @ shares) * times)
                errors = values.sum(axis=1) - 1
                if np.all(np.abs(errors) < 1e-14):
                    break
                zeros[:, n] += errors / (values @ (times * shares[n]))
        zeros[~(np.abs(errors) < 1e-12), n] = np.nan
    return zeros


def with_zero_rates(points: pd.DataFrame) -> pd.DataFrame:
    """Adds `zero_rate` to a table of curves. Curves of one shape are bootstrapped together."""
    points = points.sort_values(["currency", "curve", "curve_date", "tenor_years"])
    tenors, rates = points["tenor_years"].to_numpy(), points["rate_pct"].to_numpy() / 100
    is_par, frequencies = (points["quote"] == "par").to_numpy(), points["frequency"].to_numpy()
    shapes = defaultdict(list)
    for rows in points.groupby(["currency", "curve", "curve_date"]).indices.values():
        shapes[tenors[rows].tobytes(), is_par[rows].tobytes(), frequencies[rows[0]]].append(rows)
    zeros = np.empty(len(points))
    for curves in shapes.values():
        rows, first = np.array(curves), curves[0]
        zeros[rows] = bootstrap(tenors[first], rates[rows], is_par[first], frequencies[first[0]])
    return points.assign(zero_rate=zeros)
