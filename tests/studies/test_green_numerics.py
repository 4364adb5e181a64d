"""How often the green regressions find an effect that is there, and one that is not."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from bondloom.quant.types import UndefinedError
from bondloom.studies.green.designs import Design
from bondloom.studies.green.page_finding import yield_gap
from bondloom.studies.green.regressions import fit_design, judged
from bondloom.studies.green.settings import GreenStudy
from bondloom.studies.green.sound import fit_sound

STUDY = GreenStudy(kind="green")


def synthetic_bonds(rng, effect, is_mixed=True, issuers=50, noise=0.1):
    """Green bonds are longer, on a bent curve, and mostly in the currency with the lower yields.

    Where issuers have both kinds, those with the better credit have more green ones.
    """
    issuer = np.repeat(np.arange(issuers), 4)
    credit, is_euro = rng.normal(0, 3 * noise, issuers)[issuer], issuer % 2 == 0
    chance = np.where(is_euro, 0.5, 0.25)
    if is_mixed:
        is_green = rng.random(len(issuer)) < chance - 0.2 * (credit > 0)
    else:
        is_green = rng.random(issuers)[issuer] < chance
    years = rng.uniform(1 + 3 * is_green, 15)
    fair = np.where(is_euro, 1 + 0.5 * np.log(years), 4 - 0.03 * years) + credit
    return pd.DataFrame(
        {
            "bond_id": range(len(issuer)),
            "issuer": issuer,
            "is_green": is_green,
            "currency": np.where(is_euro, "EUR", "USD"),
            "years_to_maturity": years,
            "yield_pct": fair + effect * is_green + rng.normal(0, noise * (0.5 + years / 15)),
            "coupon_type": "fixed",
            "yield_frequency": 1,
        }
        | dict.fromkeys(["unlike_reason", "sector", "seniority", "rating_score", "is_high_yield"])
        | {"amount_bn": rng.uniform(0.5, 2, len(issuer))}
    )


def assert_size_and_power(empty, full, effect):
    """Runs with no effect reject one time in twenty, and the others find it, within 99% ranges."""
    rate = (empty["clustered_p_value"] < 0.05).mean()
    assert abs(rate - 0.05) < 2.58 * (0.05 * 0.95 / len(empty)) ** 0.5
    assert (full["clustered_p_value"] < 0.05).mean() >= 0.9
    assert abs(full["estimate"].mean() - effect) < 2.86 * full["estimate"].sem()


@pytest.mark.parametrize(("is_mixed", "effect"), [(True, -0.1), (False, -0.5)])
def test_a_sound_model_rejects_one_run_in_twenty_and_finds_a_true_effect(is_mixed, effect):
    rng = np.random.default_rng(1)
    empty, full = (
        pd.DataFrame(
            fit_sound(STUDY, synthetic_bonds(rng, size, is_mixed), "yield_pct") for _ in range(runs)
        )
        for size, runs in ((0, 200), (effect, 20))
    )
    assert set(empty["controls"].str.startswith("issuer")) == {is_mixed}
    assert_size_and_power(empty, full, effect)


def test_an_exact_fit_has_its_estimate_and_no_errors():
    row = fit_sound(STUDY, synthetic_bonds(np.random.default_rng(1), -0.2, noise=0), "yield_pct")
    assert row["estimate"] == approx(-0.2) and "p_value" not in row and "exactly" in row["reason"]


@pytest.mark.parametrize(
    ("column", "green", "others", "words"),
    [
        ("currency", "EUR", ["USD"], "controls"),
        ("years_to_maturity", 8, [1, 30], "controls"),
        ("seniority", "senior", ["junior"], "controls"),
        ("issuer", -1, range(20), "issuer"),
    ],
)
def test_a_label_that_goes_with_something_else_has_no_effect_of_its_own(
    column, green, others, words
):
    rng = np.random.default_rng(1)
    bonds = synthetic_bonds(rng, 0)
    bonds[column] = np.where(bonds["is_green"], green, rng.choice(others, len(bonds)))
    with pytest.raises(UndefinedError, match=f"cannot be told from the {words}"):
        fit_sound(STUDY, bonds, "yield_pct")


@pytest.mark.parametrize("is_mixed", [True, False])
@pytest.mark.parametrize("beyond", [(0.3, 0.8), (20, 30)])
def test_a_sound_model_does_not_extrapolate_in_maturity(is_mixed, beyond):
    rng = np.random.default_rng(1)
    bonds = synthetic_bonds(rng, 0, is_mixed)
    green = bonds.index[bonds["is_green"]]
    without = fit_sound(STUDY, bonds.drop(green[:7]), "yield_pct")
    bonds.loc[green[:7], "years_to_maturity"] = rng.uniform(*beyond, 7)
    row = fit_sound(STUDY, bonds, "yield_pct")
    assert row["estimate"] == approx(without["estimate"]) and "leaves out 7 of" in row["reason"]
    bonds.loc[green, "years_to_maturity"] = rng.uniform(*beyond, len(green))
    with pytest.raises(UndefinedError, match="beyond the maturities"):
        fit_sound(STUDY, bonds, "yield_pct")


def test_issuers_with_steeper_curves_and_longer_green_bonds_make_no_greenium():
    rng = np.random.default_rng(1)
    bonds = synthetic_bonds(rng, 0, issuers=100, noise=0.02)
    is_steep = bonds["issuer"] % 4 < 2
    bonds["years_to_maturity"] = years = rng.uniform(2 + 6 * (is_steep & bonds["is_green"]), 12)
    bonds["yield_pct"] = 3 + 0.1 * is_steep * years + rng.normal(0, 0.02, len(bonds))
    row = fit_sound(STUDY, bonds, "yield_pct")
    assert abs(row["estimate"]) < 2.58 * row["clustered_std_error"] < 0.01


@pytest.mark.parametrize(
    ("median", "is_clear"), [(2, False), (-9, False), (9, True), (25, True), (None, True)]
)
def test_a_gap_that_the_greenium_contradicts_is_not_called_clear(median, is_clear):
    row = {"estimate": 0.1, "clustered_std_error": 0.02, "clustered_p_value": 0.0004}
    assert yield_gap(row, median).startswith("a yield 10.0 bp higher" if is_clear else "no clear")


def paired_design(rng, effect):
    """Each green bond is in two pairs."""
    number = np.repeat(range(80), 2)
    gaps = effect + rng.normal(size=80)[number] - rng.normal(size=160)
    ids = {"bond_id": number, "issuer": number, "match_id": range(160)}
    return Design("paired", "", "gap", pd.DataFrame(ids | {"is_green": True, "gap": gaps}), [])


def test_pairs_reject_one_run_in_twenty_and_find_a_true_effect():
    rng = np.random.default_rng(1)
    empty, full = (
        pd.DataFrame(next(fit_design(STUDY, paired_design(rng, size))) for _ in range(runs))
        for size, runs in ((0, 200), (-0.6, 20))
    )
    assert_size_and_power(empty, full, -0.6)
    assert "use the clustered" in full["reason"][0]


def test_a_papers_regression_that_nothing_checks_is_not_ok():
    design = paired_design(np.random.default_rng(1), -1)
    (row,) = judged(design, list(fit_design(STUDY, design)), {"status": "skipped"})
    assert row["status"] == "unchecked" and row["estimate"] < 0
