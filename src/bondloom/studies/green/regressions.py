"""The rows of `green_regressions`: each design's terms, or why it or they were left out."""

from collections.abc import Iterator

import pandas as pd

from bondloom.quant.regression import MIN_CLUSTERS, independent_columns, robust_fit
from bondloom.quant.types import UndefinedError
from bondloom.studies.green.designs import Design, designs
from bondloom.studies.green.samples import complete_rows, require_observations
from bondloom.studies.green.settings import GreenStudy
from bondloom.studies.green.sound import fit_sound
from bondloom.workspace.database import Row

_CATEGORIES = ("sector", "issue_quarter", "issue_year")


def regress(study: GreenStudy, bonds: pd.DataFrame, pairs: pd.DataFrame) -> Iterator[Row]:
    sound: dict[tuple[object, ...], Row] = {}
    for design in designs(study, bonds, pairs):
        key = {name: getattr(design, name) for name in ("analysis", "model", "outcome", "is_sound")}
        question = design.analysis == "energy", design.column, design.currency
        try:
            if design.is_sound:
                fit = fit_sound(study, design.sample, design.column)
                terms = [{"term": "green", "status": "ok"} | fit]
            else:
                terms = judged(design, list(fit_design(study, design)), sound[question])
        except UndefinedError as error:
            terms = [{"term": "green", "status": "skipped", "reason": str(error)}]
        if design.is_sound:
            sound[question] = terms[0]
        yield from (key | term for term in terms)


def fit_design(study: GreenStudy, design: Design) -> Iterator[Row]:
    """One of the paper's regressions."""
    sample, left_out = complete_rows(study, design.sample, design.column, design.controls)
    if design.interacted in left_out:
        raise UndefinedError(f"too few bonds have {design.interacted}")
    terms = _terms(design, sample, [name for name in design.controls if name not in left_out])
    for name, is_kept in zip(terms, independent_columns(terms.to_numpy(float)), strict=True):
        if not is_kept:
            left_out[name] = "it is constant, or collinear with the terms before it"
    terms = terms[[name for name in terms if name not in left_out]]
    require_observations(*terms.shape)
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


def judged(design: Design, terms: list[Row], sound: Row) -> list[Row]:
    """The terms of one of the paper's regressions stay ok only if a sound model bears it out."""
    fitted = {term["term"]: term for term in terms if term["status"] == "ok"}
    flaws, green = [], fitted["green"]
    if not design.is_paired and design.sample["currency"].nunique() > 1:
        flaws.append("it pools currencies with no control for them")
    if design.outcome == "yield_at_issue" and "coupon_pct" in fitted:
        flaws.append("it controls for the coupon, which carries the label's effect at issue")
    if sound["status"] == "ok":
        error = max(green["std_error"], sound.get("std_error", 0))
        if abs(green["estimate"] - sound["estimate"]) > 1.96 * error:
            flaws.append("its green term is further from the sound model's than errors explain")
        elif not flaws:
            return terms
    status = "misleading" if flaws else "unchecked"
    flaws = flaws or ["the sound model that would check it was skipped"]
    for term in fitted.values():
        term |= {"status": status, "reason": "; ".join(filter(None, [*flaws, term["reason"]]))}
    return terms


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
