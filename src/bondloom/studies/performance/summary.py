"""The rows of `performance_summary`: each figure, or the reason why the data cannot give it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict

import numpy as np
import pandas as pd

from bondloom.quant.growth import growth_rate, years_between
from bondloom.quant.performance import (
    Estimate,
    annual_ratio,
    deviation,
    jensen,
    max_drawdown,
)
from bondloom.quant.types import Floats, UndefinedError
from bondloom.studies.performance.currencies import currency_clashes
from bondloom.studies.performance.settings import PerformanceStudy
from bondloom.studies.performance.sharpe_loss import modified_value_at_risk, sharpe_loss
from bondloom.studies.performance.stale_prices import (
    autocorrelation,
    long_run_deviation,
    summed_fit,
    unmoved_days,
)
from bondloom.studies.performance.weekly import weekly_figures
from bondloom.workspace.database import Row

# With returns on a smaller share of a period's weekdays than this, they are not daily.
_DAILY_SHARE = 0.7
# Holidays alone leave at least this share, or take at most a week out of a short period.
_WHOLE_SHARE = 0.92


def summarise(
    study: PerformanceStudy,
    comparisons: pd.DataFrame,
    returns: pd.DataFrame,
    currencies: pd.DataFrame,
) -> Iterator[Row]:
    for _, comparison in comparisons.iterrows():
        benchmark, clashes = comparison["benchmark"], currency_clashes(comparison, currencies)
        own = returns[returns["benchmark"] == benchmark]
        days = own.dropna(subset="previous_date").sort_values("level_date")
        for period, part in _periods(study, days):
            yield {"benchmark": benchmark, "period": period} | _Period(study, part, clashes).row()


def _periods(study: PerformanceStudy, days: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "all", days
    for year, part in days.groupby(days["level_date"].dt.year):
        yield str(year), part
    for name, window in study.windows.items():
        yield name, days[days["level_date"].between(*map(pd.Timestamp, window))]


class _Period:
    def __init__(self, study: PerformanceStudy, days: pd.DataFrame, clashes: list[str]) -> None:
        self._study, self._days = study, days
        self._own, self._other, self._risk_free = (
            days[f"{name}_return"].to_numpy(float) for name in ("index", "benchmark", "risk_free")
        )
        self._year, self._confidence = study.days_per_year, study.confidence_pct / 100
        self._figures: Row = {"observations": len(days), "mixes_currencies": bool(clashes)}
        self._reasons = list(clashes)
        self._stale_signs: list[str] = []

    def row(self) -> Row:
        status, cause = self._fill()
        reason = "; ".join([cause, *self._reasons] if cause else self._reasons)
        return self._figures | {"status": status, "reason": reason or None}

    def _fill(self) -> tuple[str, str | None]:
        count, sides = len(self._days), {"": self._own, "benchmark_": self._other}
        if not count:
            return "no_data", "the index and the benchmark have no returns in common"
        start, end = self._days["previous_date"].iloc[0], self._days["level_date"].iloc[-1]
        self._figures |= {"start_date": start, "end_date": end}
        for side, returns in sides.items():
            self._figures[f"{side}cumulative_return"] = np.prod(1 + returns) - 1
            self._figures[f"{side}max_drawdown"] = max_drawdown(returns)
        weekdays = np.busday_count(start.date(), end.date())
        if count < _DAILY_SHARE * weekdays:
            return (
                "not_daily",
                f"the two have only {count} returns in common in {weekdays} weekdays",
            )
        if count < self._study.min_observations:
            return "too_short", f"{count} returns are fewer than min_observations"

        years = years_between(start, end)
        if years < 1:
            self._reasons.append(
                f"its {count} returns cover under a year, so annual figures are scaled up"
            )
        for side, returns in sides.items():
            gain = self._figures[f"{side}cumulative_return"]
            self._figures[f"{side}cagr"] = growth_rate(gain, years)
            self._figures[f"{side}volatility"] = returns.std(ddof=1) * self._year**0.5
        longest = (self._days["level_date"] - self._days["previous_date"]).max().days
        if count < min(_WHOLE_SHARE * weekdays, weekdays - 5) or longest > 12:
            self._reasons.append(
                f"there are only {count} returns in {weekdays} weekdays, the longest over "
                f"{longest} days, so annual figures are overstated, but for growth"
            )
        if stale := int(self._days["is_rate_stale"].sum()):
            self._reasons.append(f"{self._study.risk_free_rate} is stale on {stale} days")
        if idle := int((~self._days["is_invested"]).sum()):
            self._reasons.append(
                f"on {idle} days one side held no bonds, and its return counts as 0"
            )
        self._flag_unmoved_levels()
        self._add_tracking()
        for side, returns in sides.items():
            self._add_autocorrelation(side, returns)
        if np.isnan(self._risk_free).any():
            last = self._days["previous_date"][np.isnan(self._risk_free)].max().date()
            self._reasons.append(f"{self._study.risk_free_rate} has no value on or before {last}")
        else:
            for side, returns in sides.items():
                self._add_sharpe_ratios(side, returns)
            self._add_regression()
            self._add_sharpe_losses()
        self._figures |= weekly_figures(self._days)
        self._flag_stale_prices()
        return "partial" if self._reasons else "ok", None

    @contextmanager
    def _trying(self, figure: str) -> Iterator[None]:
        try:
            yield
        except UndefinedError as error:
            self._reasons.append(f"no {figure}: {error}")

    def _put(self, name: str, estimate: Estimate) -> None:
        self._figures[name] = estimate.value
        self._figures |= {f"{name}_low": estimate.low, f"{name}_high": estimate.high}

    def _flag_unmoved_levels(self) -> None:
        is_invested = self._days["is_invested"].to_numpy(bool)
        sides = {"index": self._own, "benchmark": self._other}
        counts = {whose: unmoved_days(returns[is_invested]) for whose, returns in sides.items()}
        self._figures["unmoved_days"] = max(counts.values())
        self._reasons += (
            f"the {whose}'s level does not move on {days} days, so the gap then is no alpha"
            for whose, days in counts.items()
            if days
        )

    def _add_tracking(self) -> None:
        gap = self._own - self._other
        self._figures["tracking_error"] = gap.std(ddof=1) * self._year**0.5
        with self._trying("information_ratio"):
            risk = deviation(gap, "the gap between the returns")
            self._put("information_ratio", annual_ratio(gap, risk, self._year, self._confidence))
            # A gap that reverts makes the ratio too cautious, which is no false finding.
            found = autocorrelation(gap, "the gap between the returns")
            if found.is_clear and found.value > 0:
                self._stale_signs.append(f"{found.value:.2f} in their gap")

    def _add_autocorrelation(self, side: str, returns: Floats) -> None:
        whose = "the benchmark" if side else "the index"
        risk = long_run_deviation(returns, self._study.max_lags)
        self._figures[f"{side}adjusted_volatility"] = risk * self._year**0.5
        with self._trying(f"{side}autocorrelation"):
            found = autocorrelation(returns, "the return")
            self._figures[f"{side}autocorrelation"] = found.value
            if found.is_clear:
                self._stale_signs.append(f"{found.value:.2f} in {whose}")

    def _flag_stale_prices(self) -> None:
        self._figures["is_autocorrelated"] = bool(self._stale_signs)
        if self._stale_signs:
            self._reasons.append(
                f"returns show autocorrelation ({', '.join(self._stale_signs)}), so daily risks, "
                "ratios, alpha and beta mislead: use the adjusted and summed ones"
            )

    def _add_sharpe_ratios(self, side: str, returns: Floats) -> None:
        excess = returns - self._risk_free
        with self._trying(f"{side}sharpe_ratio"):
            risk = deviation(returns, "the return")
            ratio = annual_ratio(excess, risk, self._year, self._confidence)
            self._put(f"{side}sharpe_ratio", ratio)
            risk = self._figures[f"{side}adjusted_volatility"] / self._year**0.5
            ratio = annual_ratio(excess, risk, self._year, self._confidence)
            self._put(f"{side}adjusted_sharpe_ratio", ratio)
        with self._trying(f"{side}modified_sharpe_ratio"):
            loss = modified_value_at_risk(returns, self._study.var_confidence_pct / 100)
            self._figures[f"{side}modified_var"] = loss
            self._figures[f"{side}modified_sharpe_ratio"] = excess.mean() / loss * self._year**0.5

    def _add_regression(self) -> None:
        excess, market = self._own - self._risk_free, self._other - self._risk_free
        with self._trying("alpha or beta"):
            deviation(self._own, "the index's return")
            deviation(self._other, "the benchmark's return")
            fit = jensen(excess, market, self._study.newey_west_lags, self._year, self._confidence)
            self._figures |= asdict(fit)
            self._put("alpha", fit.alpha)
            with self._trying("summed_alpha or summed_beta"):
                self._add_summed_regression(excess, market)

    def _add_summed_regression(self, excess: Floats, market: Floats) -> None:
        fit = summed_fit(excess, market, self._study.max_lags, self._year, self._confidence)
        self._figures |= {f"summed_{k}": v for k, v in asdict(fit).items() if k != "is_lagged"}
        self._put("summed_alpha", fit.alpha)
        if fit.is_lagged:
            self._stale_signs.append(
                f"nearby days take beta from {self._figures['beta']:.2f} to {fit.beta:.2f}"
            )

    def _add_sharpe_losses(self) -> None:
        study = self._study
        for prefix, var_confidence in (("", None), ("modified_", study.var_confidence_pct / 100)):
            with self._trying(name := f"{prefix}relative_sharpe_loss"):
                loss = sharpe_loss(
                    self._own,
                    self._other,
                    self._risk_free,
                    var_confidence=var_confidence,
                    confidence=self._confidence,
                    draws=study.bootstrap_draws,
                    block_days=study.block_days,
                    seed=study.seed,
                )
                self._put(name, loss)
