"""Finds the best holdings that it can, and a bound that no holdings can beat.

1. The relaxation, in which lots and the choice of a bond can be fractions, gives the bound.
2. Its smallest holdings are barred, a few at a time, until `max_bonds` are left.
3. Those are rounded to lots, and improved by swaps. So are the fund's own holdings.
4. Unless there are many bonds, all that is done again from the best so far.
5. Branch and bound improves on it: among all bonds, or if there are many, those met on the way.

Only the time limit depends on the machine.
"""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Literal

import numpy as np

from bondloom.quant.types import Floats
from bondloom.studies.tracking.problem import Flags, Problem
from bondloom.studies.tracking.programme import Outcome, Programme
from bondloom.studies.tracking.swaps import can_try_all, swapped

Status = Literal["optimal", "within_gap", "node_limit", "time_limit", "infeasible"]

OPTIMAL_GAP = 1e-4
# A search with no portfolio yet may run this long, whatever the time limit.
LEAST_SECONDS = 30
_MOST_BONDS_SEARCHED = 300
_MOST_BONDS_RESTARTED = 1000
# Over the square of the number of bonds, this is a count of nodes that takes some seconds.
_EFFORT = 4e6
# A restart needs the last one to have gained this share, and as much to be left to gain.
_WORTH_A_RESTART = 0.01
_RESCUE_NODES = 100_000


@dataclass(frozen=True)
class Stops:
    seconds: float = 60
    gap: float = OPTIMAL_GAP
    # None is more, the fewer bonds there are.
    nodes: int | None = None
    # Holdings that keep the limits are left alone, unless trades gain this share of the objective.
    least_gain: float = 0
    restarts: int = 3
    least_seconds: float = LEAST_SECONDS


@dataclass(frozen=True)
class Result:
    status: Status
    faces: Floats | None
    objective: float
    bound: float
    # The most that branch and bound was given.
    nodes: int
    # Whether the first portfolio took longer than the time limit.
    is_late: bool

    @property
    def gap(self) -> float:
        return _gap(self.objective, self.bound)


def search(problem: Problem, stops: Stops) -> Result:
    return _Search(problem, stops).run()


def _gap(objective: float, bound: float) -> float:
    if not np.isfinite(objective):
        return np.inf
    return (objective - bound) / objective if objective - bound > 1e-6 else 0.0


class _OutOfTimeError(Exception):
    pass


