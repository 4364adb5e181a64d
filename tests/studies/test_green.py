"""The green study on planted markets, against their truth, pandas and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx

from bondloom.report.study_pages import study_pages
from bondloom.studies.pages.warehouse import open_warehouse
from bondloom.workspace import Workspace
from support import planted
from support.green_markets import LATER, ONE_DAY, SELL_OFFS, TRUE_PCT, Markets
from support.workspaces import (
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

GREEN = 'kind = "green"\n'


@pytest.fixture(scope="module")
def market():
    return planted.planted_market()


@pytest.fixture(scope="module")
def root(market, tmp_path_factory):
    studies = {
        name: f"{GREEN}as_of = {day}\nvolatility_days = 30\ncurrencies = []"
        for name, day in (SELL_OFFS | ONE_DAY).items()
    }
    studies["planted"] = GREEN
    studies["loose"] = f"{GREEN}as_of = 2020-01-01\nmax_bracket_years = 30\npar_call_days = 92"
    tables = Markets().joined_to(market.tables)
    for table in tables.values():
        for name in table.filter(like="_date"):
            table[name] = pd.to_datetime(table[name])
    return built(write(tmp_path_factory.mktemp("green"), None, studies, **tables))


def own(root, table, study="planted"):
    return query(root, f"FROM {table} WHERE study_id = ?", study)


def term(root, study, analysis, model, outcome, name="green"):
    rows = own(root, "green_regressions", study).set_index(["analysis", "model", "outcome", "term"])
    return rows.loc[analysis, model, outcome, name]


def warnings(root, study):
    sql = "SELECT message FROM data_quality WHERE starts_with(message, ?)"
    return " ".join(values(root, sql, f"Study {study}:"))


def assert_finds(row, truth, precision):
    assert row["status"] == "ok"
    assert abs(row["estimate"] - truth) < 2.58 * row["clustered_std_error"] < precision


@pytest.mark.parametrize("study", ["stale", "carried"])
def test_old_green_prices_in_a_sell_off_make_no_greenium(root, study):
    section = own(root, "green_cross_section", study)
    eight_days_before = pd.Timestamp(SELL_OFFS[study]) - pd.Timedelta(days=8)
    assert list(section["price_date"]) == [eight_days_before] * 100
    assert f"compares the prices of {eight_days_before.date()}" in warnings(root, study)
    for analysis, model in (("pooled", "sound"), ("paired", "base")):
        assert_finds(term(root, study, analysis, model, "yield"), 0, 0.015)
    assert_finds(term(root, study, "pooled", "sound", "volatility_30d"), 0, 0.2)
    daily = own(root, "greenium", study).query("green_bond_id.str.startswith(@study)")
    assert 0 < daily["greenium_bp"].abs().max() < 6


def test_a_thin_market_is_compared_on_one_day_and_says_what_it_loses(root):
    section = own(root, "green_cross_section", "thin")
    assert section["price_date"].nunique() == 1
    assert_finds(term(root, "thin", "pooled", "sound", "yield"), 0, 0.015)
    words = warnings(root, "thin").partition("leaves out ")[2].split()
    assert int(words[2]) - int(words[0]) == len(section) < 200


@pytest.fixture(scope="module")
def greenium(root):
    def rows(study="neighbours", day=ONE_DAY["neighbours"]):
        found = query(root, "FROM greenium WHERE study_id = ? AND price_date = ?", study, day)
        return found.set_index(found["green_bond_id"].str.removesuffix("-green"))

    return rows


@pytest.mark.parametrize(
    "issuer",
    [
        *("plain", "callable", "called", "announced", "social", "sinking", "defaulted"),
        *("junior", "dollar", "zero", "kind", "switch", "linked", "lapsed", "par"),
        *("covered", "ask", "bids"),
    ],
)
def test_the_greenium_passes_over_an_unlike_neighbour(greenium, issuer):
    row = greenium().loc[issuer]
    assert row["greenium_bp"] == approx(-10, abs=0.02)
    assert row["conventional_bond_ids"] == f"{issuer}-2028, {issuer}-2032"
    assert (row["method"], row["bracket_width_years"]) == ("interpolated", 4)


def test_a_neighbour_is_plain_with_a_conventional_label_or_no_call_that_matters(root, greenium):
    rows = (
        greenium().loc["vanilla"],
        greenium().loc["notch"],
        greenium(day=LATER).loc["lapsed"],
        greenium("loose").loc["par"],
    )
    for row in rows:
        assert (row["method"], row["bracket_width_years"]) == ("twin", 0)
        assert row["greenium_bp"] == approx(-10, abs=0.001)
    assert warnings(root, "neighbours").count("are neither green nor conventional") == 1
    assert "labelled social" in warnings(root, "neighbours")


def test_a_wide_bracket_or_a_callable_green_bond_gives_a_reason(greenium):
    rows = greenium().loc[["wide", "own"]]
    assert rows["greenium_bp"].isna().all() and set(rows["method"]) == {"none"}
    assert (
        "max_bracket_years" in rows["reason"]["wide"] and rows["reason"]["own"] == "it is callable"
    )
    assert rows["bracket_width_years"]["wide"] == approx(29, abs=0.01)
    assert greenium().loc["five", "greenium_bp"] == approx(-10, abs=0.02)
    straight = np.interp(2030, [2023, 2052], [1, 4])
    assert greenium("loose").loc["wide", "greenium_bp"] == approx(100 * (2.9 - straight), abs=0.1)


def test_a_bid_alone_is_not_compared_with_a_mid(root, greenium):
    row = greenium().loc["bid"]
    assert row["method"] == "none" and "a mid price where it has only a bid" in row["reason"]
    reasons = own(root, "green_cross_section", "neighbours").set_index("bond_id")["unlike_reason"]
    assert reasons["bid-green"] == "has only a bid, unlike most" and pd.isna(reasons["bid-2028"])


def test_a_currencys_higher_yields_are_no_greenium(root):
    papers = term(root, "currencies", "pooled", "base", "yield")
    assert papers["estimate"] < -0.4 and papers["p_value"] < 0.001
    assert papers["status"] == "misleading" and "pools currencies" in papers["reason"]
    sound = term(root, "currencies", "pooled", "sound", "yield")
    assert_finds(sound, 0, 0.05)
    assert "compares different issuers" in sound["reason"]


def test_the_coupon_no_longer_hides_the_greenium_at_issue(root):
    papers = term(root, "issued", "pooled", "base", "yield_at_issue")
    assert abs(papers["estimate"]) < 0.01
    assert papers["status"] == "misleading" and "coupon" in papers["reason"]
    for outcome in ("yield", "yield_at_issue"):
        assert_finds(term(root, "issued", "pooled", "sound", outcome), TRUE_PCT, 0.03)


def test_no_false_finding_is_ok(root):
    """The pairs' yields at issue, for one, have no control for the day of issue."""
    truths = dict.fromkeys([*SELL_OFFS, "currencies"], 0) | {"issued": TRUE_PCT}
    rows = query(root, "FROM green_regressions WHERE term = 'green' AND outcome LIKE 'yield%'")
    rows = rows.assign(miss=(rows["estimate"] - rows["study_id"].map(truths)).abs())
    is_false = rows["miss"] > 3.3 * rows["std_error"]
    assert is_false.sum() >= 6 and set(rows["status"][is_false]) == {"misleading"}
    assert (rows["status"][rows["miss"].notna() & ~rows["is_sound"]] == "ok").sum() >= 6
    pairs = term(root, "issued", "paired", "base", "yield_at_issue")
    assert "further from the sound model's" in pairs["reason"]


