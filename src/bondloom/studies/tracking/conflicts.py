"""Which limits are to blame when no portfolio keeps them all."""

import time
from dataclasses import replace

from bondloom.studies.tracking.problem import Problem
from bondloom.studies.tracking.search import LEAST_SECONDS, Stops, search

# The earlier a key is here, the sooner it is cleared of blame.
_KEYS = ("lot_size", "max_bonds", "carbon_cut_pct", "max_turnover_pct")


def conflict(problem: Problem, seconds: float) -> tuple[list[str], bool]:
    """Keys that cannot all hold, and whether it is proven that any fewer of them can.

    Each limit is lifted in turn, and stays lifted if there is still no portfolio.
    """
    ends, is_least = time.monotonic() + max(seconds, LEAST_SECONDS), True
    # Lifting lot_size must not tighten the limit on cash.
    problem = replace(problem, cash_allowed=problem.most_cash)
    blamed = []
    for key in (key for key in _KEYS if getattr(problem.limits, key) is not None):
        eased = replace(problem, limits=replace(problem.limits, **{key: None}))
        left = ends - time.monotonic()
        result = search(eased, Stops(left, gap=1, least_seconds=0))
        if result.status == "infeasible":
            problem = eased
        else:
            blamed.append(key)
            is_least &= result.faces is not None
    return blamed, is_least
