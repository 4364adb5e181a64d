"""A build runs only what a change can reach, and still gives what a full build gives."""

import re
import shutil
from datetime import date

import duckdb
import pandas as pd
import pytest

from bondloom.demo.market import Market, make_market
from bondloom.demo.sovereigns import sovereign_tables
from bondloom.pipeline import batches
from bondloom.workspace.errors import InputError
from support.workspaces import CHECKOUT, assert_same_tables, built, query, values, write

TOP = 'base_currency = "NOK"\nbase_date = 2020-01-31\n'
INDICES = {"all": TOP, "desk": TOP + 'price = "mid"\n[eligibility.include]\ndesk = ["a"]'}
EVE, NEWEST = date(2020, 6, 10), pd.Timestamp("2020-04-01")


@pytest.fixture(scope="module")
def market():
    tables = make_market(Market(7, date(2020, 1, 2), date(2020, 6, 11), company_bonds=30))
    bonds, prices = tables["bonds"], tables["prices"]
    bonds["desk"] = ["ab"[number % 2] for number in range(len(bonds))]
    late = prices[prices["price_date"] == prices["price_date"].max()]["bond_id"].iloc[0]
    tables["prices"] = prices[(prices["bond_id"] != late) | (prices["price_date"] >= NEWEST)]
    tables["calls"] = pd.DataFrame({"bond_id": [late], "call_date": ["2020-07-15"], "price": [50]})
    return tables


@pytest.fixture(scope="module")
def first(market, tmp_path_factory):
    tables = {name: rows for name, rows in market.items() if name != "calls"}
    return built(write(tmp_path_factory.mktemp("less"), INDICES, **tables), as_of=EVE)


@pytest.fixture
def root(first, tmp_path):
    return shutil.copytree(first, tmp_path / "copy")


def models_run(root, as_of=EVE):
    steps = []
    built(root, as_of=as_of, progress=steps.append)
    return set(re.findall(r"Building models: ([\w.]+)", str(steps)))


def assert_as_if_full(root, as_of=EVE):
    full = built(shutil.copytree(root, root.with_name("full")), as_of=as_of, full=True)
    assert_same_tables(root, full)


def last_build(root, column):
    return values(root, f"SELECT {column} FROM builds ORDER BY build_id DESC")[0]


def test_a_new_threshold_values_no_bond_and_computes_no_index(root):
    jumps = "SELECT count(*) FROM data_quality WHERE check_name = 'price_jump'"
    before = values(root, jumps)
    ran = models_run(write(root, settings="[warnings]\nprice_jump_pct = 0.5"))
    assert not [name for name in ran if re.match("indices|bonds.bond_", name)]
    assert values(root, jumps) > before and last_build(root, "days_rebuilt") == 0
    assert_as_if_full(root)


def test_a_new_threshold_that_comes_with_a_new_day_costs_only_that_day(root):
    day = date(2020, 6, 11)
    built(write(root, settings="[warnings]\nprice_jump_pct = 0.5"), as_of=day)
    assert last_build(root, "days_rebuilt") == 1
    assert_as_if_full(root, day)


def test_the_first_call_reaches_back_only_to_its_bonds_first_price(root, market):
    ran = models_run(write(root, calls=market["calls"]))
    priced = market["prices"].merge(market["calls"], on="bond_id")["price_date"]
    assert last_build(root, "first_day_rebuilt") == priced.min() >= NEWEST
    assert not ran & {"indices.candidates", "indices.members", "indices.receipts"}
    assert values(root, "SELECT count(*) FROM bond_analytics WHERE yield_to_worst_pct < -50") > [30]
    assert_as_if_full(root)


@pytest.mark.parametrize("change", ["filter", "breakdown", "own column"])
def test_a_change_that_leaves_the_staged_rulebooks_and_bonds_as_they_were(root, market, change):
    before = query(root, "FROM index_constituents")
    if change == "own column":
        write(root, bonds=market["bonds"].assign(desk="a"))
    elif change == "filter":
        write(root, {"desk": INDICES["desk"].replace('"a"', '"b"')})
    else:
        write(root, {"all": TOP + 'breakdowns = ["desk"]'})
    assert "bonds.bond_analytics" not in models_run(root)
    assert not query(root, "FROM index_constituents").equals(before)
    assert_as_if_full(root)


def test_a_new_day_solves_no_study_whose_inputs_are_the_same(root):
    study = (CHECKOUT / "src/bondloom/demo/workspace/studies/net_zero.toml").read_text()
    write(root, studies={"z": study.replace("portfolio =", "#")}, **sovereign_tables(1))
    assert "studies.net_zero_solutions" in models_run(root)
    ran = models_run(root, as_of=date(2020, 6, 11))
    assert "indices.index_levels" in ran and "studies.net_zero_solutions" not in ran
    assert values(root, "SELECT count(*) FROM net_zero_path") > [0]
    (root / "studies" / "z.toml").unlink()
    assert values(built(root), "SELECT count(*) FROM net_zero_path") == [0]


def test_what_a_failed_build_changed_is_not_taken_as_unchanged_by_the_next(root, market):
    (root / "models").mkdir()
    (root / "models" / "wrong.sql").write_text("SELECT nothing FROM bonds")
    write(root, {"all": TOP + "[eligibility]\nmin_months_to_maturity = 36"})
    with pytest.raises(InputError, match="nothing"):
        built(root, as_of=EVE)
    shutil.rmtree(root / "models")
    assert_as_if_full(built(root, as_of=EVE))


def test_batches_of_a_few_days_give_the_same_tables(first, root, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_ROWS", 5000)
    monkeypatch.setattr(batches, "VALUED_BATCH_ROWS", 1500)
    built(root, as_of=EVE, full=True)
    for table in ("bond_analytics", "index_statistics", "index_bond_returns", "data_quality"):
        rows = (query(each, f"FROM {table} ORDER BY ALL") for each in (first, root))
        pd.testing.assert_frame_equal(*rows, rtol=1e-11, atol=1e-12)


def test_a_published_model_is_stored_in_the_warehouse_alone(first):
    with duckdb.connect(first / ".bondloom" / "work.duckdb", read_only=True) as connection:
        stored = connection.sql("FROM duckdb_tables() WHERE schema_name <> 'raw'").df()
    assert set(stored["table_name"]) & set(values(first, "SHOW TABLES")) == {"bonds"}


def test_a_damaged_plan_is_made_again(root):
    (root / ".bondloom" / "plan.json").write_text('{"code": ')
    assert "bonds.bond_analytics" in models_run(root, as_of=None)
    assert "bond_analytics" in (root / ".bondloom" / "plan.json").read_text()
