"""The rows of `net_zero_fund_solutions`: the trades that take a fund to its latest target."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from bondloom.quant.types import UndefinedError
from bondloom.studies.net_zero.covariance import covariance
from bondloom.studies.net_zero.fund import Fund, fund_on
from bondloom.studies.net_zero.optimiser import TOLERANCE, Problem, Solution
from bondloom.studies.net_zero.settings import NetZeroStudy
from bondloom.studies.net_zero.solutions import Rebalance
from bondloom.studies.net_zero.turnover import LimitedTracker, least_turnover, turnover
from bondloom.studies.sovereigns.history import latest_months
from bondloom.workspace.database import Row


class _ConflictError(UndefinedError):
    pass


def solve_trades(
    study: NetZeroStudy,
    rebalances: pd.DataFrame,
    targets: pd.DataFrame,
    inputs: pd.DataFrame,
    returns: pd.DataFrame,
    facts: pd.DataFrame,
    holdings: pd.DataFrame,
) -> Iterator[Row]:
    if study.portfolio is None:
        return
    due = rebalances[rebalances["reason"].isna()]
    today = (due if len(due) else rebalances).sort_values("year").iloc[-1]
    day, year = today["rebalance_date"], today["year"]
    cuts = targets[(targets["year"] == year) & targets["is_scenario"]]
    rows = [
        {"annual_cut_pct": cut, "rebalance_date": day, "target_intensity": target}
        for cut, target in cuts[["annual_cut_pct", "target_intensity"]].to_numpy()
    ]
    try:
        if cuts["gap"].notna().any():
            raise UndefinedError(cuts["gap"].iloc[0])
        own = holdings[holdings["portfolio_id"] == study.portfolio]
        fund = fund_on(day, today["returns_until"], own, returns)
        countries = inputs[inputs["year"] == year].set_index("country").sort_index()
        intensities = facts[facts["year"] == today["emissions_year"]].set_index("country")
        history = latest_months(returns, day, study.return_months)
        trader = _Trader(study, fund, countries, intensities["intensity"], history)
    except UndefinedError as error:
        yield from (row | _without_trades("no_data", error) for row in rows)
        return
    for row in rows:
        try:
            yield from [row | each for each in trader.rows(row["target_intensity"])]
        except UndefinedError as error:
            status = "conflict" if isinstance(error, _ConflictError) else "failed"
            yield row | trader.before | _without_trades(status, error)


def _without_trades(status: str, error: UndefinedError) -> Row:
    return {"country": "", "status": status, "reason": str(error)}


class _Trader:
    """`countries` are the benchmark's. The fund's others are sold."""

    def __init__(
        self,
        study: NetZeroStudy,
        fund: Fund,
        countries: pd.DataFrame,
        intensities: pd.Series,
        history: pd.DataFrame,
    ) -> None:
        self._study, self._names = study, countries.index
        self._rebalance = Rebalance(study, countries, history)
        self._tracker = self._rebalance.tracker()
        self._outside = fund.weights.index.difference(self._names)
        columns = {
            "weight_given": fund.given,
            "weight_before": fund.weights,
            "benchmark_weight": countries["benchmark_weight"],
        }
        self._table = table = pd.DataFrame(columns).fillna(0).assign(intensity=intensities)
        self._held = table.loc[self._names, "weight_before"].to_numpy(float)
        self._notes = list(fund.notes)
        if len(self._outside):
            self._notes.append(
                f"all of {', '.join(self._outside)} is sold, as not in the benchmark"
            )
        self.before: Row = {
            "holding_date": fund.day,
            "intensity_before": self._intensity_before(),
            "tracking_error_before": self._tracking_error_before(history),
        }

    def rows(self, target: float) -> Iterator[Row]:
        solution, most = self._tracker.solve(target), self._study.max_turnover
        notes = list(self._notes)
        if most is not None and turnover(self._held, solution.weights) > most + TOLERANCE:
            free, solution = solution, self._limited(target, most)
            if free.is_met and not solution.is_met:
                needed = f"with no limit it trades {turnover(self._held, free.weights):.1%}"
                notes.append(f"{self._limit} puts the target out of reach; {needed}")
        if not solution.is_met and notes == self._notes:
            notes.append("the target is out of reach, so it takes the lowest intensity that it can")
        carbon = solution.weights @ self._tracker.problem.intensity
        if carbon > (self.before["intensity_before"] or carbon) * (1 + 1e-4):
            notes.append("the trades raise the fund's intensity as they near the benchmark")
        figures = self._rebalance.figures(solution, target)
        traded = turnover(self._held, solution.weights)
        is_limited = most is not None and traded > most - TOLERANCE
        binding = [figures["binding_constraints"], "turnover" * is_limited]
        figures |= self.before | {
            "reason": "; ".join(notes) or None,
            "turnover": traded,
            "binding_constraints": "; ".join(filter(None, binding)),
        }
        after = pd.Series(solution.weights, self._names).reindex(self._table.index, fill_value=0)
        # What is left of a trade at the solver's precision is none.
        before = self._table["weight_before"]
        table = self._table.assign(weight_after=after.mask((after - before).abs() < 1e-8, before))
        for country, row in table.to_dict("index").items():
            yield {"country": country} | row | figures

    @property
    def _limit(self) -> str:
        return f"max_turnover_pct = {self._study.max_turnover_pct:g}"

    def _limited(self, target: float, most: float) -> Solution:
        problem = self._tracker.problem
        least = least_turnover(problem, self._held)
        if least > most + TOLERANCE / 10:
            causes = " and ".join(self._forcing(problem, most))
            raise _ConflictError(
                f"{self._limit} conflicts with {causes}: {least:.2%} must be traded"
            )
        return LimitedTracker(problem, self._held, max(most, least)).solve(target)

    def _forcing(self, problem: Problem, most: float) -> Iterator[str]:
        """The rules that make it trade. The rating's is named only if the others leave room."""
        is_astray = abs(self._held - self._held.clip(problem.lower, problem.upper)) > TOLERANCE
        is_fixed = self._rebalance.is_held
        if len(self._outside):
            yield f"the sale of {', '.join(self._outside)}, outside the benchmark"
        if astray := ", ".join(self._names[is_astray & ~is_fixed]):
            yield f"weight_bounds for {astray}"
        if fixed := ", ".join(self._names[is_astray & is_fixed]):
            yield f"holding {fixed} at the benchmark's weight, for lack of returns"
        if least_turnover(replace(problem, rating_rule="free"), self._held) <= most:
            yield f'rating = "{problem.rating_rule}"'

    def _intensity_before(self) -> float | None:
        held = self._table[self._table["weight_before"] > 0]
        if lacking := ", ".join(held.index[held["intensity"].isna()]):
            self._notes.append(f"its intensity before is unknown, as {lacking} has none")
            return None
        return float(held["weight_before"] @ held["intensity"])

    def _tracking_error_before(self, history: pd.DataFrame) -> float | None:
        study, table = self._study, self._table
        history = history.reindex(columns=table.index).dropna(axis="columns")
        gaps = table["weight_before"] - table["benchmark_weight"]
        if lacking := ", ".join(gaps.index[gaps.abs() > TOLERANCE].difference(history.columns)):
            self._notes.append(f"its tracking error before is unknown, as {lacking} lacks returns")
            return None
        risk = 12 * covariance(history.to_numpy(float), study.covariance, study.half_life_months)
        known = gaps[history.columns].to_numpy(float)
        return float(max(known @ risk @ known, 0) ** 0.5)
