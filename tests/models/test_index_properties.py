"""What must hold on any market, tried on a seeded synthetic one."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

from bondloom.demo.market import Market, make_market
from support.workspaces import (
    PROVIDERS_RULES,
    assert_same_rows,
    assert_same_tables,
    built,
    query,
    values,
    write,
)

TOP = 'base_currency = "NOK"\nbase_date = 2019-11-14\n'
CAP = '[weighting]\ncap_by = "issuer"\ncap_pct = 6\n'
INDICES = {
    "all": f'{TOP}breakdowns = ["sector", "label"]\n{CAP}',
    "home": f'{TOP}calendar = "XOSL"\n[eligibility.include]\ncurrency = ["NOK"]',
    "provider": f"{TOP}{PROVIDERS_RULES}\n{CAP}",
}
STUDY = 'kind = "performance"\nindex = "home"\nbenchmarks = ["all"]\nmatch_by = "sector"'
SERIES = ["local", "unhedged", "hedged"]


def market():
    return make_market(Market(7, date(2019, 11, 1), date(2020, 9, 15), company_bonds=120))


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return built(write(tmp_path_factory.mktemp("market"), INDICES, {"s": STUDY}, **market()))


def test_an_index_in_its_own_currency_is_the_same_hedged_and_not(root):
    levels = query(root, "FROM index_levels WHERE index_id = 'home'")
    assert levels["local_level"].nunique() > 100
    for series in SERIES:
        np.testing.assert_allclose(levels[f"{series}_level"], levels["local_level"], rtol=1e-14)


@pytest.mark.parametrize("column", ["sector", "label"])
@pytest.mark.parametrize("series", SERIES)
def test_breakdowns_recombine_to_their_parent(root, column, series):
    levels = query(root, "FROM index_levels")
    levels = levels.pivot(index="level_date", columns="index_id", values=f"{series}_level")
    weights = query(
        root,
        f"""SELECT rebalance_date, weight,
                'all/{column}/' || coalesce({column}, 'unclassified') AS child
            FROM index_constituents JOIN bonds USING (bond_id) WHERE index_id = 'all'""",
    ).pivot_table("weight", "rebalance_date", "child", "sum", fill_value=0)
    assert weights.shape[1] > 1
    for start, end in zip(weights.index, [*weights.index[1:], None], strict=True):
        growth = levels.loc[start:end] / levels.loc[start]
        recombined = growth[weights.columns] @ weights.loc[start]
        np.testing.assert_allclose(recombined, growth["all"], rtol=1e-12)


def test_the_bonds_returns_sum_to_the_index_return(root):
    gaps = values(
        root,
        """SELECT sum(weight * parts.hedged_return) - (ends.hedged_level / starts.hedged_level - 1)
           FROM index_bond_returns AS parts JOIN index_levels AS ends USING (index_id, level_date)
           JOIN index_levels AS starts
             ON starts.index_id = parts.index_id AND starts.level_date = rebalance_date
           GROUP BY parts.index_id, rebalance_date, ends.hedged_level, starts.hedged_level""",
    )
    assert len(gaps) > 100
    assert np.abs(gaps).max() < 1e-12


def test_a_quarterly_hedge_gains_each_month_what_a_monthly_one_does_on_its_value(root):
    months = query(
        root,
        """SELECT later.hedge_return - rolled.hedge_return AS gain,
               (1 + rolled.unhedged_return) * monthly.hedge_return AS expected
           FROM index_bond_returns AS rolled
           JOIN index_bond_returns AS later USING (index_id, bond_id, rebalance_date)
           JOIN index_bond_returns AS monthly ON monthly.bond_id = later.bond_id
               AND monthly.rebalance_date = rolled.level_date
               AND monthly.level_date = later.level_date
           WHERE later.index_id = 'provider' AND monthly.index_id = 'all'""",
    )
    assert (months.expected != 0).sum() > 100
    np.testing.assert_allclose(months.gain, months.expected, atol=1e-13)


def test_interest_on_cash_is_what_adding_it_night_by_night_gives(root):
    rates = market()["rates"].query("rate_name == 'NOK_3M'").set_index("rate_date").rate_pct
    paid = query(
        root,
        """SELECT bond_id, level_date, held.settlement_date, payment_date, cash_interest,
               flows.interest + flows.principal AS cash
           FROM index_bond_returns AS held
           JOIN index_constituents AS chosen USING (index_id, rebalance_date, bond_id)
           JOIN bond_cash_flows AS flows USING (bond_id) JOIN bonds USING (bond_id)
           WHERE index_id = 'provider' AND currency = 'NOK' AND face = 1 AND held.interest > 0
               AND amount_outstanding >= amount_issued AND ex_dividend_days = 0
               AND payment_date > chosen.settlement_date
               AND payment_date <= held.settlement_date""",
    )
    assert len(paid) > 100
    for (_, day), flows in paid.groupby(["bond_id", "level_date"]):
        expected = sum(
            flow.cash * rates.asof(min(night, day)) / 36000
            for flow in flows.itertuples()
            for night in pd.date_range(flow.payment_date, flow.settlement_date)[:-1]
        )
        assert flows.cash_interest.iloc[0] == pytest.approx(expected, abs=1e-12)


def test_the_cap_is_what_cutting_and_sharing_out_again_and_again_gives(root):
    sql = "FROM index_constituents JOIN bonds USING (bond_id) WHERE index_id = 'all'"
    for _, month in query(root, sql).groupby("rebalance_date"):
        issuers = month.groupby("issuer")[["weight", "market_value"]].sum()
        weights = issuers["market_value"] / issuers["market_value"].sum()
        assert weights.max() > 0.06
        while weights.max() > 0.06 + 1e-15:
            weights = weights.clip(upper=0.06)
            weights[weights < 0.06] *= 1 + (1 - weights.sum()) / weights[weights < 0.06].sum()
        np.testing.assert_allclose(issuers["weight"], weights, atol=1e-13)


def test_attribution_sums_to_the_gap_though_the_two_rebalance_on_different_days(root):
    # Oslo is closed on 31 December, so there the index rebalances a day before its benchmark.
    effects = "SELECT sum(allocation + selection) FROM performance_attribution WHERE period = 'all'"
    gap = """SELECT cumulative_return - benchmark_cumulative_return FROM performance_summary
             WHERE period = 'all' AND benchmark = 'all'"""
    assert values(root, effects) == pytest.approx(values(root, gap), abs=1e-12)


def test_scaling_all_amounts_changes_no_weight_or_level(root, tmp_path):
    tables = market()
    tables["bonds"]["amount_issued"] *= 7
    tables["amounts"]["amount_outstanding"] *= 7
    scaled = built(write(tmp_path, INDICES, **tables))
    for sql in ("SELECT index_id, bond_id, weight FROM index_constituents", "FROM index_levels"):
        assert_same_rows(root, scaled, sql)


def test_later_data_changes_no_earlier_figure_and_catching_up_gives_the_same(root, tmp_path):
    earlier = built(shutil.copytree(root, tmp_path / "earlier"), as_of=date(2020, 4, 15))
    for table, column in (("index_levels", "level_date"), ("bond_analytics", "price_date")):
        sql = f"FROM {table} WHERE {column} <= '2020-04-15'"
        if table == "index_levels":
            sql += " AND index_id IN ('all', 'home', 'provider')"
        assert_same_rows(root, earlier, sql)
    assert_same_tables(root, built(earlier))
