"""The factor study where prices are thin, carried by the vendor, or stop at a default."""

import json

import duckdb
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy.stats import binom, t

from bondloom.studies.factors.finding import finding as finding_from
from bondloom.studies.factors.page import page
from bondloom.studies.factors.settings import FactorStudy
from bondloom.studies.factors.summary import summarise
from bondloom.studies.factors.trading import Market, factor_weights, held_weights
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import open_warehouse, where
from bondloom.workspace import Workspace
from support.factor_markets import DAYS, SEEDS, later_workspace, thin_markets
from support.planted import accrued
from support.workspaces import built, copy_case, query, values

FRIDAYS = DAYS[DAYS.dayofweek == 4]
THIN, CASH = f"efficient_{SEEDS[0]}", 0.0208 / 52


@pytest.fixture(scope="module")
def root(built_once):
    return later_workspace(built_once)


def summary(root, study, costs="gross", side="long_short"):
    sql = "FROM factor_summary WHERE (study_id, costs, side) = (?, ?, ?)"
    return query(root, sql, study, costs, side).set_index(["factor", "holding_weeks"]).sort_index()


def finding(root, study, rows=None):
    """The page's, or what it would be with those rows as the summary."""
    with open_warehouse(Workspace.open(root)) as warehouse:
        sql = "SELECT settings FROM studies WHERE study_id = $study"
        settings = json.loads(warehouse.row(sql, study=study)["settings"])
        own = Study(study, warehouse, settings)
        return (
            finding_from(own, rows(own.table("factor_summary")), []) if rows else page(own).finding
        )


@pytest.fixture(scope="module")
def mids():
    prices = thin_markets()[THIN]["prices"]
    return prices.pivot(index="price_date", columns="bond_id", values="bid").reindex(DAYS) + 0.05


def test_a_signal_needs_a_price_of_that_day(root, mids):
    signals = query(root, "FROM factor_signals WHERE study_id = ?", THIN)
    printed = set(mids.loc[FRIDAYS].stack().index)
    assert set(zip(signals["week_end"], signals["bond_id"], strict=True)) <= printed
    graded = signals[signals["factor"] == "Q2"]
    assert signals["factor"].nunique() == 7 and len(graded) > 0.9 * len(printed)


@pytest.mark.parametrize("side", ["long_short", "long_only"])
@pytest.mark.parametrize(("factor", "weeks"), [("C1", 1), ("V1", 1), ("V1", 4), ("M2", 4)])
def test_a_ledger_of_the_weights_trades_only_at_printed_prices(root, mids, factor, weeks, side):
    """The face held follows from the weights and the capital, which the ledger keeps itself."""
    which = f"study_id = '{THIN}' AND factor = '{factor}' AND holding_weeks = {weeks}"
    table = "factor_weights" if side == "long_short" else "factor_long_weights"
    weights = query(root, f"FROM {table} WHERE {which}")
    weights = weights.pivot(index="week_end", columns="bond_id", values="weight")
    weights = weights.reindex(index=FRIDAYS, columns=mids.columns).fillna(0)
    interest = pd.Series(accrued(3, FRIDAYS), FRIDAYS)
    dirty = mids.ffill().loc[FRIDAYS].add(interest, axis=0)
    excess = dirty.add(3 * (interest.diff() < 0), axis=0) / dirty.shift() - 1 - CASH
    gains = (weights.shift() * excess).sum(axis=1)
    worth = weights.mul((1 + CASH + gains).cumprod(), axis=0)
    bought = (worth - worth.shift() * (1 + CASH + excess)).to_numpy()[1:]
    is_carried = mids.loc[FRIDAYS].isna()
    assert np.abs(bought[is_carried[1:]]).max() < 1e-10 and np.abs(bought).sum() > 10

    found = query(root, f"FROM factor_returns WHERE {which} AND side = '{side}'")
    found = found.set_index("week_end").dropna(subset="excess_return")
    sizes = weights.abs().shift()
    share = (sizes * (is_carried | is_carried.shift(fill_value=False))).sum(axis=1)
    assert found["excess_return"].to_dict() == approx(gains[sizes.sum(axis=1) > 0].to_dict())
    assert list(found["carried_share"]) == approx(list((share / sizes.sum(axis=1))[found.index]))
    row = summary(root, THIN, side=side).loc[factor, weeks]
    assert row["carried_share"] == approx(found["carried_share"].mean())
    assert weights.sum(axis=1)[weights.any(axis=1)].median() == approx(int(side == "long_only"))


