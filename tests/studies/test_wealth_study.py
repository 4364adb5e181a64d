"""The wealth study, on series whose means and waves are planted."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.browser import Document, report_of
from support.workspaces import RULEBOOK, bond, built, faults, flat_prices, query, values, write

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


def waves(role):
    return sum(a * np.sin(TIME / p) + b * np.cos(TIME / p) for p, (a, b) in EQUATIONS[role].items())


@pytest.fixture(scope="module")
def levels():
    rng, series = np.random.default_rng(1), {}
    for name, yearly in (
        ("green", waves("green")),
        ("fossil", waves("fossil")),
        ("bills", 0 * TIME),
        *((f"{role}_up", waves(role) + 0.07) for role in EQUATIONS),
        *((f"{role}_down", waves(role) - 0.13) for role in EQUATIONS),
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
    up, down = (
        f'kind = "wealth"\ngreen = "green_{green}"\nfossil = "fossil_{fossil}"\npaths = 0\n'
        for green, fossil in (("up", "down"), ("down", "up"))
    )
    final = up + "periods = 12\nvalues_final_wealth = true\n"
    studies = {
        "up": up + "periods = 60",
        "down": down + "periods = 60",
        "both": named + 'means = "both"\nalpha = 0.024\nperiods = 40\npaths = 0',
        "final": final,
        "free": final + 'means = "fitted"\nalpha = 0.02\n'
        "consumption_bounds = [0.001, 0.1]\ninnovation_bounds = [0.001, 0.1]",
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


def calm_path(root, study, means="fitted"):
    sql = "FROM wealth_paths WHERE (study_id, means, path) = (?, ?, 0) ORDER BY alpha, step"
    return query(root, sql, study, means)


def warnings(root, study):
    sql = "SELECT message FROM data_quality WHERE starts_with(message, ?)"
    return " ".join(values(root, sql, f"studies/{study}.toml"))


@pytest.mark.parametrize(("study", "mean", "share"), [("up", 0.1, 1.2), ("down", -0.1, 0)])
def test_by_default_the_investor_holds_the_series_with_the_higher_mean(root, study, mean, share):
    path = query(root, "FROM wealth_paths WHERE study_id = ?", study)
    assert list(path["green_share"]) == approx([share] * len(path), abs=1e-6)
    assert len(path) == 61 and set(path["means"]) == {"fitted"}
    for column, sign in (("alpha", 1), ("green_fitted_mean", 1), ("fossil_fitted_mean", -1)):
        assert path[column][0] == approx(sign * mean)
    effect = 0.2 * 0.5 * 1.3 / (1 + np.exp(-30 * 0.01))
    assert list(path["fossil_return"][:60]) == approx((1 - effect) * (waves("fossil") - mean))
    gap = waves("green") - waves("fossil")
    assert path["fitted_gap_std_error"][0] == approx(gap.std(ddof=1) / 5**0.5)


def test_the_papers_means_are_kept_as_labelled_rows_and_alpha_alone_is_warned_of(root):
    fitted, paper = calm_path(root, "both"), calm_path(root, "both", "paper")
    assert len(fitted) == len(paper) == 41
    assert list(paper["wealth"]) == approx(list(calm_path(root, "own", "paper")["wealth"]))
    assert fitted["wealth"].iloc[-1] > paper["wealth"].iloc[-1]
    assert "fossil's is taken as 0" in warnings(root, "own")
    assert "it has no effect" in warnings(root, "free")
    assert warnings(root, "both") == warnings(root, "up") == warnings(root, "paper") == ""


def test_each_row_names_the_bounds_that_bind_and_no_others(root):
    rows = query(root, "FROM wealth_paths WHERE study_id IN ('paper', 'own', 'final')")
    limits = {"green": (0, 1.2), "consumption": (0.001, 0.01), "innovation": (0.001, 0.01)}
    for name, ends in limits.items():
        for end, limit in zip(("lower", "upper"), ends, strict=True):
            is_named = rows["binding_bounds"].str.contains(f"{name}_bounds {end}")
            assert list(is_named) == list((rows[f"{name}_share"] - limit).abs() < 1e-9)
    assert rows["binding_bounds"].nunique() == 3


def test_valuing_final_wealth_frees_spending_only_inside_wider_bounds(root):
    """With log utility, consumption is its weight times the discount rate."""
    assert "the upper bound of 0.01 is likely to bind" in warnings(root, "final")
    assert calm_path(root, "final")["binding_bounds"].str.contains("consumption_bounds upper").all()
    free = calm_path(root, "free")
    assert list(free["consumption_share"]) == approx([0.5 * 0.03] * 13, rel=0.02)
    assert set(free["binding_bounds"]) == {"green_bounds upper"}
    assert "bind" not in warnings(root, "free")


def test_the_page_leads_with_the_fitted_means_and_says_which_bounds_bind(root, tmp_path):
    site = report_of(root, tmp_path)
    up, down, both, own, paper = (
        Document(site / f"studies/{name}.html") for name in ("up", "down", "both", "own", "paper")
    )
    assert "At the fitted means, 10.00% a year for green" in up.text
    assert "holds 120.0% in green" in up.text and "holds 0.0% in green" in down.text
    assert "the lower end of green_bounds (0%) in 100% of months" in down.text
    assert up["Bounds that bind"]["consumption_bounds upper"]["fitted means"] == "100%"
    assert "within two standard errors" in both.text and "two standard errors" not in up.text
    assert [row[0] for row in both["Outcomes"].rows[1:]] == ["fitted means", "alpha 2.4%"]
    assert "own means are left out: 3.00% a year for green" in own.text
    assert "rest on none of your data" in paper.text


def test_faults_in_a_wealth_study_name_the_key_and_the_cause(tmp_path):
    cases = {
        "a": ('green = "broad"', "fossil", "Name both"),
        "b": ('green = "broad"\nfossil = "oil"', "fossil", "is not an index or a series"),
        "c": ("alpha = [1.4]", "alpha", "0.5"),
        "d": ('means = "fitted"', "means", "no series to fit means to"),
    }
    texts = {name: f'kind = "wealth"\n{text}' for name, (text, _, _) in cases.items()}
    write(tmp_path, {"broad": RULEBOOK}, texts, bonds=[bond()], prices=flat_prices(["A"]))
    found = {fault.file: str(fault) for fault in faults(tmp_path)}
    for name, (_, key, words) in cases.items():
        assert key in found[f"studies/{name}.toml"] and words in found[f"studies/{name}.toml"]


def test_the_demos_planted_means_are_found(demo_workspace):
    path = calm_path(demo_workspace, "wealth")
    means = path.loc[0, ["green_fitted_mean", "fossil_fitted_mean"]]
    assert list(means) == approx([0.065, 0.02], abs=0.001)
    assert 2 * path["fitted_gap_std_error"][0] < 0.045
    assert path["green_share"].mean() > 0.9
