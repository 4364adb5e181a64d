"""The real German twins, the wealth study, and faults in the research studies' files."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.workspaces import (
    RULEBOOK,
    bond,
    built,
    copy_case,
    faults,
    flat_prices,
    query,
    slip_warnings,
    values,
    write,
)

TIME = 2 * np.pi * np.arange(60)
# Equations 1 and 2 of the paper: each period's sine and cosine.
EQUATIONS = {
    "green": {
        60: (0.029, 0.0273),
        20: (-0.0119, -0.007),
        30: (0.004, 0.0217),
        15: (-0.0037, -0.0004),
    },
    "fossil": {30: (-0.0361, 0.0113)},
}


@pytest.mark.slow
def test_the_seven_german_greeniums(tmp_path):
    root = built(copy_case("twins", tmp_path))
    expected = pd.read_csv(root / "expected" / "greenium.csv").set_index("green_bond_id")
    found = query(root, "FROM greenium").set_index("green_bond_id")
    assert found["greenium_bp"].to_dict() == approx(expected["greenium_bp"].to_dict(), abs=0.002)
    assert set(found["method"]) == {"twin"}
    assert slip_warnings(root) == []
    for table in ("green_regressions", "green_tree"):
        skipped = f"SELECT status = 'skipped' AND reason LIKE 'too few bonds%' FROM {table}"
        assert set(values(root, skipped)) == {True}
    assert len(query(root, "FROM green_cross_section WHERE NOT is_trimmed")) == 14
    assert len(query(root, "FROM green_pairs")) == 5 * 5 + 2 * 2


def waves(role):
    return sum(a * np.sin(TIME / p) + b * np.cos(TIME / p) for p, (a, b) in EQUATIONS[role].items())


@pytest.fixture(scope="module")
def levels():
    rng, series = np.random.default_rng(1), {}
    for name, yearly in (
        ("green", waves("green")),
        ("fossil", waves("fossil")),
        ("bills", 0 * TIME),
    ):
        first_year = np.cumprod(1 + rng.normal(0.002, 0.004, 12))
        series[name] = np.vstack([first_year, 1.03 + yearly.reshape(5, 12)]).cumprod(axis=0).ravel()
    return pd.DataFrame(series, pd.date_range("2015-01-01", periods=72, freq="BME"))


@pytest.fixture(scope="module")
def root(levels, tmp_path_factory):
    rows = (
        levels.rename_axis(index="level_date", columns="series_id")
        .stack()
        .reset_index(name="level")
    )
    named = 'kind = "wealth"\ngreen = "green"\nfossil = "fossil"\n'
    studies = {
        "paper": 'kind = "wealth"\npaths = 0',
        "own": named + 'third = "bills"\nrisk_free_rate = "R"\nalpha = 0.024\nperiods = 40',
        "short": named + "fit_months = 12\npaths = 0",
    }
    rates = [{"rate_date": "2014-12-31", "rate_name": "R", "rate_pct": 1.2}]
    return built(
        write(tmp_path_factory.mktemp("wealth"), None, studies, benchmarks=rows, rates=rates)
    )


@pytest.mark.parametrize("study", ["paper", "own"])
def test_the_harmonics_are_the_papers_equations(root, study):
    terms = query(root, "FROM harmonic_terms WHERE study_id = ?", study)
    assert len(terms) == 5
    for row in terms.itertuples():
        assert (row.sine, row.cosine) == approx(EQUATIONS[row.series][row.period_months], abs=1e-10)


def test_wealth_and_the_green_share_rise_with_alpha(root):
    paths = query(root, "FROM wealth_paths WHERE study_id = 'paper'").groupby("alpha")
    assert list(paths.size()) == [161] * 3
    assert np.all(np.diff(paths["wealth"].last()) > 0.01)
    assert np.all(np.diff(paths["green_share"].mean()) > 0.01)


def test_wealth_follows_the_budget_and_shocks_move_it(root):
    paths = query(root, "FROM wealth_paths WHERE study_id = 'own'").set_index(["path", "step"])
    calm, share = paths.loc[0], paths.loc[0, "green_share"]
    effect = 0.2 * 0.5 * 1.3 / (1 + np.exp(-30 * calm["innovation_share"]))
    green, fossil = (
        (1 + effect) * (0.024 + 0.5 * waves("green")[:41]),
        (1 - effect) * waves("fossil")[:41],
    )
    gain = (
        share * green + (1 - share) * fossil - calm["consumption_share"] - calm["innovation_share"]
    )
    growth = 1 + gain / 12 - 0.005 * share.diff().fillna(0) ** 2
    assert list(calm["wealth"]) == approx([1, *growth.cumprod()[:-1]], rel=1e-9)
    assert paths.xs(40, level="step")["wealth"].nunique() == 5
    assert list(paths.xs(0, level="step")["shocked_asset"])[1:] == ["green", "fossil"] * 2


def test_the_frontier(root, levels):
    excess = levels.pct_change().dropna() - 0.001
    rows = query(root, "FROM two_asset_frontier WHERE series = 'green'").set_index("point")
    mix = 0.3 * excess["green"] + 0.7 * excess["bills"]
    assert list(rows.loc[30, ["excess_return", "volatility"]]) == approx(
        [12 * mix.mean(), 12**0.5 * mix.std()]
    )
    assert (
        rows.loc[101, "is_tangency"] and rows.loc[101, "sharpe_ratio"] >= rows["sharpe_ratio"].max()
    )


def test_too_few_months_give_a_reason_and_a_warning(root):
    assert set(values(root, "SELECT status FROM wealth_paths WHERE study_id = 'short'")) == {
        "no_data"
    }
    assert "the fit needs 16" in " ".join(values(root, "SELECT message FROM data_quality"))


def test_faults_in_the_studies_name_the_key_and_the_cause(tmp_path):
    factors, wealth = 'kind = "factors"\nuniverse = ', 'kind = "wealth"\n'
    cases = {
        "a": (factors + '"brod"', "universe", "Did you mean broad?"),
        "b": (factors + '"broad"\nrisk_free_rate = "X"', "risk_free_rate", "is not a rate_name"),
        "c": (factors + '"broad"\nholding_weeks = [0]', "holding_weeks", "1"),
        "d": ('kind = "green"\n[trim]\nyield_pct = [99, 1]', "trim.yield_pct", "the lower first"),
        "e": (wealth + 'green = "broad"', "fossil", "Name both"),
        "f": (wealth + 'green = "broad"\nfossil = "oil"', "fossil", "is not an index or a series"),
        "g": (wealth + "alpha = [1.4]", "alpha", "0.5"),
    }
    texts = {name: text for name, (text, _, _) in cases.items()}
    write(tmp_path, {"broad": RULEBOOK}, texts, bonds=[bond()], prices=flat_prices(["A"]))
    found = {fault.file: str(fault) for fault in faults(tmp_path)}
    for name, (_, key, words) in cases.items():
        assert key in found[f"studies/{name}.toml"] and words in found[f"studies/{name}.toml"]