def test_what_cannot_be_sold_leaves_less_to_buy_with():
    """Half of the money gains 50% and cannot be sold. So it is 60%, and the rest 40%."""
    excess, can_trade = np.zeros((3, 3)), np.ones((3, 3), bool)
    excess[2, 0], can_trade[2, 0] = 0.5, False
    market = Market(np.zeros(3), excess, can_trade, np.zeros((3, 3), bool))
    wanted = np.array([[[0, 0, 0]], [[0.5, 0.5, 0]], [[0, 0.25, 0.75]]])
    assert held_weights(market, wanted, fills_legs=True)[2, 0] == approx([0.6, 0.1, 0.3])
    assert held_weights(market, wanted, fills_legs=False)[2, 0] == approx([0.6, 0.25, 0.75])


def test_a_universe_with_no_bonds_holds_nothing():
    none = np.zeros((3, 0))
    market = Market(np.zeros(3), none, none > 0, none > 0)
    assert factor_weights(market, none, weeks=4, is_long_short=True).shape == (3, 2, 0)


@pytest.mark.parametrize("side", ["long_short", "long_only"])
def test_in_an_efficient_thin_market_about_one_factor_in_twenty_is_significant(root, side):
    """A seed's portfolios are correlated, so the range is that of seven trials a seed."""
    rows = pd.concat(summary(root, f"efficient_{seed}", side=side) for seed in SEEDS)
    rows = rows.drop(["equal", "max_sharpe"])
    assert (rows.loc[["C1", "V1"], "weeks"] > 90).all()
    trials, p_values = 7 * len(SEEDS), rows["alpha_nw_p_value"].dropna()
    low, high = np.array(binom.interval(0.99, trials, 0.05)) / trials
    assert len(p_values) > 12 * len(SEEDS) and low <= (p_values < 0.05).mean() <= high


def test_in_such_a_market_no_long_short_factor_has_alpha_over_the_seeds(root):
    rows = pd.concat(summary(root, f"efficient_{seed}") for seed in SEEDS)
    scores = (rows["alpha"] / rows["alpha_nw_std_error"]).groupby("factor").mean()
    assert scores.abs().max() < 3.5 / len(SEEDS) ** 0.5


def test_returns_on_carried_prices_get_more_lags_and_students_p_value(root):
    sql = "FROM factor_returns WHERE (study_id, factor, holding_weeks, side) = (?, ?, ?, ?)"
    weeks = query(root, sql + " ORDER BY week_end", THIN, "Q2", 1, "long_short")
    row, lags = summary(root, THIN).loc["Q2", 1], round(4 + 12 * weeks["carried_share"].mean())
    model = smf.ols("excess_return ~ market_excess_return", weeks)
    scores = model.fit(cov_type="HAC", cov_kwds={"maxlags": lags}).tvalues
    expected = 2 * t.sf(scores.abs(), 1.5 * len(weeks) / (lags + 1))
    assert list(row[["lags", "alpha_nw_p_value", "beta_nw_p_value"]]) == approx([lags, *expected])


def test_a_planted_value_effect_is_found_in_a_thin_market(root):
    for costs in ("gross", "net"):
        rows = summary(root, "mispriced", costs).loc["V1"]
        assert (rows["alpha"] > 0).all() and (rows["alpha_nw_p_value"] < 0.01).all()
    found = finding(root, "mispriced")
    assert "paid off, with an alpha" in found.sentence and "V1" in found.sentence
    assert "rests on a carried price" in " ".join(found.doubts)
    assert finding(root, THIN).sentence.startswith("No factor paid")


