"""The rows of `factor_summary`: each portfolio's moments, and its CAPM, before and after costs."""

from collections.abc import Iterator
from itertools import product
from typing import get_args

import numpy as np
import pandas as pd
from scipy.stats import t as student
from statsmodels.regression.linear_model import OLS

from bondloom.quant.performance import deviation, jensen, max_drawdown
from bondloom.quant.types import Floats, UndefinedError
from bondloom.studies.factors.settings import Factor, FactorStudy
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

KEY = ["factor", "side", "holding_weeks"]
_WEEKS_PER_YEAR = 52
# A flaw in more than this share of the weeks or the weight is too large to ignore.
_TOLERATED_SHARE = 0.1
# Far fewer carried prices than that invent alpha if they are traded at. Rounding repeats a few.
_TOLERATED_REPEATS = 0.02
_PORTFOLIOS = [
    *product(get_args(Factor), ("long_short", "long_only")),
    *product(("equal", "max_sharpe"), ["long_short"]),
]


def summarise(
    study: FactorStudy, factors: pd.DataFrame, blends: pd.DataFrame, clashes: pd.DataFrame
) -> Iterator[Row]:
    tables = (factors, blends.assign(factor=blends["blend"], side="long_short"))
    found = {
        key: weeks for table in tables for key, weeks in table.sort_values("week_end").groupby(KEY)
    }
    for portfolio, held_for in product(_PORTFOLIOS, set(study.holding_weeks)):
        key = (*portfolio, held_for)
        weeks = found.get(key, factors.head(0))
        for costs, column in (("gross", "excess_return"), ("net", "net_return")):
            figures = _figures(study, weeks, column, list(clashes["reason"]))
            yield dict(zip(KEY, key, strict=True)) | {"costs": costs} | figures


def _figures(study: FactorStudy, weeks: pd.DataFrame, column: str, clashes: list[str]) -> Row:
    known, lacking = weeks.dropna(subset=column), weeks[weeks[column].isna()]
    reasons = list(clashes)
    if weeks.empty:
        reasons.append("the universe has too few bonds or weeks to form it")
    if len(lacking):
        why = "; ".join(lacking["reason"].dropna().drop_duplicates().head(3))
        reasons.append(f"{len(lacking)} of {len(weeks)} weeks have no return: {why}")
    reasons += _flaws(study, weeks)
    row: Row = {
        "carried_share": known["carried_share"].mean(),
        "repeated_share": known["repeated_share"].mean(),
        "mixes_currencies": bool(clashes),
        "weeks": len(known),
        "first_week": known["week_end"].min(),
        "last_week": known["week_end"].max(),
    }
    if len(known) < study.min_weeks:
        reasons.insert(0, f"there are {len(known)} weekly returns, under {study.min_weeks}")
        return row | {"status": "too_short", "reason": "; ".join(reasons)}
    returns, market = (known[name].to_numpy(float) for name in (column, "market_excess_return"))
    row |= {
        "mean_return": _WEEKS_PER_YEAR * returns.mean(),
        "volatility": _WEEKS_PER_YEAR**0.5 * returns.std(ddof=1),
        "min_return": returns.min(),
        "max_return": returns.max(),
        "max_drawdown": max_drawdown(returns),
        "turnover": known["turnover"].mean(),
    }
    try:
        deviation(returns, "the return")
        row["sharpe_ratio"] = row["mean_return"] / row["volatility"]
        row |= {"skewness": known[column].skew(), "kurtosis": known[column].kurt() + 3}
        row |= capm(returns, market, study.newey_west_lags, row["carried_share"])
    except UndefinedError as error:
        reasons.append(str(error))
    return row | {"status": "partial" if reasons else "ok", "reason": "; ".join(reasons) or None}


def _flaws(study: FactorStudy, weeks: pd.DataFrame) -> Iterator[str]:
    """What makes the returns that there are unsafe."""
    held = weeks.dropna(subset="excess_return")
    if study.trade_at_carried_prices and held["carried_share"].sum() > 0:
        yield "it trades at carried prices, which nobody could have had"
    if unpriced := int((held["defaulted_weight"] > 0).sum()):
        yield (
            f"in {counted(unpriced, 'week')} it values a defaulted bond at its price before the "
            "default, for want of a later one or of recovery_pct"
        )
    if (repeated := held["repeated_share"].astype(float).mean()) > _TOLERATED_REPEATS:
        yield (
            f"{repeated:.1%} of its weight is on prices that repeat the bond's last; if the "
            "vendor carries prices, set repeats_are_carried"
        )
    if "cohorts" in held and (idle := (held["cohorts"] == 0).sum()) > _TOLERATED_SHARE * len(held):
        yield f"in {idle} of {len(held)} weeks it holds only bonds that it could not sell"


def capm(returns: Floats, market: Floats, lags: int | None, carried_share: float = 0) -> Row:
    """A carried price's error reverses, which the usual few lags mistake for lasting risk.

    So such returns get up to four times as many. With that many the error is itself uncertain, and
    the p-values are Student's, with the 1.5 n / (lags + 1) degrees of freedom of a Bartlett window.
    """
    if np.isnan(market).any():
        raise UndefinedError("the index has no return in some weeks")
    robust = jensen(returns, market, lags, _WEEKS_PER_YEAR, 0.95)
    p_values = robust.alpha_p_value, robust.beta_p_value
    if lags is None and carried_share > _TOLERATED_SHARE:
        lags = round(robust.lags * (1 + 3 * carried_share))
        robust = jensen(returns, market, lags, _WEEKS_PER_YEAR, 0.95)
        scores = robust.alpha.value / robust.alpha_std_error, robust.beta / robust.beta_std_error
        p_values = 2 * student.sf(np.abs(scores), 1.5 * len(returns) / (robust.lags + 1))
    plain = OLS(returns, np.column_stack([np.ones(len(market)), market])).fit()
    return {
        "alpha": robust.alpha.value,
        "alpha_std_error": _WEEKS_PER_YEAR * plain.bse[0],
        "alpha_p_value": plain.pvalues[0],
        "alpha_nw_std_error": robust.alpha_std_error,
        "alpha_nw_p_value": p_values[0],
        "beta": robust.beta,
        "beta_std_error": plain.bse[1],
        "beta_p_value": plain.pvalues[1],
        "beta_nw_std_error": robust.beta_std_error,
        "beta_nw_p_value": p_values[1],
        "lags": robust.lags,
        "adjusted_r_squared": plain.rsquared_adj,
    }