def test_pairs_are_of_plain_bonds(root):
    matches = own(root, "green_pairs", "issued")["conventional_bond_id"]
    assert matches.str[-1].value_counts().to_dict() == {"2": 40, "3": 40, "4": 40}


@pytest.fixture(scope="module")
def section(root):
    rows = own(root, "green_cross_section").set_index("bond_id")
    return rows.assign(green=1.0 * rows["is_green"])


def kept(rows, *variables):
    return rows[~rows["trimmed_for"].fillna("").str.contains(rf"\b(?:{'|'.join(variables)})\b")]


def test_volatilities_and_their_tails(market, section):
    changes = np.log(market.mids[section.index]).diff()
    for days in (30, 90, 260):
        expected = 100 * 252**0.5 * changes.tail(days).std()
        assert list(section[f"volatility_{days}d_pct"]) == approx(list(expected))
    ratios = section.eval("yield_pct / volatility_90d_pct")
    assert list(section["sharpe_ratio"]) == approx(list(ratios))
    assert len(section) == 142
    for column, low in (("yield_pct", 3), ("volatility_pct", 0), ("volatility_30d_pct", 0)):
        expected = {
            *section[column].nsmallest(low).index,
            *section[column].nlargest(low or 7).index,
        }
        assert set(section.index) - set(kept(section, column).index) == expected


VOLATILITY_GAP = -0.05 * (252 * 2 / (1 + planted.PERSISTENCE)) ** 0.5