@pytest.mark.parametrize(
    ("study", "words"), [("as_the_paper", "nobody could have"), ("filled", "repeats_are_carried")]
)
def test_trading_at_carried_prices_invents_alpha_and_is_partial(root, study, words):
    rows = summary(root, study)
    assert rows.loc["C1", 1]["alpha"] > 0 and rows.loc["C1", 1]["alpha_nw_p_value"] < 1e-4
    assert "ok" not in set(rows["status"]) and words in rows.loc["equal", 1]["reason"]
    found = finding(root, study)
    assert "partial evidence" in found.sentence and words in found.doubts[0]


def test_prices_that_the_vendor_carried_can_be_taken_as_such(root):
    ours, thin = (summary(root, study).loc["V1", 4] for study in ("unfilled", THIN))
    assert ours["carried_share"] == approx(thin["carried_share"], abs=0.02)
    assert summary(root, "unfilled").loc["C1", 1]["alpha_nw_p_value"] > 0.01


@pytest.mark.parametrize(("share", "status"), [(0.01, "ok"), (0.03, "partial"), (0.07, "partial")])
def test_a_few_repeated_prices_are_enough_to_make_a_result_partial(root, share, status):
    weeks = query(root, "FROM factor_returns WHERE study_id = 'mispriced' AND factor = 'V1'")
    study = FactorStudy(kind="factors", universe="mispriced", holding_weeks=[4])
    blends = weeks.head(0).assign(blend="")
    rows = summarise(
        study, weeks.assign(repeated_share=share), blends, pd.DataFrame({"reason": []})
    )
    assert {row["status"] for row in rows if row["factor"] == "V1"} == {status}


def test_the_page_doubts_repeats_that_are_too_few_for_a_status(root):
    found = finding(root, "mispriced", lambda rows: [r | {"repeated_share": 0.012} for r in rows])
    assert any("1.2%" in doubt and "repeats_are_carried" in doubt for doubt in found.doubts)
    assert "repeats_are_carried" not in " ".join(finding(root, "mispriced").doubts)


def test_the_sentence_names_no_other_factor_whose_result_is_partial(root):
    def rows(summary):
        (value,) = where(summary, factor="V1", side="long_short", holding_weeks=4, costs="net")
        weaker = value | {"alpha": value["alpha"] * 0.99}
        return [
            *(value, value | {"costs": "gross"}),
            *(weaker | {"factor": "C2"}, weaker | {"factor": "M2", "status": "partial"}),
            weaker | {"factor": "Q1", "max_return": 1},
        ]

    assert finding(root, "mispriced", rows).sentence.endswith("and so did C2.")


@pytest.mark.parametrize(
    ("study", "words"), [("two", 'series = "hedged"'), ("other_rate", "USD_3M is a rate in USD")]
)
def test_mixed_currencies_are_partial_and_give_no_finding(root, study, words):
    rows = query(root, "FROM factor_summary WHERE study_id = ? AND alpha IS NOT NULL", study)
    assert set(rows["status"]) == {"partial"} and all(words in why for why in rows["reason"])
    warned = values(root, f"SELECT message FROM data_quality WHERE message LIKE 'Study {study}:%'")
    found = finding(root, study)
    assert any(words in message for message in warned) and words in found.doubts[0]
    assert found.sentence.startswith("There is no finding")


def test_hedged_returns_with_a_rate_in_their_currency_are_not_mixed(root):
    rows = summary(root, "two_hedged")
    assert "ok" in set(rows["status"]) and not rows["mixes_currencies"].any()


@pytest.mark.parametrize("study", ["empty", "one_bond"])
def test_a_universe_too_small_for_two_legs_has_a_reason_a_warning_and_a_page(root, study):
    rows = summary(root, study)
    assert set(rows["status"]) == {"too_short"} and rows["reason"].notna().all()
    assert "too few bonds" in rows.loc["equal", 1]["reason"]
    assert values(root, f"SELECT message FROM data_quality WHERE message LIKE 'Study {study}:%'")
    assert finding(root, study).sentence.startswith("There is no finding")


