"""The sound models: the label's effect among plain bonds, with nothing held fixed that it moves.

The paper's controls include the coupon and the volatility, which carry part of the effect, and lack
the currency, the issuer and the shape of the yield curve, which can pass for it.
"""

import numpy as np
import pandas as pd
from scipy.stats import t as student

from bondloom.quant.regression import MIN_CLUSTERS, independent_columns, robust_fit
from bondloom.quant.types import Floats, UndefinedError
from bondloom.studies.green.samples import complete_rows, require_observations, trimmed
from bondloom.studies.green.settings import GreenStudy
from bondloom.workspace.database import Row

_BONDS_FOR_A_BEND = 10


def fit_sound(study: GreenStudy, bonds: pd.DataFrame, outcome: str) -> Row:
    """The `green` term: within issuers if enough have both kinds of bond, or else across them."""
    is_at_issue = outcome == "yield_at_issue_pct"
    plain = bonds[bonds["unlike_reason"].isna()]
    if is_at_issue:
        plain = trimmed(plain, ["issue_date"])
    sample, absent = complete_rows(study, plain, outcome, ["amount_bn"])
    figures = _Figures(sample, outcome, is_at_issue, has_amounts=not absent)
    try:
        return _within_issuers(study, figures)
    except UndefinedError as error:
        row = _across_issuers(figures)
        note = f"it compares different issuers, so use the clustered errors; within them, {error}"
        return row | {"reason": "; ".join(filter(None, [row["reason"], note]))}


class _Figures:
    """A sample's columns, with its categories as whole numbers."""

    def __init__(
        self, sample: pd.DataFrame, outcome: str, is_at_issue: bool, has_amounts: bool
    ) -> None:
        self.outcome, self.green = (
            sample[outcome].to_numpy(float),
            sample["is_green"].to_numpy(bool),
        )
        self.issuer, self.sector = _codes(sample["issuer"]), _codes(sample["sector"])
        self.market = _codes(sample["currency"], sample["coupon_type"] == "floating")
        self.amounts = [sample["amount_bn"].to_numpy(float)] if has_amounts else []
        self.years = sample["years_to_maturity"].to_numpy(float)
        self.seniority = _codes(sample["seniority"])
        self.classes = {
            "rating": _codes(sample["rating_score"], sample["is_high_yield"]),
            "coupon type": _codes(sample["coupon_type"], sample["yield_frequency"]),
        }
        if is_at_issue:
            issued = pd.DatetimeIndex(sample["issue_date"])
            self.years = (pd.DatetimeIndex(sample["maturity_date"]) - issued).days.to_numpy() / 365
            quarters = _codes(self.market, issued.year, issued.quarter)
            if 2 * quarters.max() < len(sample):
                self.classes["each currency's issue quarter"] = quarters
            else:
                self.classes["each currency's issue year"] = _codes(self.market, issued.year)


def _within_issuers(study: GreenStudy, figures: _Figures) -> Row:
    groups = _codes(figures.issuer, figures.market, figures.seniority)
    is_matched = figures.green & np.isin(groups, groups[~figures.green])
    if is_matched.sum() < max(study.min_group_bonds, figures.green.sum() / 4):
        raise UndefinedError(
            f"only {is_matched.sum()} of {figures.green.sum()} green bonds have a conventional one"
        )
    issuers = len(set(figures.issuer[is_matched]))
    return _fit(figures, groups, "issuer, currency, seniority", figures.classes, issuers)


def _across_issuers(figures: _Figures) -> Row:
    issuers = min(len(set(figures.issuer[side])) for side in (figures.green, ~figures.green))
    if issuers < MIN_CLUSTERS:
        raise UndefinedError(
            "the label cannot be told from the issuer: too few issuers have both kinds of bond, "
            f"and one kind has under {MIN_CLUSTERS} issuers"
        )
    classes = {"sector": figures.sector, "seniority": figures.seniority} | figures.classes
    return _fit(figures, figures.market, "currency", classes, issuers)


def _fit(
    figures: _Figures, groups: np.ndarray, grouped_by: str, classes: dict[str, Floats], issuers: int
) -> Row:
    """Least squares on the gaps from each group's means. `issuers` are those that inform green."""
    rows = np.bincount(groups)[groups] > 1
    needed, optional = _curves(figures.years, figures.market)
    needed += [codes == code for codes in classes.values() for code in range(1, codes.max() + 1)]
    columns = [figures.outcome, *needed, figures.green, *optional, *figures.amounts]
    table = pd.DataFrame(np.column_stack(columns).astype(float)[rows])
    gaps = (table - table.groupby(groups[rows]).transform("mean")).to_numpy()
    outcome, is_kept = gaps[:, 0], independent_columns(gaps[:, 1:])
    controls = f"{grouped_by}, {', '.join(classes)}, each currency's maturity curve"
    if not is_kept[len(needed)]:
        raise UndefinedError(f"the label cannot be told from the controls ({controls})")
    terms, place = gaps[:, 1:][:, is_kept], sum(is_kept[: len(needed)])
    count, group_count = len(outcome), len(set(groups[rows]))
    require_observations(count, terms.shape[1] + group_count)
    row = {
        "controls": controls + (", amount" if figures.amounts and is_kept[-1] else ""),
        "observations": count,
        "issuers": len(set(figures.issuer[rows])),
    }
    is_clustered = issuers >= MIN_CLUSTERS
    try:
        fit = robust_fit(outcome, terms, figures.issuer[rows] * is_clustered)
    except UndefinedError as error:
        return row | {"estimate": np.linalg.lstsq(terms, outcome)[0][place], "reason": str(error)}
    # The groups' means use up degrees of freedom that the fit does not know of.
    freedom = count - terms.shape[1] - group_count
    std_error = fit.errors[place] * np.sqrt(1 + group_count / freedom)
    unexplained = (1 - fit.r_squared) * np.mean(outcome**2) / figures.outcome[rows].var()
    estimate, clustered = fit.estimates[place], fit.clustered_errors[place]
    return row | {
        "reason": None if is_clustered else f"clustered errors need {MIN_CLUSTERS} issuers",
        "estimate": estimate,
        "std_error": std_error,
        "p_value": 2 * student.sf(abs(estimate) / std_error, freedom),
        "clustered_std_error": clustered,
        "clustered_p_value": 2 * student.sf(abs(estimate) / clustered, issuers - 1),
        "r_squared": 1 - unexplained,
        "adjusted_r_squared": 1 - unexplained * (count - 1) / freedom,
    }


def _curves(years: Floats, markets: np.ndarray) -> tuple[list[Floats], list[Floats]]:
    """Each market's terms in maturity: those that it needs, and those that can yield to green.

    It gets a slope, and up to three bends as its bonds allow. One is needed where the longest bond
    has over four times the life of the shortest.
    """
    needed, optional, years = [], [], np.maximum(years, 1 / 12)
    for market in range(markets.max() + 1):
        own = markets == market
        bends = [own * bend for bend in (np.log(years), np.sqrt(years), 1 / years)]
        is_wide = int(years[own].max() > 4 * years[own].min())
        needed += [own * years, *bends[:is_wide]]
        optional += bends[is_wide : own.sum() // _BONDS_FOR_A_BEND]
    return needed, optional


def _codes(*columns: pd.Series | pd.Index | np.ndarray) -> np.ndarray:
    """A number from 0 for each distinct row. A missing value is one like any other."""
    codes = np.zeros(len(columns[0]), int)
    for column in columns:
        own, values = pd.factorize(column, use_na_sentinel=False)
        codes = pd.factorize(codes * len(values) + own)[0]
    return codes