@pytest.mark.parametrize(
    ("analysis", "model", "outcome", "effect"),
    [
        ("pooled", "sound", "yield", planted.GREENIUM_PCT),
        ("pooled", "sound_EUR", "yield_at_issue", planted.GREENIUM_PCT),
        ("pooled", "sound", "volatility_260d", VOLATILITY_GAP),
        ("energy", "sound", "yield", planted.GREENIUM_PCT),
        ("pooled", "base", "yield", planted.GREENIUM_PCT),
        ("paired", "base", "yield", planted.GREENIUM_PCT),
        ("paired_volatility", "base", "volatility_260d", VOLATILITY_GAP),
    ],
)
def test_a_planted_effect_is_within_its_interval(root, analysis, model, outcome, effect):
    assert_finds(term(root, "planted", analysis, model, outcome), effect, abs(effect))


def test_each_regression_is_trimmed_by_its_own_variables_and_agrees_with_statsmodels(root, section):
    pairs = own(root, "green_pairs")
    sides = ("green_bond_id", "conventional_bond_id")
    green, other = (section.loc[pairs[side]].reset_index() for side in sides)
    numbers = ["sharpe_ratio", "volatility_30d_pct", "amount_bn", "years_to_maturity", "coupon_pct"]
    gaps = green.assign(
        **(green[numbers] - other[numbers]),
        trimmed_for=green["trimmed_for"].fillna("") + ", " + other["trimmed_for"].fillna(""),
    )
    controls, sizes = "rating_score + coupon_pct + amount_bn", ("coupon_pct", "amount_bn")
    quoted = ("yield_pct", "bid_ask", *sizes)
    for key, sample, formula, name in (
        (
            ("pooled", "sector", "yield"),
            kept(section, "volatility_pct", *quoted),
            f"yield_pct ~ green + volatility_pct + {controls} + sector",
            "green",
        ),
        (
            ("pooled", "base", "yield_at_issue"),
            kept(section, "yield_at_issue_pct", *sizes),
            f"yield_at_issue_pct ~ green + {controls}",
            "green",
        ),
        (
            ("paired", "base", "sharpe_ratio"),
            kept(gaps, "sharpe_ratio", "volatility_pct", *quoted),
            "sharpe_ratio ~ center(rating_score) + " + " + ".join(numbers[2:]),
            "Intercept",
        ),
        (
            ("paired_volatility", "base", "volatility_30d"),
            kept(gaps, "volatility_30d_pct"),
            "volatility_30d_pct ~ 1",
            "Intercept",
        ),
        (
            ("energy", "EUR", "yield_30d", "green x volatility_30d_pct"),
            kept(section[section["sector"] == "Energy"], "volatility_30d_pct", *quoted),
            f"yield_pct ~ green * volatility_30d_pct + {controls}",
            "green:volatility_30d_pct",
        ),
    ):
        assert sample["trimmed_for"].fillna("").str.contains("_").any()
        model, row = smf.ols(formula, sample), term(root, "planted", *key)
        fit, groups = model.fit(cov_type="HC1"), sample["issuer"].factorize()[0]
        clustered = model.fit(cov_type="cluster", cov_kwds={"groups": groups})
        expected = [fit.params[name], fit.bse[name], fit.pvalues[name], clustered.bse[name]]
        found = row[["estimate", "std_error", "p_value", "clustered_std_error"]]
        assert list(found) == approx(expected)
        assert (row["observations"], row["r_squared"]) == approx((fit.nobs, fit.rsquared))
    pooled = (root, "planted", "pooled", "base", "yield")
    assert term(*pooled, "debt_to_assets")["reason"] == "it is absent"
    assert "collinear" in term(*pooled, "bid_ask")["reason"]


def test_a_sound_model_is_least_squares_with_a_dummy_and_a_slope_for_each_issuer(root):
    rows = own(root, "green_cross_section", "issued").rename(columns={"years_to_maturity": "t"})
    sample = kept(rows[rows["bond_id"].str[-1].isin([*"0234"])], "yield_pct")
    sample = sample[sample.duplicated("issuer", keep=False)]
    lives = sample.groupby("issuer")["t"]
    has_slope = (lives.transform("size") > 2) & (lives.transform("nunique") > 1)
    sample = sample.assign(slope=sample["issuer"].where(has_slope, "shared"))
    formula = "yield_pct ~ is_green + issuer + slope:t + np.log(t) + np.sqrt(t) + I(1 / t)"
    fit, name = smf.ols(formula, sample).fit(cov_type="HC1", use_t=True), "is_green[T.True]"
    found = term(root, "issued", "pooled", "sound", "yield")
    expected = {
        "estimate": fit.params[name],
        "std_error": fit.bse[name],
        "p_value": fit.pvalues[name],
        "observations": fit.nobs,
        "r_squared": fit.rsquared,
        "adjusted_r_squared": fit.rsquared_adj,
    }
    assert found[list(expected)].to_dict() == approx(expected, rel=1e-6, abs=0)


