"""A correction to a special bond's inputs restates from the first day that it can affect."""

import shutil
from datetime import date

import pandas as pd

from bondloom.demo.market import Market, make_market
from support.workspaces import assert_same_tables, built, query, write

TOP = 'base_currency = "NOK"\nbase_date = 2020-01-31\n'
INDICES = {"all": f"{TOP}[eligibility]\nperpetuals = true"}


def test_new_days_and_corrections_give_what_a_full_build_gives(tmp_path):
    market = Market(4, date(2020, 1, 2), date(2021, 1, 8), company_bonds=6, special_bonds=30)
    tables = make_market(market)
    root = built(write(tmp_path / "nightly", INDICES, **tables), as_of=date(2020, 12, 29))
    inflation, rates, events, sinking = (
        tables[name] for name in ("inflation", "rates", "events", "sinking_fund")
    )
    last_prices = tables["prices"].groupby("bond_id")["price_date"].agg(["min", "max"])
    live = last_prices[last_prices["max"] > "2021-01-01"]

    def correct():
        """From the earliest on, so that none can hide a day that another missed."""
        newest = live.loc[live.index.isin(sinking["bond_id"]), "min"].idxmax()
        sinking.loc[sinking["bond_id"] == newest, "fraction"] = 0.1
        issued = tables["bonds"].set_index("bond_id").loc[newest, "issue_date"]
        yield "sinking_fund", max(issued, pd.Timestamp(market.first_day)), 0
        inflation.loc[inflation["month"] == "2020-06-01", "value"] += 1
        yield "inflation", pd.Timestamp("2020-08-02"), 20
        is_fixing = (rates["rate_date"] == "2020-09-15") & rates["rate_name"].str.endswith("_ON")
        rates.loc[is_fixing, "rate_pct"] += 3
        yield "rates", pd.Timestamp("2020-09-15"), 0
        events.loc[events["announced_date"] > "2020-12-01", "announced_date"] = "2020-11-02"
        yield "events", pd.Timestamp("2020-11-02"), 0

    built(root)
    before = query(root, "FROM bond_analytics ORDER BY ALL")
    for table, first_day, lead in correct():
        built(write(root, **{table: tables[table]}))
        build = query(root, "FROM builds ORDER BY build_id").iloc[-1]
        assert 0 <= (first_day - build["first_day_rebuilt"]).days <= lead, table
        after = query(root, "FROM bond_analytics ORDER BY ALL")
        assert not after.equals(before), table
        before = after
    causes = " ".join(query(root, "SELECT DISTINCT cause FROM index_restatements")["cause"])
    assert "inflation" in causes and "rates" in causes
    assert_same_tables(root, built(shutil.copytree(root, tmp_path / "full"), full=True))
