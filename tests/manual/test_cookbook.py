"""Each recipe of the cookbook, on the demo, against an answer reached by another route."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import bondloom
from bondloom.workspace.resources import read_seed
from support.workspaces import CHECKOUT

RECIPES = dict(
    re.findall(
        r"^## ([^\n]+)\n.*?```sql\n(.*?)```",
        (CHECKOUT / "docs" / "how-to" / "cookbook.md").read_text(encoding="utf-8"),
        re.MULTILINE | re.DOTALL,
    )
)
CHECKS = {}


class Demo:
    def __init__(self, root):
        self.root = root
        self.table = cache(lambda name: bondloom.query(root, f"FROM {name}"))
        self.bonds = self.file("bonds", "issue_date", "first_coupon_date", "maturity_date")
        self.bonds = self.bonds.set_index("bond_id")

    def file(self, name, *dates):
        return pd.read_csv(self.root / "inputs" / f"{name}.csv", parse_dates=list(dates))

    def daily(self, column):
        return self.table("index_levels").pivot(
            index="level_date", columns="index_id", values=column
        )

    def monthly_pct(self, index, series):
        returns = self.daily(f"{series}_return")[index].dropna()
        return 100 * ((1 + returns).resample("ME").prod() - 1)

    def chosen(self, index, column):
        """A row for each rebalance, and a column for each bond."""
        rows = self.table("index_constituents").query("index_id == @index")
        return rows.pivot(index="rebalance_date", columns="bond_id", values=column)


@pytest.fixture(scope="module")
def demo(demo_workspace):
    return Demo(demo_workspace)


def checks(words):
    (question,) = (question for question in RECIPES if words in question)
    return lambda check: CHECKS.setdefault(question, check)


@pytest.mark.parametrize("question", RECIPES)
def test_a_recipe_gives_the_right_answer(demo, question):
    answer = bondloom.query(demo.root, RECIPES[question])
    assert len(answer) > 0
    CHECKS[question](answer, demo)


def same(found, expected, margin=1e-9):
    assert list(found) == approx(list(expected), rel=1e-9, abs=margin)


@checks("return each month")
def daily_returns_compound_to_the_months(answer, demo):
    same(answer.return_pct, demo.monthly_pct("green_hy", "hedged"))


@checks("drawdown")
def no_pair_of_days_has_a_worse_fall(answer, demo):
    indices = "broad_hy financials government green_hy linkers telecoms"
    assert list(answer.index_id) == indices.split()
    for row in answer.itertuples():
        levels = demo.daily("hedged_level")[row.index_id]
        falls = np.triu(np.outer(1 / levels, levels) - 1)
        peak, trough = np.unravel_index(falls.argmin(), falls.shape)
        assert (row.peak_date, row.trough_date) == (levels.index[peak], levels.index[trough])
        same([row.drawdown_pct], [100 * falls.min()])


@checks("track another")
def moments_from_the_levels(answer, demo):
    returns = demo.daily("hedged_level")[["green_hy", "broad_hy"]].pct_change().dropna()
    for row, (year, own) in zip(answer.values, returns.groupby(returns.index.year), strict=True):
        (green, both), (_, broad) = 252e4 * own.cov().values
        same(row, [year, green**0.5, (green + broad - 2 * both) ** 0.5, both / broad])


@checks("price, coupon or currency")
def the_parts_add_up_to_the_three_levels(answer, demo):
    local = answer.price_pct + answer.coupon_pct + answer.paydown_pct
    same(local, demo.monthly_pct("broad_hy", "local")["2020"])
    same(local + answer.currency_pct, demo.monthly_pct("broad_hy", "unhedged")["2020"])
    for total in (local + answer.currency_pct + answer.hedge_pct, answer.total_pct):
        same(total, demo.monthly_pct("broad_hy", "hedged")["2020"])


@checks("sectors lost")
def each_sector_is_a_sub_index(answer, demo):
    returns = [
        demo.monthly_pct(f"broad_hy/sector/{sector}", "hedged")["2020-03-31"]
        for sector in answer.sector
    ]
    weights = demo.chosen("broad_hy", "weight").loc["2020-02-28"].groupby(demo.bonds.sector).sum()
    same(answer.return_pct, returns)
    same(answer.weight_pct, 100 * weights[answer.sector])
    same(
        [answer.contribution_bp.sum() / 100], demo.monthly_pct("broad_hy", "hedged")["2020-03":][:1]
    )


@checks("largest issuers")
def capping_again_and_again_gives_the_weights(answer, demo):
    issuers = demo.chosen("broad_hy", "market_value").iloc[-1].dropna().groupby(demo.bonds.issuer)
    uncapped = capped = 100 * issuers.sum() / issuers.sum().sum()
    for _ in range(100):
        capped = (100 * capped / capped.sum()).clip(upper=5)
    largest = uncapped.nlargest(10).index
    assert list(answer.issuer) == list(largest)
    same(answer.bonds, issuers.count()[largest])
    same(answer.uncapped_pct, uncapped[largest])
    same(answer.weight_pct, capped[largest])


@checks("left in 2020")
def leavers_are_the_difference_between_two_rebalances(answer, demo):
    is_in = demo.chosen("broad_hy", "weight").notna()
    left = (is_in.shift(fill_value=False) & ~is_in).loc["2020"].stack()
    assert list(zip(answer.rebalance_date, answer.bond_id, strict=True)) == list(left[left].index)
    why = answer.set_index("bond_id").why
    defaults = demo.file("events").query("event_type == 'default' and bond_id in @why.index")
    assert len(defaults) > 0
    for event in defaults.itertuples():
        assert f"defaulted on {event.event_date}" in why[event.bond_id]


@checks("tracker buy")
def a_tracker_trades_the_change_in_its_face(answer, demo):
    weights, prices = (demo.chosen("government", name) for name in ("weight", "dirty_price"))
    worth = demo.daily("hedged_level").government[weights.index]
    face = weights.mul(worth, axis=0).div(prices).fillna(0)
    bought = (face.diff().clip(lower=0) * prices).sum(axis=1) / worth
    same(answer.bought_pct, 100 * bought[1:], margin=5e-7)


@checks("100 bp")
def the_discounted_flows_have_that_slope_and_curvature(answer, demo):
    # Two business days after Wednesday 30 December, across New Year's Day.
    settlement = pd.Timestamp("2021-01-04")
    bonds = demo.bonds.query("sector == 'Government' and issue_date < '2020-12-30'")
    bonds = bonds[(bonds.maturity_date > settlement) & bonds.inflation_index.isna()]
    assert set(answer.bond_id) == set(bonds.index)
    for row in answer.itertuples():
        bond = bonds.loc[row.bond_id]
        dates, flows = government_coupons(bond, settlement)
        flows[-1] += 100
        # No coupon period or bill that is running then has a leap day.
        times = (dates[0] - settlement).days / 365 + np.arange(len(flows))
        discount = 1 + row.yield_pct / 100
        values = flows * discount**-times
        slope, curvature = -times / discount, times * (times + 1) / discount**2
        same([row.change_pct], [values @ (slope + 0.005 * curvature) / values.sum()])


def government_coupons(bond, after):
    """Yearly, with a long first coupon whose extra days are a part of the year before."""
    dates = [bond.maturity_date - pd.DateOffset(years=n) for n in range(12, -1, -1)]
    dates = [day for day in dates if day > after and not day < bond.first_coupon_date]
    flows = np.full(len(dates), np.nan_to_num(bond.coupon_pct))
    if dates[0] == bond.first_coupon_date:
        one, two = (dates[0] - pd.DateOffset(years=n) for n in (1, 2))
        flows[0] *= 1 + (one - bond.issue_date).days / (one - two).days
    return dates, flows


@checks("coupons would")
def coupons_from_the_terms(answer, demo):
    amounts, values = (
        demo.chosen("government", name).loc["2020-06-30"].dropna()
        for name in ("amount_outstanding", "market_value")
    )
    paid = 0
    for bond_id, amount in amounts.items():
        dates, flows = government_coupons(demo.bonds.loc[bond_id], pd.Timestamp("2020-07-01"))
        assert dates[0] == pd.Timestamp("2021-03-15")
        paid += amount * flows[0] / 100
    assert list(answer.month) == [pd.Timestamp("2021-03-31")]
    same(answer.coupons_nok, [100e6 * paid / values.sum()])


@checks("their twins")
def twins_matched_from_the_terms(answer, demo):
    terms = ["issuer", "currency", "seniority", "maturity_date", "coupon_pct", "margin_pct"]
    terms += ["frequency", "day_count"]
    yields = demo.table("bond_analytics")[["price_date", "bond_id", "yield_pct"]].dropna()
    prices = demo.file("prices", "price_date").sort_values("price_date")
    moves = (prices.bid + prices.ask).groupby(prices.bond_id).pct_change().abs()
    travelled = prices.price_date.map(moves.groupby(prices.price_date).mean().fillna(0).cumsum())
    is_carried = travelled - travelled.where(moves != 0).groupby(prices.bond_id).ffill() > 0.0002
    called = demo.file("events").query("event_type == 'call'").bond_id
    last_call = demo.file("calls", "call_date").groupby("bond_id").call_date.max()
    is_callable = prices.bond_id.isin(called) | (prices.price_date <= prices.bond_id.map(last_call))
    fresh = prices.loc[~is_carried & ~is_callable, ["price_date", "bond_id"]]
    quotes = yields.merge(fresh).join(demo.bonds[[*terms, "label"]], on="bond_id")
    # Two agencies rate a bond on the same days, and the middle of two ratings is the worse.
    ratings = demo.file("ratings", "rating_date")
    scale = {row["rating"]: float(row["score"] or "nan") for row in read_seed("rating_scale")}
    ratings = ratings.assign(score=ratings.rating.str.upper().map(scale))
    ratings = ratings.groupby(["rating_date", "bond_id"], as_index=False).score.max()
    ratings["price_date"] = ratings.rating_date.astype(quotes.price_date.dtype)
    quotes = pd.merge_asof(quotes.sort_values("price_date"), ratings, "price_date", by="bond_id")
    green, key = quotes[quotes.label == "green"], ["price_date", *terms]
    pairs = green.merge(quotes.drop(green.index), on=key, suffixes=("", "_twin"))
    pairs = pairs[~((pairs.score - pairs.score_twin).abs() > 1)]
    pairs = pairs.groupby(["price_date", "bond_id", "yield_pct"]).yield_pct_twin.mean()
    pairs = pairs.rename("twin").reset_index()
    quarters = pairs.assign(gap=pairs.yield_pct - pairs.twin).resample("QS", on="price_date")
    same(answer.greenium_bp, 100 * quarters.gap.median())
    same(answer.bonds, quarters.bond_id.nunique())


@checks("net-zero")
def the_effects_add_up_to_the_cut_in_intensity(answer, demo):
    path = demo.table("net_zero_path").query("annual_cut_pct == 7.5").set_index("rebalance_date")
    year = path.loc["2020-12-31"]
    same([answer.carbon_effect.sum()], [year.intensity - year.benchmark_intensity])
    same([answer.active_weight_pct.abs().sum() / 200], [year.active_share])
    facts = demo.file("country_facts").query("year == 2019").set_index("country")
    same(answer.intensity, (1e6 * facts.consumption_mt / facts.population)[answer.country])


@checks("provider's rulebook")
def a_bond_is_too_new_if_it_has_lived_under_three_index_days_since_its_issue(answer, demo):
    days = demo.daily("local_level")["broad_hy"].dropna().index
    weights = demo.chosen("broad_hy", "weight").iloc[1:].stack().dropna()
    too_new = [
        100 * weight
        for (day, bond), weight in weights.items()
        if ((days >= demo.bonds.issue_date[bond]) & (days < day)).sum() < 3
    ]
    same(answer.weight_pct, too_new)


@checks("past day")
def as_of_now_it_is_the_published_levels(answer, demo):
    same(answer.hedged_level, demo.daily("hedged_level")["green_hy"].dropna())