def test_a_blend_trades_only_at_printed_prices(root, mids):
    with duckdb.connect(root / ".bondloom" / "work.duckdb", read_only=True) as work:
        held = work.execute("FROM studies.blend_holdings WHERE study_id = ?", [THIN]).df()
    for _, rows in held.groupby(["blend", "holding_weeks"]):
        weights = rows.pivot(index="week_number", columns="bond_id", values="weight").fillna(0)
        is_carried = mids.loc[FRIDAYS[weights.index - 1], weights.columns].isna().to_numpy()
        before = weights.shift(fill_value=0).to_numpy()
        assert weights.to_numpy()[is_carried] == approx(before[is_carried], rel=0.05)
    assert held["blend"].nunique() == 2


def after_default(root, study, weeks):
    """Q2's long-only returns from the default's week, and its Fridays with the bond from then."""
    which = f"study_id = '{study}' AND factor = 'Q2' AND holding_weeks = {weeks}"
    which += " AND week_end >= '2023-10-13'"
    returns = query(root, f"FROM factor_returns WHERE {which} AND side = 'long_only' ORDER BY 2")
    held = f"SELECT week_end::TEXT FROM factor_long_weights WHERE {which} AND bond_id LIKE '%0'"
    return returns, sorted(values(root, held))


@pytest.mark.parametrize("weeks", [1, 4])
@pytest.mark.parametrize(
    ("study", "price", "held_on"),
    [
        ("bounce", 10.5, []),
        ("midweek", 20, ["2023-10-13"]),
        ("priced_in_time", 20, ["2023-10-13"]),
        ("recovered", 40, ["2023-10-13", "2023-10-20"]),
        ("same_day_recovered", 40, ["2023-10-13", "2023-10-20"]),
        ("same_day_loss", 35, []),
    ],
)
def test_a_default_is_left_at_a_later_price_or_the_recovery(root, study, price, held_on, weeks):
    returns, held = after_default(root, study, weeks)
    assert held == held_on
    loss = 0.4 * (price / (101 + accrued(3.6, pd.Timestamp("2023-10-06"))) - 1)
    assert (1 + returns["excess_return"].head(4)).prod() - 1 == approx(loss, abs=0.003)
    status = summary(root, study, side="long_only").loc["Q2", weeks]["status"]
    assert status == ("partial" if study == "midweek" else "ok")


def test_the_page_doubts_a_gain_from_one_default_at_an_assumed_recovery(root):
    found = finding(root, "recovered")
    assert "partial evidence" in found.sentence and "over half" in found.doubts[0]
    assert "recovery of 40%" in found.doubts[1]


@pytest.mark.parametrize("study", ["silent", "repeated", "same_day"])
def test_a_default_with_no_later_price_is_kept_and_makes_the_result_partial(root, study):
    returns, held = after_default(root, study, 4)
    assert len(held) == len(returns) > 20 and set(returns["status"]) == {"partial"}
    assert returns["defaulted_weight"].between(0.38, 0.4 + 1e-9).all()
    for costs in ("gross", "net"):
        row = summary(root, study, costs, "long_only").loc["Q2", 4]
        assert row["status"] == "partial" and "recovery_pct" in row["reason"]
    warned = f"SELECT message FROM data_quality WHERE message LIKE 'Study {study}: {study}0 %'"
    assert "set recovery_pct" in values(root, warned)[0]


def test_the_demos_value_effect_is_found_and_outlasts_its_costs(demo_workspace):
    for costs in ("gross", "net"):
        rows = summary(demo_workspace, "factors", costs).loc["V1"]
        assert (rows["mean_return"] > 0).all() and (rows["alpha"] > 0).all()
        assert (rows["alpha_nw_p_value"] < 0.001).all() and set(rows["status"]) == {"ok"}
    sentence = finding(demo_workspace, "factors").sentence
    assert "V1" in sentence and "paid off, with an alpha" in sentence and "after costs" in sentence


@pytest.mark.slow
def test_the_thin_case_has_returns_and_no_alpha(tmp_path):
    root = built(copy_case("thin", tmp_path))
    gross, net = (summary(root, "factors", costs).loc[["C1", "V1"]] for costs in ("gross", "net"))
    assert (gross["weeks"] > 90).all() and (gross["carried_share"] > 0.5).all()
    assert (gross["alpha_nw_p_value"] > 0.05).all() and (net["sharpe_ratio"] < 0.5).all()
