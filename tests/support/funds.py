"""Random tracking problems, and a score and a check of holdings that share no code with ours."""

from itertools import pairwise

import numpy as np

from bondloom.studies.tracking.problem import Bonds, Problem


def random_problem(seed, count, limits, value=1e7, held=0, cash=None, is_odd=False):
    """One bond in four is in a currency worth three of the index's. The last has left the index."""
    rng = np.random.default_rng(seed)
    issuer = np.unique(rng.integers(0, max(2, 2 * count // 3), count), return_inverse=True)[1]
    is_foreign, sector = rng.random(count) < 0.25, issuer % 3
    mid = rng.uniform(0.9, 1.1, count) * np.where(is_foreign, 3, 1)
    spread, duration = rng.uniform(0.001, 0.005, count), rng.uniform(1, 9, count)
    outstanding = np.round(value * rng.uniform(0.3, 3, count) / mid, -3)
    weight = outstanding * mid * (np.arange(count) < count - 1)
    weight, dts = weight / weight.sum(), duration * rng.uniform(100, 500, count)
    groups = np.array([sector == 0, sector == 1, sector == 2, is_foreign], float)
    key_rates = [duration * np.interp(duration, [2, 5, 10], row) for row in np.eye(3)]
    risks = np.vstack([50 * np.array(key_rates), 0.2 * dts, 0.2 * dts * groups, 200 * groups])
    faces, own = np.zeros(count), rng.choice(count, held, replace=False)
    faces[own] = np.round(value / max(held, 1) / mid[own] / limits.lot_size) * limits.lot_size
    faces[own[::2]] += is_odd * 0.37 * limits.lot_size
    carbon = rng.lognormal(4, 1, count)[issuer]
    bid, ask = mid * (1 - spread), mid * (1 + spread)
    facts = (issuer, carbon, weight @ carbon, risks, 1500 * (dts / 1000) ** 2)
    bonds = Bonds(faces, outstanding, weight, bid, mid, ask, *facts)
    return Problem(bonds, (0 if held else value) if cash is None else cash, limits, 1500, 1)


def square(gap):
    """The highest of the chords of x squared, between 0, 0.125%, 0.25%, ... 128%."""
    corners = [0, *(0.00125 * 2**n for n in range(11))]
    return np.max([(a + b) * abs(gap) - a * b for a, b in pairwise(corners)], axis=0)


def scores(problem, faces):
    """The manual's objective, for a row of faces each."""
    bonds = problem.bonds
    value = bonds.held @ bonds.mid + problem.cash
    gaps = faces * bonds.mid / value - bonds.index_weight
    issuers = gaps @ (bonds.issuer[:, None] == np.unique(bonds.issuer))
    cost = abs(faces - bonds.held) @ (bonds.ask - bonds.bid) / 2 / value
    apart = gaps - gaps.sum(axis=-1, keepdims=True) * bonds.index_weight
    risk = abs(apart @ bonds.risks.T).sum(axis=-1) + 1500 * square(issuers).sum(axis=-1)
    risk += 4000 * np.maximum(-gaps.sum(axis=-1) - cost - 0.01, 0)
    return risk + square(gaps) @ bonds.own_risk - 1000 * gaps.sum(axis=-1) + 1e4 * cost


def kept(problem, faces):
    """Whether each limit holds, for a row of faces each."""
    bonds, limits = problem.bonds, problem.limits
    bought, sold = (faces - bonds.held).clip(0), (bonds.held - faces).clip(0)
    cash, before = problem.cash + sold @ bonds.bid - bought @ bonds.ask, bonds.held @ bonds.mid
    value, is_same = before + problem.cash, faces == bonds.held
    can_buy = (bonds.index_weight > 0) & (
        limits.lot_size <= np.minimum(bonds.outstanding, value / bonds.mid)
    )
    lot = limits.lot_size * bonds.ask[can_buy].max(initial=0)
    found = {
        "lots": (is_same | (faces % limits.lot_size == 0)).all(axis=-1),
        "in issue": ((faces >= 0) & (is_same | (faces <= bonds.outstanding))).all(axis=-1),
        "in the index": (faces[..., bonds.index_weight == 0] == 0).all(axis=-1),
        "cash": (cash >= -1e-5) & (cash <= min(max(0.01 * value, lot), value / 2) + 1e-5),
    }
    if limits.max_bonds is not None:
        found["max_bonds"] = (faces > 0).sum(axis=-1) <= limits.max_bonds
    if limits.max_turnover_pct is not None:
        turned = (bought if problem.cash < 0 else sold) @ bonds.mid
        found["max_turnover_pct"] = turned <= limits.max_turnover_pct / 100 * before + 1e-5
    if limits.carbon_cut_pct is not None:
        most = (1 - limits.carbon_cut_pct / 100) * (bonds.index_weight @ bonds.carbon)
        found["carbon_cut_pct"] = faces @ (bonds.mid * bonds.carbon) <= most * (faces @ bonds.mid)
    return found


def every_portfolio(problem):
    """Each subset of the bonds, with each number of lots that the money could buy."""
    bonds, lot = problem.bonds, problem.limits.lot_size
    value, rows = bonds.held @ bonds.mid + problem.cash, np.zeros((1, 0))
    for n, held in enumerate(bonds.held):
        choices = np.unique([held, *np.arange(0, value / bonds.mid[n], lot)])
        rows = np.c_[rows.repeat(len(choices), axis=0), np.tile(choices, len(rows))]
        is_few = (rows > 0).sum(axis=1) <= (problem.limits.max_bonds or n + 1)
        rows = rows[is_few & (rows @ bonds.mid[: n + 1] <= value)]
    return rows[np.all(list(kept(problem, rows).values()), axis=0)]
