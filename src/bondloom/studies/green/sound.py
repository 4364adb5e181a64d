"""The sound models: the label's effect among plain bonds, with nothing held fixed that it moves.

The paper's controls include the coupon and the volatility, which carry part of the effect, and lack
the currency, the issuer and the shape of the yield curve, which can pass for it.
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import t as student

from bondloom.quant.regression import MIN_CLUSTERS, independent_columns, robust_fit
from bondloom.quant.types import Floats, UndefinedError
from bondloom.studies.green.samples import complete_rows, require_observations, trimmed
from bondloom.studies.green.settings import GreenStudy
from bondloom.workspace.database import Row

_BONDS_FOR_A_BEND = 10
_BONDS_FOR_A_SLOPE = 3
_MATURITY_MARGIN = 0.1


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
        try:
            row = _across_issuers(study, figures)
        except UndefinedError as other:
            raise UndefinedError("; ".join(dict.fromkeys([str(other), str(error)]))) from other
        note = f"it compares different issuers, so use the clustered errors; within them, {error}"
        return _noted(row, note)


def _noted(row: Row, note: str | None) -> Row:
    return row | {"reason": "; ".join(filter(None, [row["reason"], note])) or None}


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
    rows, note = _comparable(study, figures, groups, is_matched)
    issuers = len(set(figures.issuer[is_matched & rows]))
    fit = partial(_fit, figures, rows, groups, "issuer, currency, seniority", figures.classes)
    try:
        return _noted(fit(issuers, has_slopes=True), note)
    except UndefinedError:
        return _noted(fit(issuers), note)


def _across_issuers(study: GreenStudy, figures: _Figures) -> Row:
    rows, note = _comparable(study, figures, figures.market, figures.green)
    sides = figures.green & rows, ~figures.green
    issuers = min(len(set(figures.issuer[side])) for side in sides)
    if issuers < MIN_CLUSTERS:
        raise UndefinedError(
            "the label cannot be told from the issuer: too few issuers have both kinds of bond, "
            f"and one kind has under {MIN_CLUSTERS} issuers"
        )
    classes = {"sector": figures.sector, "seniority": figures.seniority} | figures.classes
    return _noted(_fit(figures, rows, figures.market, "currency", classes, issuers), note)


def _comparable(
    study: GreenStudy, figures: _Figures, groups: np.ndarray, informative: np.ndarray
) -> tuple[np.ndarray, str | None]:
    """The rows to fit, and a note of the green bonds for which a curve would be extrapolated."""
    anchors = ~figures.green & (np.bincount(groups)[groups] > 1)
    spans = pd.Series(np.where(anchors, figures.years, np.nan)).groupby(figures.market)
    is_short = figures.years < (1 - _MATURITY_MARGIN) * spans.transform("min").to_numpy()
    is_long = figures.years > (1 + _MATURITY_MARGIN) * spans.transform("max").to_numpy()
    is_beyond = figures.green & (is_short | is_long)
    note = (
        f"it leaves out {is_beyond.sum()} of {figures.green.sum()} green bonds, which lie beyond "
        "the maturities of their currency's conventional ones"
    )
    if (informative & ~is_beyond).sum() < study.min_group_bonds:
        raise UndefinedError(f"too few bonds: {note}")
    rows = ~is_beyond & (np.bincount(groups, ~is_beyond)[groups] > 1)
    return rows, note if is_beyond.any() else None


def _gaps(table: Floats, groups: np.ndarray, years: Floats | None) -> tuple[Floats, int]:
    """Each column less its group's mean, or its line in `years`, and the terms that this fits."""

    def means(values: Floats) -> Floats:
        return np.asarray(pd.DataFrame(values).groupby(groups).transform("mean"))

    gaps, terms = table - means(table), len(set(groups))
    if years is not None:
        centred = years[:, None] - means(years)
        spread = means(centred**2)
        has_slope = (np.bincount(groups)[groups, None] >= _BONDS_FOR_A_SLOPE) & (spread > 1e-9)
        gaps -= centred * means(centred * gaps) / np.where(has_slope, spread, np.inf)
        terms += len(set(groups[has_slope[:, 0]]))
    # What rounding leaves of a column that is wholly explained must not pass for a term.
    return gaps * (gaps.std(axis=0) > 1e-10 * np.abs(table).max(axis=0)), terms


def _fit(
    figures: _Figures,
    rows: np.ndarray,
    groups: np.ndarray,
    grouped_by: str,
    classes: dict[str, Floats],
    issuers: int,
    has_slopes: bool = False,
) -> Row:
    """Least squares on the gaps from each group's means. `issuers` are those that inform green."""
    if not rows.any():
        raise UndefinedError("no two bonds can be compared")
    needed, optional = _curves(figures.years, figures.market)
    needed += [codes == code for codes in classes.values() for code in range(1, codes.max() + 1)]
    columns = [figures.outcome, *needed, figures.green, *optional, *figures.amounts]
    table = np.column_stack(columns).astype(float)[rows]
    gaps, group_terms = _gaps(table, groups[rows], figures.years[rows] if has_slopes else None)
    outcome, is_kept = gaps[:, 0], independent_columns(gaps[:, 1:])
    controls = f"{grouped_by}, {', '.join(classes)}, each currency's maturity curve"
    if group_terms > len(set(groups[rows])):
        controls += ", each issuer's slope"
    if not is_kept[len(needed)]:
        raise UndefinedError(f"the label cannot be told from the controls ({controls})")
    terms, place = gaps[:, 1:][:, is_kept], sum(is_kept[: len(needed)])
    count = len(outcome)
    require_observations(count, terms.shape[1] + group_terms)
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
    # The groups' means and slopes use up degrees of freedom that the fit does not know of.
    freedom = count - terms.shape[1] - group_terms
    std_error = fit.errors[place] * np.sqrt(1 + group_terms / freedom)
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
