"""A build on top of an earlier one gives what a first build gives, and says what moved."""

import hashlib
import json
import os
import shutil

import duckdb
import pandas as pd
import pytest

from bondloom.inputs.expectations import batches
from bondloom.pipeline.build import build
from bondloom.workspace import Workspace, manifest
from bondloom.workspace.errors import InputError
from support.workspaces import (
    RULEBOOK,
    bond,
    built,
    faults,
    flat_prices,
    query,
    values,
    write,
)

BONDS = [bond("A"), bond("B", maturity_date="2027-05-10", ex_dividend_days=7)]


def deliver(root, day, price=100.0):
    path = root / "inputs" / "prices" / f"{day}.csv"
    path.parent.mkdir(exist_ok=True)
    pd.DataFrame(flat_prices(["A", "B"], day, day, price)).to_csv(path, index=False)
    return path


def last_build(root):
    return query(root, "FROM builds ORDER BY build_id DESC").iloc[0]


@pytest.fixture(scope="module")
def in_april(tmp_path_factory):
    root = write(tmp_path_factory.mktemp("april"), {"i": RULEBOOK}, bonds=BONDS)
    for number, day in enumerate(pd.bdate_range("2024-01-31", "2024-04-19").date):
        deliver(root, day, 100.0 + number % 3)
    return built(root)


@pytest.fixture
def root(in_april, tmp_path):
    return shutil.copytree(in_april, tmp_path / "moved")


def test_with_nothing_new_nothing_is_done(root):
    (root / "inputs" / "bonds.csv").touch()
    before = (root / "warehouse.duckdb").stat()
    assert build(Workspace.open(root)).findings is None
    assert (root / "warehouse.duckdb").stat().st_mtime_ns == before.st_mtime_ns


def test_a_new_day_reads_one_file_and_computes_one_day_while_a_reader_is_open(root):
    path = deliver(root, "2024-04-22")
    with duckdb.connect(root / "warehouse.duckdb") as reader:
        built(root)
        assert reader.sql("SELECT max(level_date)::TEXT FROM index_levels").fetchone() == (
            "2024-04-19",
        )
    row = last_build(root)
    assert row[["build_id", "files_read", "rows_read", "days_rebuilt"]].tolist() == [2, 1, 2, 1]
    assert query(root, "FROM index_restatements").empty
    assert query(root, "FROM build_files WHERE build_id = 2").to_numpy().tolist() == [
        [2, "inputs/prices/2024-04-22.csv", "added", hashlib.sha256(path.read_bytes()).hexdigest()]
    ]
    bonds_hash = hashlib.sha256((root / "inputs" / "bonds.csv").read_bytes()).hexdigest()
    assert json.loads(row["input_hashes"])["inputs/bonds.csv"] == bonds_hash
    (result,) = json.loads((root / ".bondloom" / "validations" / "build-2.json").read_text())
    assert result["success"] and result["results"][1]["result"]["element_count"] == 2
    # Left to itself, SQLMesh would have marked this day as done when it built the one before.
    assert values(root, "SELECT max(level_date)::TEXT FROM index_levels") == ["2024-04-22"]


def test_a_correction_that_keeps_a_files_size_and_time_is_restated_with_its_cause(root):
    path = root / "inputs" / "prices" / "2024-02-29.csv"
    before, levels = path.stat(), query(root, "FROM index_levels").set_index("level_date")
    deliver(root, "2024-02-29", 105.0)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    restated = query(built(root), "FROM index_restatements").set_index("level_date")
    now = query(root, "FROM index_levels").set_index("level_date")
    moved = now.index[(now["local_level"] / levels["local_level"] - 1).abs() > 1e-12]
    assert restated.index.tolist() == moved.tolist()
    assert moved[0] == last_build(root)["first_day_rebuilt"] == pd.Timestamp("2024-02-29")
    assert restated["hedged_level_before"].tolist() == levels["hedged_level"][moved].tolist()
    assert restated["hedged_level_after"].tolist() == now["hedged_level"][moved].tolist()
    assert set(restated["cause"]) == {
        "prices: 2 rows changed, the earliest dated 2024-02-29 (inputs/prices/2024-02-29.csv)"
    }


