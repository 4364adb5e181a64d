"""The rows of `green_regressions`: each design's terms, or why it or they were left out."""

from collections.abc import Iterator

import pandas as pd

from bondloom.quant.regression import MIN_CLUSTERS, independent_columns, robust_fit
from bondloom.quant.types import UndefinedError
from bondloom.studies.green.designs import Design, designs
from bondloom.studies.green.settings import GreenStudy
from bondloom.workspace.database import Row

_CATEGORIES = ("sector", "issue_quarter", "issue_year")
_SPARE_OBSERVATIONS = 10


def regress(study: GreenStudy, bonds: pd.DataFrame, pairs: pd.DataFrame) -> Iterator[Row]:
    for design in designs(study, bonds, pairs):
        key = {name: getattr(design, name) for name in ("analysis", "model", "outcome")}
        try:
            terms = list(fit_design(study, design))
        except UndefinedError as error:
            terms = [{"term": "green", "status": "skipped", "reason": str(error)}]
        yield from (key | term for term in terms)


def fit_design(study: GreenStudy, design: Design) -> Iterator[Row]:
    sample, left_out = _complete_rows(study, design)
    terms = _terms(design, sample, [name for name in design.controls if name not in left_out])
    for name, is_kept in zip(terms, independent_columns(terms.to_numpy(float)), strict=True):
        if not is_kept:
            left_out[name] = "it is constant, or collinear with the terms before it"
    terms = terms[[name for name in terms if name not in left_out]]
    if len(sample) < terms.shape[1] + _SPARE_OBSERVATIONS:
        raise UndefinedError(f"{len(sample)} observations are too few for {terms.shape[1]} terms")
    issuers = sample["issuer"].to_numpy(str)
    fit = robust_fit(sample[design.column].to_numpy(float), terms.to_numpy(float), issuers)
    notes = [f"clustered errors need {MIN_CLUSTERS} issuers"] * (len(set(issuers)) < MIN_CLUSTERS)
    if design.is_paired and any(
        sample[side].duplicated().any() for side in ("bond_id", "match_id")
    ):
        notes.append(
            "bonds recur among the pairs, so std_error is too small: use the clustered one"
        )
    for place, name in enumerate(terms):
        yield {
            "term": name,
            "status": "ok",
            "reason": "; ".join(notes) or None,
            "estimate": fit.estimates[place],
            "std_error": fit.errors[place],
            "p_value": fit.p_values[place],
            "clustered_std_error": fit.clustered_errors[place],
            "clustered_p_value": fit.clustered_p_values[place],
            "observations": len(sample),
            "issuers": len(set(issuers)),
            "r_squared": fit.r_squared,
            "adjusted_r_squared": fit.adjusted_r_squared,
        }
    yield from (
        {"term": name, "status": "left_out", "reason": why} for name, why in left_out.items()
    )


def _complete_rows(study: GreenStudy, design: Design) -> tuple[pd.DataFrame, dict[str, str]]:
    """The rows that have every control that enough of them have, and the other controls."""
    sample = design.sample.dropna(subset=design.column)
    _require_bonds(study, design, sample, design.column)
    coverage = 100 * sample[design.controls].notna().groupby(sample["is_green"]).mean().min()
    absent = {
        name: f"only {share:.0f}% of green or of conventional bonds have it"
        if share
        else "it is absent"
        for name, share in coverage.items()
        if share < study.min_coverage_pct or not share
    }
    if design.interacted in absent:
        raise UndefinedError(f"too few bonds have {design.interacted}")
    sample = sample.dropna(subset=[name for name in design.controls if name not in absent])
    _require_bonds(study, design, sample, "the controls")
    return sample, absent


def _require_bonds(study: GreenStudy, design: Design, sample: pd.DataFrame, having: str) -> None:
    is_green = sample["is_green"].astype(bool)
    green = sample.loc[is_green, "bond_id"].nunique()
    others = sample["match_id"].nunique() if design.is_paired else int((~is_green).sum())
    if green + others < study.min_bonds or min(green, others) < study.min_group_bonds:
        raise UndefinedError(
            f"too few bonds: {green} green and {others} conventional ones have {having}, and it "
            f"needs {study.min_bonds} in all and {study.min_group_bonds} of each"
        )


def _terms(design: Design, sample: pd.DataFrame, controls: list[str]) -> pd.DataFrame:
    """In a paired regression `green` is the constant. A category's commonest value has no dummy."""
    green = sample["is_green"].astype(float)
    terms = {"green": green} if design.is_paired else {"intercept": 1.0, "green": green}
    for name in controls:
        if name in _CATEGORIES:
            others = sorted(set(sample[name]) - {sample[name].mode().iloc[0]})
            terms |= {f"{name}: {value}": sample[name] == value for value in others}
            continue
        terms[name] = values = sample[name].astype(float)
        if name == design.interacted:
            terms[f"green x {name}"] = green * values
        if design.is_paired and name == "rating_score":
            # A pair shares its rating. Centred, it leaves the constant as the typical pair's gap.
            terms[name] = values - values.mean()
    return pd.DataFrame(terms, index=sample.index)
