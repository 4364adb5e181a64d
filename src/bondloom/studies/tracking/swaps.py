"""Rounds holdings to lots, and improves them by one swap at a time.

A swap sells part or all of one bond, and puts all the cash into another. Each broken limit counts
for far more than the objective, so the same swaps mend what the rounding broke.
"""

from collections.abc import Iterator

import numpy as np

from bondloom.quant.types import Floats
from bondloom.studies.tracking.problem import (
    DUST,
    IDLE_BP,
    MOST_CASH,
    UNINVESTED_BP,
    Places,
    Problem,
    squared,
)

# For a limit that is broken by the fund's whole value, or by one bond.
_BREACH_BP = 1e7
_MOST_ROUNDS = 25
_LEAST_GAIN_BP = 1e-4
# Bonds held, times bonds, times risks.
_MOST_SWAPS = 1e7


def can_try_all(problem: Problem, faces: Floats) -> bool:
    """Whether swaps into every bond are quick."""
    return bool(np.count_nonzero(faces) * problem.bonds.risks.size <= _MOST_SWAPS)


def swapped(problem: Problem, faces: Floats, pool: Places) -> Iterator[Floats]:
    """The holdings after each try of a bond that is held. Only bonds of the pool are bought."""
    held, step = problem.bonds.held, problem.step
    whole = np.minimum(np.round(faces / step), problem.most_steps) * step
    faces = np.where(problem.is_odd & (abs(faces - held) <= abs(faces - whole)), held, whole)
    for _ in range(_MOST_ROUNDS):
        before = faces
        for bond in np.flatnonzero(faces) if faces.any() else pool[:1]:
            faces = _best_swap(problem, faces, bond, pool[pool != bond])
            yield faces
        if faces is before:
            return


def _best_swap(problem: Problem, faces: Floats, bond: int, others: Places) -> Floats:
    """The tables here have a row for each size of sale, and a column for each bond to buy."""
    bonds, step, value = problem.bonds, problem.step, problem.value
    seller, left = np.array([bond]), _sales(problem, faces, bond)[:, None]
    standing = _parts(problem, np.flatnonzero(faces + bonds.held), faces).sum(axis=1)
    sale = _parts(problem, seller, faces, left) - _parts(problem, seller, faces)[:, None]
    totals = standing[:, None, None] + sale
    cash = problem.cash - totals[0] * value
    steps = np.floor((faces[others] + cash / bonds.ask[others]) / step[others] + 1e-9)
    bought = np.maximum(np.minimum(steps, problem.most_steps[others]) * step[others], faces[others])
    totals = (
        totals + _parts(problem, others, faces, bought) - _parts(problem, others, faces)[:, None]
    )

    weights = problem.weights(faces)
    less = (left - faces[bond]) * bonds.mid[bond] / value
    more = (bought - faces[others]) * bonds.mid[others] / value
    risks = (problem.risk_gaps @ weights + less * problem.risk_gaps[:, bond])[:, :, None]
    risk = np.abs(risks + more[:, None, :] * problem.risk_gaps[:, others]).sum(axis=1)
    gaps = np.bincount(bonds.issuer, weights) - problem.issuer_weights
    own = bonds.issuer[bond]
    theirs = gaps[bonds.issuer[others]] + less * (bonds.issuer[others] == own)
    issuers = squared(gaps[own] + less) + squared(theirs + more) - squared(theirs)
    apart = weights - bonds.index_weight
    risk += bonds.own_risk[bond] * (squared(apart[bond] + less) - squared(apart[bond]))
    risk += bonds.own_risk[others] * (squared(apart[others] + more) - squared(apart[others]))
    scores = risk + problem.issuer_risk_bp * issuers + _rest(problem, totals)
    # Selling nothing and buying nothing is not always in the table.
    now = np.abs(risks[-1]).sum() + problem.issuer_risk_bp * squared(gaps[own])
    now += _rest(problem, standing)
    if not scores.size or scores.min() > now - _LEAST_GAIN_BP:
        return faces
    row, column = np.unravel_index(scores.argmin(), scores.shape)
    faces = faces.copy()
    faces[bond], faces[others[column]] = left[row, 0], bought[row, column]
    return faces


def _sales(problem: Problem, faces: Floats, bond: int) -> Floats:
    """What may be left of the bond, ending with all of it."""
    step, face, held = problem.step[bond], faces[bond], problem.bonds.held[bond]
    steps = np.ceil(face / step - 1e-9)
    sizes = [1, 2, problem.dearest_step / (step * problem.bonds.bid[bond]), steps / 16, steps / 4]
    left = (steps - np.ceil(sizes)).clip(0, problem.most_steps[bond]) * step
    return np.unique([0, *left, min(face, held), face])


def _parts(problem: Problem, places: Places, faces: Floats, new: Floats | None = None) -> Floats:
    """What those bonds add to each of the sums that `_rest` reads, as shares of the fund."""
    bonds, face = problem.bonds, faces[places] if new is None else new
    traded, mid = (face - bonds.held[places]) / problem.value, bonds.mid[places]
    paid = traded * np.where(traded > 0, bonds.ask[places], bonds.bid[places])
    turned = np.maximum(traded if problem.cash < 0 else -traded, 0) * mid
    weight, limit = face * mid / problem.value, problem.carbon_limit
    carbon = weight * (0 if limit is None else (bonds.carbon[places] - limit) / (limit or 1))
    return np.array([paid, weight, paid - traded * mid, turned, carbon, face > 0])


def _rest(problem: Problem, totals: Floats) -> Floats:
    """The objective's terms for cash and cost, and the breaches of the limits."""
    paid, invested, cost, turned, carbon, count = totals
    limits, value = problem.limits, problem.value
    cash = problem.cash / value - paid
    excesses = [-cash, cash - problem.most_cash / value, carbon]
    if limits.max_turnover_pct is not None:
        excesses.append(turned - limits.max_turnover_pct / 100 * problem.held_value / value)
    if limits.max_bonds is not None:
        excesses.append(count - limits.max_bonds)
    excess = np.array(excesses)
    # However small a breach is, it is worth the sale of a lot to mend.
    breaches = np.where(excess > DUST / 10, excess + 1e-5, 0).sum(axis=0)
    objective = UNINVESTED_BP * (1 - invested) + problem.cost_weight * 1e4 * cost
    objective += IDLE_BP * np.maximum(cash - MOST_CASH, 0)
    return np.asarray(objective + _BREACH_BP * breaches)
