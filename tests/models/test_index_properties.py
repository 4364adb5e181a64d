"""What must hold on any market, tried on a seeded synthetic one."""

import shutil
from datetime import date

import numpy as np
import pytest

from bondloom.demo.market import Market, make_market
from support.workspaces import assert_same_rows, assert_same_tables, built, query, values, write

TOP = 'base_currency = "NOK"\nbase_date = 2019-11-14\n'
CAP = '[weighting]\ncap_by = "issuer"\ncap_pct = 6\n'
INDICES = {
    "all": f'{TOP}breakdowns = ["sector", "label"]\n{CAP}',
    "home": f'{TOP}calendar = "XOSL"\n[eligibility.include]\ncurrency = ["NOK"]',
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
            sql += " AND index_id IN ('all', 'home')"
        assert_same_rows(root, earlier, sql)
    assert_same_tables(root, built(earlier))
