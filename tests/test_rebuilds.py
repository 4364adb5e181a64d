"""A build on top of an earlier one gives what a first build gives, or changes nothing."""

import shutil
from datetime import date

import duckdb
import pandas as pd
import pytest

from bondloom.errors import BuildError
from bondloom.pipeline import build as pipeline
from bondloom.pipeline.build import build
from bondloom.workspace import Workspace
from support.workspaces import (
    RULEBOOK,
    assert_same_tables,
    bond,
    built,
    flat_prices,
    values,
    write,
)


def prices():
    rows = pd.DataFrame(flat_prices(["A", "B"], last="2024-06-12"))
    return rows.assign(price=100 + rows.index % 7 / 4).drop(index=range(101, 131, 2))


@pytest.fixture(scope="module")
def in_april(tmp_path_factory):
    bonds = [bond("A"), bond("B", maturity_date="2027-05-10", ex_dividend_days=7)]
    root = write(tmp_path_factory.mktemp("april"), {"i": RULEBOOK}, bonds=bonds, prices=prices())
    return built(root, as_of=date(2024, 4, 21))


@pytest.fixture
def root(in_april, tmp_path):
    return shutil.copytree(in_april, tmp_path / "moved")


def test_as_of_ends_on_the_last_price_known_then(in_april):
    assert values(in_april, "SELECT max(level_date)::TEXT FROM index_levels") == ["2024-04-19"]


def test_new_days_and_a_correction_give_what_a_full_build_gives(root, tmp_path):
    corrected = prices()
    corrected.loc[corrected["price_date"] == "2024-03-29", "price"] = 90
    write(root, prices=corrected)
    with duckdb.connect(root / "warehouse.duckdb", read_only=True) as reader:
        assert build(Workspace.open(root)).restated_from == date(2024, 3, 29)
        assert reader.sql("SELECT max(level_date) FROM index_levels").fetchone() == (
            date(2024, 4, 19),
        )
    fresh = shutil.copytree(root, tmp_path / "fresh")
    assert build(Workspace.open(fresh), full=True).restated_from is None
    assert_same_tables(root, fresh)


def test_a_changed_rulebook_rebuilds_its_whole_history(root):
    write(root, {"i": RULEBOOK + "[eligibility]\nmin_months_to_maturity = 60"})
    assert values(built(root), "SELECT DISTINCT bond_id FROM index_constituents") == ["A"]


def test_a_failed_audit_publishes_nothing(root, monkeypatch):
    load = pipeline._load_raw_tables

    def load_and_spoil(inputs, tables, work, models_id):
        load(inputs, tables, work, models_id)
        with duckdb.connect(work) as connection:
            connection.execute("INSERT INTO raw.prices FROM raw.prices LIMIT 1")

    monkeypatch.setattr(pipeline, "_load_raw_tables", load_and_spoil)
    files = [root / "warehouse.duckdb", root / ".bondloom" / "work.duckdb"]
    before = [file.read_bytes() for file in files]
    with pytest.raises(BuildError, match="Audits failed: is_key"):
        built(root, full=True)
    assert [file.read_bytes() for file in files] == before


def test_a_second_build_at_the_same_time_is_told_so(root):
    with Workspace.open(root).locked(), pytest.raises(BuildError, match="Another build is running"):
        built(root)
