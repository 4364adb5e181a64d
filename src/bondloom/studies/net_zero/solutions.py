"""The rows of `net_zero_solutions`: each target's weights, or the reason why it has none."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bondloom.quant.copula import is_constant
from bondloom.quant.types import UndefinedError
from bondloom.studies.net_zero.covariance import covariance
from bondloom.studies.net_zero.optimiser import TOLERANCE, Problem, Solution, Tracker
from bondloom.studies.net_zero.settings import NetZeroStudy
from bondloom.studies.sovereigns.history import latest_months
from bondloom.workspace.database import Row


def solve_targets(
    study: NetZeroStudy, targets: pd.DataFrame, inputs: pd.DataFrame, returns: pd.DataFrame
) -> Iterator[Row]:
    for (year, day), cuts in targets[targets["gap"].isna()].groupby(["year", "rebalance_date"]):
        countries = inputs[inputs["year"] == year].set_index("country").sort_index()
        rebalance = Rebalance(study, countries, latest_months(returns, day, study.return_months))
        for cut, target in cuts[["annual_cut_pct", "target_intensity"]].to_numpy():
            yield from ({"annual_cut_pct": cut, "year": year} | r for r in rebalance.rows(target))


def _old_ratings(countries: pd.DataFrame) -> list[str]:
    old = countries[countries["rating_year"] < countries["year"]]
    return [
        f"the ratings of {year} are used for "
        f"{'all countries' if len(rows) == len(countries) else ', '.join(rows.index)}, "
        "lacking later ones"
        for year, rows in old.groupby(old["rating_year"].astype(int))
    ]


class Rebalance:
    def __init__(self, study: NetZeroStudy, countries: pd.DataFrame, history: pd.DataFrame) -> None:
        self._study, self._names = study, countries.index
        self._benchmark, self._intensity, self._rating = (
            countries[column].to_numpy(float)
            for column in ("benchmark_weight", "intensity", "rating_score")
        )
        self._history = history.reindex(columns=self._names).to_numpy(float)
        self.is_held = np.isnan(self._history).any(axis=0)
        self._lower, self._upper = np.zeros(len(countries)), np.ones(len(countries))
        if study.weight_bounds:
            self._lower, self._upper = (bound * self._benchmark for bound in study.weight_bounds)
        for bound in (self._lower, self._upper):
            bound[self.is_held] = self._benchmark[self.is_held]
        self._notes = [] if study.rating == "free" else _old_ratings(countries)
        self._tracker = self._make_tracker() if (~self.is_held).sum() > 1 else None

    def tracker(self) -> Tracker:
        if self._tracker is None:
            raise UndefinedError(f"under two countries have {self._study.return_months} returns")
        return self._tracker

    def rows(self, target: float) -> Iterator[Row]:
        weights = [None] * len(self._names)
        try:
            solution = self.tracker().solve(target)
            weights, figures = solution.weights.tolist(), self.figures(solution, target)
        except UndefinedError as error:
            figures = {"status": "failed" if self._tracker else "no_data", "reason": str(error)}
        for country, weight, is_held in zip(self._names, weights, self.is_held, strict=True):
            yield {"country": country, "weight": weight, "is_held_at_benchmark": is_held} | figures

    def _make_tracker(self) -> Tracker:
        study, moves = self._study, ~self.is_held
        known = 12 * covariance(self._history[:, moves], study.covariance, study.half_life_months)
        whole = np.zeros((len(moves), len(moves)))
        whole[np.ix_(moves, moves)] = known
        if held := self._listed(self.is_held):
            months = study.return_months
            self._notes.append(
                f"{held} held at benchmark, lacking some of the last {months} returns"
            )
        if constant := self._listed(is_constant(self._history)):
            self._notes.append(f"the returns of {constant} are constant, and so look riskless")
        elif np.linalg.matrix_rank(known, hermitian=True) < len(known):
            self._notes.append("the covariance is singular, so some trades look riskless")
        facts = (self._benchmark, self._intensity, self._rating)
        return Tracker(
            Problem(*facts, whole, self._lower, self._upper, study.objective, study.rating)
        )

    def _listed(self, chosen: np.ndarray) -> str:
        return ", ".join(self._names[chosen])

    def figures(self, solution: Solution, target: float) -> Row:
        weights, rule = solution.weights, self._study.rating
        is_at_target = weights @ self._intensity > target - TOLERANCE * abs(target)
        is_same_rating = abs((weights - self._benchmark) @ self._rating) < TOLERANCE
        binding = ["carbon"] * bool(is_at_target) + ["rating"] * bool(
            rule != "free" and is_same_rating
        )
        for name, bound in (("lower", self._lower), ("upper", self._upper)):
            if at_bound := self._listed((abs(weights - bound) < TOLERANCE) & ~self.is_held):
                binding.append(f"{name} bound: {at_bound}")
        return {
            "status": "met" if solution.is_met else "out_of_reach",
            "reason": "; ".join(self._notes) or None,
            "tracking_error": solution.tracking_error,
            "binding_constraints": "; ".join(binding),
            "shadow_price": solution.shadow_price,
        }