def test_an_upgrade_rebuilds_every_day_and_the_history_carries_on(root, monkeypatch):
    monkeypatch.setattr(manifest, "code_hash", lambda: "another version")
    row = last_build(built(root))
    assert (row["build_id"], row["days_rebuilt"]) == (2, 58)
    assert "upgraded" in row["changes"]
    assert query(root, "FROM index_restatements").empty


def test_rows_read_on_an_earlier_night_are_checked_again_when_they_come_into_doubt(root):
    write(root, bonds=BONDS[:1], prices=flat_prices(["A"], "2024-02-01", "2024-02-01", 90))
    with pytest.raises(InputError) as raised:
        built(root)
    assert raised.value.faults == faults(root)
    assert len(raised.value.faults) == 58 + 1


def test_a_rule_change_values_no_bond_again(root):
    write(root, {"i": RULEBOOK + "[eligibility]\nmin_months_to_maturity = 48"})
    steps = []
    built(root, progress=steps.append)
    assert "indices.daily_totals" in str(steps) and "bonds.bond_analytics" not in str(steps)
    assert values(root, "SELECT DISTINCT bond_id FROM index_constituents") == ["A"]
    assert values(root, "SELECT DISTINCT bond_id FROM index_bond_returns") == ["A"]
    assert values(root, "SELECT count(*) FROM bond_analytics") == [2 * 58]


def test_a_warehouse_that_was_written_to_is_published_whole(root):
    with duckdb.connect(root / "warehouse.duckdb") as connection:
        connection.execute("DELETE FROM bond_analytics")
    assert values(built(root), "SELECT count(*) FROM bond_analytics") == [2 * 58]
    assert query(root, "FROM index_restatements").empty


def test_a_repeat_among_old_files_is_still_dropped_on_later_nights(root):
    shutil.copy(root / "inputs" / "prices" / "2024-02-01.csv", root / "inputs" / "prices" / "x.csv")
    built(root)
    deliver(root, "2024-04-22")
    assert values(built(root), "SELECT count(*) FROM bond_analytics") == [2 * 59]
    assert last_build(root)["changes"] is None
    days = "SELECT DISTINCT level_date::TEXT FROM index_bond_returns ORDER BY ALL"
    assert values(root, days) == ["2024-02-29", "2024-03-29", "2024-04-22"]


def test_corrections_reach_the_index_with_a_new_study_and_after_it(root):
    deliver(root, "2024-03-01", 95.0)
    built(write(root, studies={"g": 'kind = "green"'}))
    assert last_build(root)["first_day_rebuilt"] == pd.Timestamp("2024-03-01")
    deliver(root, "2024-02-01", 94.0)
    moved = "SELECT build_id, level_date::TEXT FROM index_restatements ORDER BY ALL"
    assert query(built(root), moved).to_numpy().tolist() == [[2, "2024-03-01"], [3, "2024-02-01"]]


def test_a_bad_row_is_refused_when_the_file_that_replaced_it_goes(root):
    path = deliver(root, "2024-04-19", -1.0)
    path.rename(path.with_name("2024-04-18x.csv"))
    deliver(root, "2024-04-19")
    built(write(root, settings='duplicates = "later_file_wins"'))
    path.unlink()
    with pytest.raises(InputError, match="out of range"):
        built(root)
    # Nor is it forgotten by the build after the one that refused it.
    deliver(root, "2024-04-22")
    with pytest.raises(InputError, match="out of range"):
        built(root)


def test_a_late_file_for_an_old_day_is_a_correction(root):
    (root / "inputs" / "prices" / "2024-02-29.csv").unlink()
    built(root)
    deliver(root, "2024-02-29", 105.0)
    assert last_build(built(root))["first_day_rebuilt"] == pd.Timestamp("2024-02-29")
    assert values(root, "SELECT max(clean_price) FROM bond_analytics") == [105.0]


def test_a_fault_that_only_great_expectations_sees_stops_the_build_each_time(root, monkeypatch):
    monkeypatch.setattr(batches, "_failures", lambda table: ["false"])
    deliver(root, "2024-04-22", 1e9)
    for _ in range(2):
        with pytest.raises(InputError, match="out of range"):
            built(root)
    assert last_build(root)["build_id"] == 1
