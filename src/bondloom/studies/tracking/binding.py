"""Which limits hold a portfolio back."""

from dataclasses import replace

import numpy as np

from bondloom.quant.types import Floats
from bondloom.studies.tracking.problem import Problem
from bondloom.studies.tracking.swaps import can_try_all, swapped

# Under this share of a limit is no room, and under this share of the objective is no gain.
_LITTLE = 0.01


def binding(problem: Problem, faces: Floats) -> list[str]:
    """Those with less room than one lot takes, or that stand in the way of a larger swap."""
    limits, bonds, found = problem.limits, problem.bonds, []
    lot = float(np.median((problem.step * bonds.mid)[faces > 0]))
    if np.count_nonzero(faces) == limits.max_bonds:
        found.append("max_bonds")
    rooms = {}
    if limits.max_turnover_pct is not None and problem.held_value:
        most = limits.max_turnover_pct / 100
        rooms["max_turnover_pct"] = most, problem.turnover(faces), lot / problem.held_value
    if problem.carbon_limit is not None:
        swing = lot / problem.value * bonds.index_carbon
        rooms["carbon_cut_pct"] = problem.carbon_limit, problem.carbon(faces), swing
    for key, (most, used, swing) in rooms.items():
        if most - used <= max(_LITTLE * most, swing) or _blocks_swaps(problem, faces, key):
            found.append(key)
    if ((faces > 0) & (problem.most_steps > 0) & (faces + problem.step > bonds.outstanding)).any():
        found.append("amount_outstanding")
    return found


def _blocks_swaps(problem: Problem, faces: Floats, key: str) -> bool:
    if not can_try_all(problem, faces):
        return False
    eased = replace(problem, limits=replace(problem.limits, **{key: None}))
    worth_it = (1 - _LITTLE) * problem.objective(faces)
    return any(
        eased.objective(other) < worth_it
        and eased.is_allowed(other)
        and not problem.is_allowed(other)
        for other in swapped(eased, faces, np.flatnonzero(problem.most_steps))
    )