class _Search:
    def __init__(self, problem: Problem, stops: Stops) -> None:
        self._problem, self._stops, self._started = problem, stops, time.monotonic()
        self._faces: Floats | None = None
        self._objective, self._bound, self._nodes = np.inf, 0.0, 0
        self._is_held = problem.bonds.held > 0
        self._was_met = self._is_held.copy()
        # A search that ends with no first portfolio has used the longer time.
        self._has_first, self._is_late = False, stops.seconds < stops.least_seconds

    def run(self) -> Result:
        problem, stops = self._problem, self._stops
        self._offer(problem.bonds.held)
        standing = self._objective
        status: Status = "time_limit"
        with suppress(_OutOfTimeError):
            self._take_steps()
            status = "node_limit"
        bound = min(self._bound, self._objective)
        is_near = _gap(self._objective, bound) <= max(stops.gap, OPTIMAL_GAP)
        if _gap(standing, self._objective) <= stops.least_gain:
            self._faces, self._objective = problem.bonds.held, standing
        if self._bound == np.inf and self._faces is None:
            status = "infeasible"
        elif status != "time_limit" and is_near:
            status = "optimal" if _gap(self._objective, bound) <= OPTIMAL_GAP else "within_gap"
        return Result(status, self._faces, self._objective, bound, self._nodes, self._is_late)

    def _take_steps(self) -> None:
        everything = np.ones(len(self._is_held), bool)
        relaxation = self._programme(everything, is_whole=False)
        relaxed = self._solve(relaxation, bounds_all=True)
        if relaxed.faces is None or self._is_done():
            return
        self._swap(self._thinned(relaxation, relaxed.faces))
        if self._is_held.any() and not self._is_done():
            self._check_time()
            self._swap(self._problem.bonds.held)
        if len(everything) <= _MOST_BONDS_RESTARTED:
            self._restart()
        if not self._is_done():
            self._improve()
        if self._faces is None and self._bound < np.inf:
            # Any portfolio will do, or the proof that there is none.
            options = {"mip_max_nodes": _RESCUE_NODES, "mip_max_improving_sols": 1}
            self._branch(everything, **options)
            if self._faces is not None and not self._is_done():
                self._swap(self._faces)
                self._improve()

    def _thinned(self, relaxation: Programme, faces: Floats) -> Floats:
        """With as few bonds as `max_bonds`, or as near to that as this way gets."""
        problem = self._problem
        is_open = np.ones(len(faces), bool)
        for turn in count():
            self._was_met |= faces > 0
            chosen = np.flatnonzero(faces)
            excess = len(chosen) - (problem.limits.max_bonds or len(chosen))
            if excess <= 0:
                break
            if turn == 0 and len(faces) > _MOST_BONDS_SEARCHED:
                relaxation = self._programme(self._was_met, is_whole=False)
            # Others may take their places at first. In the end none may, so that it does end.
            is_open &= (faces > 0) | (turn < 6)
            smallest = chosen[np.argsort(problem.weights(faces)[chosen], kind="stable")]
            is_open[smallest[: (excess + 1) // 2]] = False
            if (fewer := self._solve(relaxation, is_open=is_open).faces) is None:
                break
            faces = fewer
        return faces

    def _swap(self, faces: Floats) -> None:
        is_cheap = can_try_all(self._problem, faces)
        pool = np.flatnonzero((self._problem.most_steps > 0) & (self._was_met | is_cheap))
        for better in swapped(self._problem, faces, pool):
            if better is not faces:
                self._offer(faces := better)
            self._check_time()
        self._was_met |= faces > 0
        if self._faces is not None and not self._has_first:
            self._has_first = True
            self._is_late = self._seconds_left() <= 0
            if self._is_late and not self._is_done():
                raise _OutOfTimeError

    def _restart(self) -> None:
        """Looks for what would be traded next, if the fund held the best portfolio so far."""
        problem, before = self._problem, np.inf
        for _ in range(self._stops.restarts):
            gain = min(_gap(before, self._objective), _gap(self._objective, self._bound))
            if self._faces is None or self._is_done() or gain < _WORTH_A_RESTART:
                return
            self._check_time()
            before, bonds = self._objective, replace(problem.bonds, held=self._faces)
            limits = replace(problem.limits, max_turnover_pct=None)
            later = replace(problem, bonds=bonds, cash=0, limits=limits)
            stops = Stops(self._seconds_left(), nodes=0, restarts=0, least_seconds=0)
            found = search(later, stops).faces
            self._check_time()
            if found is not None:
                self._swap(found)

    def _improve(self) -> None:
        pool = self._was_met | (len(self._was_met) <= _MOST_BONDS_SEARCHED)
        nodes = self._stops.nodes
        self._nodes = int(_EFFORT / len(pool) ** 2) if nodes is None else nodes
        if self._nodes:
            gap = min(self._stops.gap, 1) if self._stops.gap > OPTIMAL_GAP else self._stops.gap / 10
            self._branch(pool, mip_max_nodes=self._nodes, mip_rel_gap=gap)

    def _branch(self, pool: Flags, **options: float) -> None:
        programme = self._programme(pool, is_whole=True)
        self._solve(programme, bounds_all=bool(pool.all()), start=self._faces, **options)

    def _programme(self, pool: Flags, is_whole: bool) -> Programme:
        return Programme(self._problem, np.flatnonzero(pool), is_whole)

    def _solve(self, programme: Programme, bounds_all: bool = False, **options: Any) -> Outcome:
        self._check_time()
        outcome = programme.solve(self._seconds_left(), **options)
        if outcome.faces is not None:
            self._offer(outcome.faces)
        # A portfolio that has passed our own check outweighs a claim that there is none.
        if bounds_all and (self._faces is None or outcome.end != "infeasible"):
            self._bound = max(self._bound, outcome.bound)
        if outcome.end == "stopped":
            self._check_time()
        return outcome

    def _check_time(self) -> None:
        if self._seconds_left() <= 0:
            raise _OutOfTimeError

    def _seconds_left(self) -> float:
        seconds = self._stops.seconds
        allowed = seconds if self._has_first else max(seconds, self._stops.least_seconds)
        return allowed - (time.monotonic() - self._started)

    def _offer(self, faces: Floats) -> None:
        """Nothing that a solver gives is taken on trust."""
        if (
            self._problem.is_allowed(faces)
            and (score := self._problem.objective(faces)) < self._objective
        ):
            self._faces, self._objective = faces, score

    def _is_done(self) -> bool:
        return self._faces is not None and _gap(self._objective, self._bound) <= self._stops.gap