def test_pairs_and_the_tree(root, section):
    pairs = own(root, "green_pairs").query("green_bond_id == 'I03-3'").sort_values("match_rank")
    assert pairs["conventional_bond_id"].iloc[0] == "I03-1" and len(pairs) == 3
    assert pairs["coupon_gap_pct"].abs().is_monotonic_increasing
    nodes = own(root, "green_tree").query("model == 'base' and depth == 1").set_index("rule")
    means = kept(section, "volatility_pct").groupby("is_green")["volatility_pct"].mean()
    expected = {"conventional": means[False], "green": means[True]}
    assert nodes["volatility_pct"].to_dict() == approx(expected)


def test_the_greenium_is_by_twin_or_interpolated_and_never_extrapolated(root, greenium):
    analytics = query(root, "FROM bond_analytics WHERE price_date = '2024-03-28'")
    yields, found = analytics.set_index("bond_id")["yield_pct"], greenium("planted", "2024-03-28")
    between = np.interp(365, [0, 730], yields[["I02-0", "I02-1"]])
    methods = {"I03-3": "twin", "I02-3": "interpolated", "I01-3": "none"}
    assert found["method"][list(methods)].to_dict() == methods
    assert found.loc["I03-3", "greenium_bp"] == approx(100 * (yields["I03-3"] - yields["I03-1"]))
    assert found.loc["I02-3", "greenium_bp"] == approx(100 * (yields["I02-3"] - between))
    assert "matures before it" in found.loc["I01-3", "reason"]
    days = own(root, "greenium").query("price_date >= '2023-01-31'")
    means = days.groupby("green_bond_id")["greenium_bp"].mean()
    assert abs(means.mean() - 100 * planted.GREENIUM_PCT) < 2.03 * means.sem() < 5


def findings(root, lacking=()):
    with open_warehouse(Workspace.open(root)) as warehouse:
        warehouse.columns -= set(lacking)
        return {page.title: page.finding for page in study_pages(warehouse)}


def test_an_earlier_versions_results_get_no_finding(root):
    found = findings(root, lacking=[("green_regressions", "is_sound")])
    assert "run bondloom build again" in found["issued"].sentence


def test_each_page_opens_with_what_its_data_supports(root):
    found = findings(root)
    size = -100 * term(root, "issued", "pooled", "sound", "yield")["estimate"]
    assert f"a yield {size:.1f} bp lower (p < 0.001)" in found["issued"].sentence
    assert "leave out 80 of 240 bonds" in " ".join(found["issued"].doubts)
    assert "18 Mar 2021, green ones had no clear gap in yield" in found["stale"].sentence
    assert "no clear gap in yield" in found["currencies"].sentence
    assert "compares different issuers" in found["currencies"].doubts[0]
    assert "no sound model could test" in found["loose"].sentence
    assert "skipped: too few bonds" in found["loose"].doubts[0]


def test_the_demos_planted_effects_are_found_and_few_regressions_are_skipped(demo_workspace):
    rows = query(demo_workspace, "FROM green_regressions WHERE term = 'green'")
    assert (rows["status"] == "skipped").mean() < 0.1
    sound = rows.query("analysis == 'pooled' and model == 'sound'").set_index("outcome")
    for outcome in ("yield", "yield_at_issue"):
        assert_finds(sound.loc[outcome], -0.4, 0.15)
    risk = sound.loc["volatility_90d"]
    assert risk["estimate"] < 0 and risk["clustered_p_value"] < 0.01
    medians = values(
        demo_workspace,
        "SELECT median(greenium_bp) FROM greenium WHERE method <> 'none' GROUP BY method",
    )
    assert medians == approx([-40, -40], abs=3)


def test_faults_name_the_key_and_the_cause(tmp_path):
    cases = {
        "trim.yield_pct": ("[trim]\nyield_pct = [99, 1]", "the lower first"),
        "currencies": ('currencies = ["EUR", "USD"]', "'USD' is not the currency of any bond"),
        "conventional_labels": ('conventional_labels = "Green"', "one of green_labels too"),
        "max_bracket_years": ("max_bracket_years = 0", "0"),
    }
    studies = {f"s{n}": GREEN + text for n, (text, _) in enumerate(cases.values())}
    write(tmp_path, None, studies, bonds=[bond(label="green")], prices=flat_prices("A"))
    found = {fault.file: str(fault) for fault in faults(tmp_path)}
    for name, (key, (_, words)) in zip(studies, cases.items(), strict=True):
        assert key in found[f"studies/{name}.toml"] and words in found[f"studies/{name}.toml"]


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
