"""What the numerics share."""

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]


class UndefinedError(ValueError):
    """The data cannot support a figure. The message says why."""
