"""A workspace that the first release stored still answers, and builds on with nothing lost."""

import json
import shutil
import tarfile

import pandas as pd
import pytest

from bondloom.importers.run import run_import
from support.mishaps import run
from support.processes import command
from support.releases import releases
from support.workspaces import levels_of_build, query, shared, values

pytestmark = pytest.mark.slow

RELEASED = releases()["0.1.0"]["tables"]
HISTORY = ("builds", "build_files", "index_restatements")
RESULTS = [name for name in RELEASED if " " not in name and name not in (*HISTORY, "table_keys")]
LATER_DEFAULTS = (
    '"perpetuals":false,',
    '"rebalance":"monthly","cutoff_days":0,"entry_price":null,"cash_rate":null,',
)
# These are about figures that 0.1.0 lacked, and come because only one currency has a curve.
LATER_CHECKS = ("no_excess_return", "partial_key_rates")


def succeeded(*arguments):
    done = command(*arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {p.relative_to(folder).as_posix(): (p.stat().st_mtime_ns, p.read_bytes()) for p in paths}


def assert_rows_kept(stored, rebuilt, table, key, tolerance=0, where="true"):
    """In the stored columns. The tolerance is absolute up to a million, and grows in step above."""
    order = ", ".join(key)
    before = query(stored, f"FROM {table} ORDER BY {order}")
    after = query(rebuilt, f"FROM {table} WHERE {where} ORDER BY {order}")[list(before)]
    if table == "indices":
        # A rulebook is published with every key, the later ones too.
        for defaults in LATER_DEFAULTS:
            after["rulebook"] = after["rulebook"].str.replace(defaults, "")
    pd.testing.assert_frame_equal(
        after, before, check_exact=not tolerance, rtol=tolerance / 1e6, atol=tolerance, obj=table
    )


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Never built."""
    folder = tmp_path_factory.mktemp("stored")
    with tarfile.open(shared("releases/format-1.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder / "format-1"


@pytest.fixture(scope="module")
def rebuilt(stored, tmp_path_factory):
    root = shutil.copytree(stored, tmp_path_factory.mktemp("rebuilt") / "format-1")
    summary = json.loads(succeeded("build", root, "--json"))
    assert (summary["status"], summary["build_id"]) == ("built", 3)
    return root


def test_sql_answers_before_any_build(stored):
    printed = succeeded("sql", stored, "SELECT index_id FROM indices ORDER BY 1", "--csv")
    assert printed.split() == ["index_id", "broad", "capped", "green_hy"]


@pytest.mark.parametrize("index", ["broad", "capped", "green_hy"])
def test_explain_answers_before_any_build(stored, index):
    sql = """SELECT bond_id, weight FROM index_constituents
             WHERE index_id = ? AND rebalance_date = '2020-06-30' ORDER BY weight DESC, bond_id"""
    bond_id, weight = query(stored, sql, index).iloc[0]
    found = json.loads(succeeded("explain", stored, index, bond_id, "2020-07-15", "--json"))
    assert found["held"]["weight"] == pytest.approx(weight, abs=1e-12)
    assert found["period_return"]["steps"]
    assert bond_id in succeeded("explain", stored, index, bond_id)


def test_report_is_written_before_any_build(stored, tmp_path):
    root = shutil.copytree(stored, tmp_path / "format-1")
    succeeded("report", root)
    home = (root / "reports/index.html").read_text(encoding="utf-8")
    for index, name in query(root, "SELECT index_id, name FROM indices").itertuples(index=False):
        (factsheet,) = (root / "reports").rglob(f"{index}.html")
        assert name in home
        assert name in factsheet.read_text(encoding="utf-8")


@pytest.mark.parametrize("table", HISTORY)
def test_the_history_is_kept_exactly(stored, rebuilt, table):
    assert values(stored, f"FROM {table}")
    assert_rows_kept(stored, rebuilt, table, RELEASED[table]["key"], where="build_id < 3")


@pytest.mark.parametrize("table", ["build_files", "index_restatements"])
def test_no_changed_file_or_restatement_is_recorded(rebuilt, table):
    assert query(rebuilt, f"FROM {table} WHERE build_id >= 3").to_dict("records") == []


def test_the_level_history_has_what_both_builds_published(stored, rebuilt):
    key = ["index_id", "level_date"]
    columns = ["local_level", "unhedged_level", "hedged_level"]
    second = query(stored, "FROM index_levels").set_index(key)[columns].sort_index()
    pd.testing.assert_frame_equal(levels_of_build(rebuilt, 2).set_index(key), second)
    restated = query(stored, "FROM index_restatements").set_index(key)
    (last_day,) = values(stored, "SELECT last_day FROM builds WHERE build_id = 1")
    first = second[second.index.get_level_values("level_date") <= last_day].copy()
    first.update(restated.rename(columns=lambda name: name.removesuffix("_before")))
    assert not first.equals(second.loc[first.index])
    pd.testing.assert_frame_equal(levels_of_build(rebuilt, 1).set_index(key), first)


def test_the_migration_survives_a_kill_at_each_step(stored, rebuilt, tmp_path):
    root = shutil.copytree(stored, tmp_path / "format-1")
    for move in (1, 2, 1):
        assert run("build", root, kill_at_move=move).was_killed
        assert (root / ".bondloom" / "format_version").read_text() == "1\n"
        assert (root / "warehouse.duckdb").read_bytes() == (
            stored / "warehouse.duckdb"
        ).read_bytes()
    assert run("build", root, kill_at_move=2).was_killed
    assert (root / ".bondloom" / "format_version").read_text() == "2\n"
    shutil.copyfile(root / "bondloom-history.duckdb", root / "warehouse.duckdb")
    for table in (*HISTORY, "index_levels_history"):
        assert_rows_kept(root, rebuilt, table, ["ALL"], where="build_id < 3")


def test_the_inputs_and_the_import_are_untouched(stored, rebuilt):
    before, after = files(stored / "inputs"), files(rebuilt / "inputs")
    assert ".imports/us-treasury/rates.parquet" in before
    assert [name for name in before | after if before.get(name) != after.get(name)] == []


@pytest.mark.parametrize("folders", [["curves", ".imports"], ["curves"]])
def test_the_import_goes_on_with_its_ledger_or_without(stored, tmp_path, folders):
    for folder in folders:
        shutil.copytree(stored / "inputs" / folder, tmp_path / "inputs" / folder)
    (tmp_path / "day.csv").write_text("Date,1 Yr,10 Yr\n12/31/2021,0.39,\n12/25/2021,,1.5\n")
    run_import("us-treasury", [str(tmp_path / "day.csv")], tmp_path, lambda _: None)
    before, after = (
        {line for _, text in files(root / "inputs/curves").values() for line in text.splitlines()}
        for root in (stored, tmp_path)
    )
    assert after ^ before == {b"2021-12-25,USD,government,10,1.5,par,2"}


def test_the_own_model_is_whole(stored, rebuilt):
    assert values(stored, "FROM issuer_weights")
    key = ["index_id", "rebalance_date", "issuer"]
    assert_rows_kept(stored, rebuilt, "issuer_weights", key, 1e-6)


def test_no_level_moves(stored, rebuilt):
    assert_rows_kept(stored, rebuilt, "index_levels", ["index_id", "level_date"], 1e-9)


@pytest.mark.parametrize("table", RESULTS)
def test_every_released_column_agrees(stored, rebuilt, table):
    where = f"check_name NOT IN {LATER_CHECKS}" if table == "data_quality" else "true"
    assert_rows_kept(stored, rebuilt, table, RELEASED[table]["key"], 1e-6, where)


def test_every_table_keeps_its_key(stored, rebuilt):
    tables = tuple(values(stored, "SHOW TABLES"))
    key = RELEASED["table_keys"]["key"]
    assert_rows_kept(stored, rebuilt, "table_keys", key, where=f"table_name IN {tables}")


def test_a_second_build_finds_nothing_new(rebuilt):
    assert "Nothing new since build 3" in succeeded("build", rebuilt)
    assert values(rebuilt, "SELECT build_id FROM builds ORDER BY 1") == [1, 2, 3]
