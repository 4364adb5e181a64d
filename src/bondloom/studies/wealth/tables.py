"""The rows of the wealth study's tables, from its series' month-end levels."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from bondloom.quant.blend import two_asset_tangency
from bondloom.quant.harmonics import PUBLISHED, Harmonic, fit_harmonics, swing
from bondloom.quant.types import UndefinedError
from bondloom.studies.wealth.investor import Investor, Outlook
from bondloom.studies.wealth.settings import ROLES, WealthStudy
from bondloom.workspace.database import Row

_MIN_MONTHS = 12


class _Case(NamedTuple):
    means: str
    green: float
    fossil: float


def harmonic_terms(study: WealthStudy, months: pd.DataFrame) -> Iterator[Row]:
    """A failure has no terms; the paths give its reason."""
    try:
        fits, about = _harmonics(study, months)
    except UndefinedError:
        return
    for role, terms in fits.items():
        source = getattr(study, role) or "the paper"
        yield from ({"series": role, "source": source} | about | term._asdict() for term in terms)


def wealth_paths(study: WealthStudy, months: pd.DataFrame, terms: pd.DataFrame) -> Iterator[Row]:
    """`terms` are the study's harmonic_terms. The months give the series' means."""
    investor = Investor(**study.model_dump(include={field.name for field in fields(Investor)}))
    paths = range(study.paths + 1)
    try:
        fitted = _fitted_means(_returns_to_fit(study, months)[0]) if study.green else {}
    except UndefinedError as error:
        failure = {"step": 0, "status": "no_data", "reason": str(error)}
        yield from ({"alpha": a, "path": p} | failure for a, p in product(set(study.alpha), paths))
        return
    fits: dict[str, list[Harmonic]] = {"green": [], "fossil": []}
    for term in terms.sort_values("period_months", ascending=False).itertuples():
        fits[term.series].append(Harmonic(term.period_months, term.sine, term.cosine))
    for case, path in product(_cases(study, fitted), paths):
        shocked = ("fossil", "green")[path % 2] if path else None
        key = {"alpha": case.green, "means": case.means, "path": path, "shocked_asset": shocked}
        key |= fitted
        try:
            steps = list(investor.follow(_outlooks(study, fits, case, path, shocked)))
        except UndefinedError as error:
            yield key | {"step": 0, "status": "failed", "reason": str(error)}
        else:
            for number, step in enumerate(steps):
                bounds = ", ".join(investor.binding_bounds(step)) or None
                about = {"step": number, "status": "ok", "binding_bounds": bounds}
                yield key | about | step._asdict()


def frontier(study: WealthStudy, months: pd.DataFrame) -> Iterator[Row]:
    if not study.third:
        return
    levels, cash = (_by_month(months, column) for column in ("level", "risk_free_pct"))
    excess = levels / levels.shift() - 1 - cash.shift() / 1200
    for role in ("green", "fossil"):
        both = excess[[role, "third"]].dropna()
        key = {"series": role, "source": getattr(study, role), "months": len(both)}
        if len(both) < _MIN_MONTHS:
            reason = f"{key['source']}, {study.third} and the rate share under {_MIN_MONTHS} months"
            yield key | {"point": 0, "reason": reason}
            continue
        means, covariance = 12 * both.mean().to_numpy(), 12 * both.cov().to_numpy()
        shares = [*np.linspace(0, 1, 101), two_asset_tangency(means, covariance)]
        for point, share in enumerate(shares):
            weights = np.array([share, 1 - share])
            gain, risk = weights @ means, max(weights @ covariance @ weights, 0) ** 0.5
            yield key | {
                "point": point,
                "is_tangency": point == len(shares) - 1,
                "weight": share,
                "excess_return": gain,
                "volatility": risk,
                "sharpe_ratio": gain / risk if risk > 1e-10 else None,
            }


def _by_month(months: pd.DataFrame, column: str) -> pd.DataFrame:
    """A column for each role, and a row for every month from the first to the last."""
    wide = months.pivot(index="month_end", columns="role", values=column).reindex(columns=ROLES)
    return (wide.set_axis(pd.DatetimeIndex(wide.index)).asfreq("ME") if len(wide) else wide) * 1.0


def _harmonics(study: WealthStudy, months: pd.DataFrame) -> tuple[dict[str, list[Harmonic]], Row]:
    if not study.green:
        return PUBLISHED, {}
    used, about = _returns_to_fit(study, months)
    return {role: fit_harmonics(used[role].to_numpy(), study.harmonics) for role in used}, about


def _returns_to_fit(study: WealthStudy, months: pd.DataFrame) -> tuple[pd.DataFrame, Row]:
    """Both series are fitted over the same unbroken months, so that their waves line up."""
    levels = _by_month(months, "level")[["green", "fossil"]]
    yearly = levels / levels.shift(12) - 1
    runs = yearly.isna().any(axis=1).cumsum()
    known = yearly.dropna()
    latest = known[runs[known.index] == runs[known.index].max()]
    used = latest.tail(study.fit_months or len(latest))
    if len(used) < max(_MIN_MONTHS, 4 * study.harmonics):
        raise UndefinedError(
            f"{study.green} and {study.fossil} have year-on-year returns for {len(used)} months in "
            f"a row, and the fit needs {max(_MIN_MONTHS, 4 * study.harmonics)}"
        )
    about = {"first_month": used.index[0].date(), "months": len(used)}
    if len(used) < min(len(known), study.fit_months or len(known)):
        about["note"] = f"levels are missing before {about['first_month']}"
    return used, about


def _fitted_means(yearly: pd.DataFrame) -> Row:
    """The waves are whole cycles, so these are the fit's means. Only one return in 12 is new."""
    gap = yearly["green"] - yearly["fossil"]
    # A mean is part of its rows' key, so it is rounded to be the same on every engine.
    means = {f"{role}_fitted_mean": round(float(yearly[role].mean()), 10) for role in yearly}
    return means | {"fitted_gap_std_error": gap.std() / (len(gap) / 12) ** 0.5}


def _cases(study: WealthStudy, fitted: Row) -> list[_Case]:
    stated = [] if study.means == "fitted" else list(dict.fromkeys(study.alpha))
    cases = [_Case("paper", alpha, 0) for alpha in stated]
    if study.means != "paper":
        green = fitted["green_fitted_mean"]
        # It must not share its key with an alpha.
        green += 1e-12 * (green in stated)
        cases.append(_Case("fitted", green, fitted["fossil_fitted_mean"]))
    return cases


def _outlooks(
    study: WealthStudy,
    fits: dict[str, list[Harmonic]],
    case: _Case,
    path: int,
    shocked: str | None,
) -> Iterator[Outlook]:
    """The investor sees the present shock, and expects it to fade. All cases share the draws."""
    months = np.arange(study.periods + study.horizon, dtype=float)
    green, fossil = (
        case.green + study.gamma * swing(fits["green"], months),
        case.fossil + swing(fits["fossil"], months),
    )
    fading, none = study.shock_persistence ** np.arange(study.horizon), np.zeros(study.horizon)
    deviation, state = study.green_shock if shocked == "green" else study.fossil_shock, 0.0
    for step, draw in enumerate(
        np.random.default_rng([study.seed, path]).normal(size=study.periods + 1)
    ):
        shock = study.shock_level + study.shock_scale * state * fading
        ahead = slice(step, step + study.horizon)
        shocks = (shock if shocked == role else none for role in ("green", "fossil"))
        yield Outlook(green[ahead], fossil[ahead], *shocks)
        state = study.shock_persistence * state + deviation * draw
