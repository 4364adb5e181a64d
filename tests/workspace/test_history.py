"""No published level is lost with the warehouse, the history store, or the format that held it."""

import json
import re
import shutil
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import bondloom
from bondloom.pipeline.build import build
from bondloom.workspace import Workspace
from bondloom.workspace.errors import InputError
from bondloom.workspace.history import store, tables
from support.mishaps import run
from support.workspaces import (
    CHECKOUT,
    RULEBOOK,
    as_format_1,
    assert_same_tables,
    bond,
    built,
    flat_prices,
    levels_of_build,
    query,
    values,
    write,
)

WAREHOUSE, STORE = "warehouse.duckdb", "bondloom-history.duckdb"
HISTORY = [table.name for table in tables.HISTORY_TABLES]
LEVELS = "SELECT COLUMNS('_id|_date|(local|hedged)_level') FROM index_levels ORDER BY 1, 2"


@pytest.fixture(scope="module")
def past(tmp_path_factory):
    """Three builds: February; March, with a sub-index; a correction, less an index."""
    folder = tmp_path_factory.mktemp("history")
    prices = pd.DataFrame(flat_prices(["A"]) + flat_prices(["B"], first="2024-02-28"))
    rulebooks = {"i": RULEBOOK + 'breakdowns = ["issuer"]', "gone": RULEBOOK}
    bonds = [bond("A"), bond("B", issuer="Late")]
    early = prices[prices["price_date"] < "2024-02-20"]
    root = built(write(folder / "workspace", rulebooks, bonds=bonds, prices=early))
    seen = {1: query(root, LEVELS)}
    shutil.copyfile(root / STORE, folder / "first-store")
    seen[2] = query(built(write(root, prices=prices)), LEVELS)
    prices.loc[prices["price_date"] == "2024-02-05", "price"] = 101
    (root / "indices" / "gone.toml").unlink()
    seen[3] = query(built(write(root, prices=prices)), LEVELS)
    return root, seen


@pytest.fixture
def root(past, tmp_path):
    return shutil.copytree(past[0], tmp_path / "mine")


def notices(root):
    return " ".join(build(Workspace.open(root)).notices)


def set_aside(root):
    return {path.name: path.read_bytes() for path in root.glob(".bondloom/set-aside/*/*")}


def assert_nothing_lost(root, past, names=HISTORY):
    for name in names:
        sql = f"FROM {name} WHERE build_id <= 3 OR '{name}' <> 'builds' ORDER BY ALL"
        pd.testing.assert_frame_equal(query(root, sql), query(past[0], sql), obj=name)
    assert_same_tables(root, past[0])


def test_each_builds_levels_are_kept_only_where_they_changed(past):
    root, seen = past
    for build_id, levels in seen.items():
        pd.testing.assert_frame_equal(levels_of_build(root, build_id), levels)
    counts = values(root, "SELECT count(*) FROM index_levels_history GROUP BY build_id ORDER BY 1")
    withdrawn = (seen[2]["index_id"] == "gone").sum()
    assert sorted(counts) == sorted([len(seen[1]), len(seen[2]) - len(seen[1]), withdrawn + 2])


def test_the_cookbook_gives_what_was_said_before_a_correction(past):
    root, seen = past
    page = (CHECKOUT / "docs" / "how-to" / "cookbook.md").read_text(encoding="utf-8")
    sql = re.search(r"## What did we say.*?```sql(.*?)```", page, re.DOTALL)[1]
    (time,) = values(root, "SELECT max(published_at) FROM index_levels_history")
    sql = sql.replace("timezone('UTC', now())", f"'{time - timedelta(microseconds=1)}'")
    said = query(root, sql.replace("green_hy", "i"))["hedged_level"].tolist()
    then, now = (seen[n].query("index_id == 'i'")["hedged_level"].tolist() for n in (2, 3))
    assert said == then != now


def rot(path):
    """Every block but the headers, so that the file still starts like a database."""
    content = bytearray(path.read_bytes())
    content[3 * 4096 + 100 :: 2**18] = bytes(255 - b for b in content[3 * 4096 + 100 :: 2**18])
    path.write_bytes(content)


SPOILERS = {
    "deleted": Path.unlink,
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:300_000]),
    "rotten": rot,
}


@pytest.mark.parametrize("how", SPOILERS)
@pytest.mark.parametrize("name", [WAREHOUSE, STORE])
def test_either_file_mends_the_other(past, root, name, how):
    SPOILERS[how](root / name)
    left = {} if how == "deleted" else {name: (root / name).read_bytes()}
    assert notices(root).startswith(f"{name} was {'damaged' if left else 'gone'}")
    assert set_aside(root) == left
    assert_nothing_lost(root, past)
    with duckdb.connect(root / STORE, read_only=True) as connection:
        kept = connection.sql("FROM index_levels_history ORDER BY ALL").df()
    pd.testing.assert_frame_equal(kept, query(root, "FROM index_levels_history ORDER BY ALL"))
    assert notices(root) == ""


def test_an_export_names_a_warehouse_that_cannot_be_read(root, tmp_path):
    SPOILERS["cut short"](root / WAREHOUSE)
    done = run("export", root, "--to", tmp_path / "lake")
    assert (done.status, "Run `bondloom build`" in done.output) == (2, True)


def test_an_older_store_is_caught_up(past, root):
    shutil.copyfile(past[0].parent / "first-store", root / STORE)
    assert "lacked the latest builds" in notices(root)
    (root / WAREHOUSE).unlink()
    assert_nothing_lost(built(root), past)


@pytest.mark.parametrize("other", ["deleted", "cut short"])
@pytest.mark.parametrize("names", [(WAREHOUSE, STORE), (STORE, WAREHOUSE)])
def test_a_history_that_cannot_be_read_is_not_started_again(root, names, other):
    rot(root / names[0])
    SPOILERS[other](root / names[1])
    before = {path: path.read_bytes() for path in root.glob("*.duckdb")}
    with pytest.raises(InputError, match="Restore one from a backup"):
        built(root)
    assert {path: path.read_bytes() for path in root.glob("*.duckdb")} == before


def test_a_history_that_is_wholly_gone_is_said_to_be(root):
    for name in (WAREHOUSE, STORE):
        (root / name).unlink()
    assert "history of past builds is lost" in notices(root)


def test_a_new_history_table_costs_the_others_nothing(past, root, monkeypatch):
    added = tables._table("later", "A later release's.", "", ("words", "TEXT", "Any."))
    monkeypatch.setattr(store, "HISTORY_TABLES", (*tables.HISTORY_TABLES, added))
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{root / WAREHOUSE}' AS warehouse")
        connection.execute("CREATE TABLE warehouse.later (build_id INT, words TEXT)")
        with store.next_store(connection, Workspace.open(root)):
            assert connection.sql("SELECT count(*) FROM builds").fetchone() == (3,)
            assert connection.sql("FROM later").fetchall() == []


def test_another_programs_log_is_neither_shown_nor_published(past, root):
    program = (
        "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]); "
        "c.execute('UPDATE index_levels SET hedged_level = 1'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", program, root / WAREHOUSE], check=True)
    log = (root / f"{WAREHOUSE}.wal").read_bytes()
    assert bondloom.query(root, LEVELS)["hedged_level"].tolist() == list(past[1][3]["hedged_level"])
    assert "another program's changes" in notices(root)
    assert set_aside(root) == {f"{WAREHOUSE}.wal": log}
    assert_nothing_lost(built(root, full=True), past)


def test_a_level_that_another_program_changed_is_put_back_and_is_no_restatement(past, root):
    with duckdb.connect(root / WAREHOUSE) as connection:
        connection.execute("UPDATE index_levels SET hedged_level = 1")
        connection.execute("DELETE FROM index_restatements")
    assert_nothing_lost(built(root), past)


@pytest.mark.parametrize(
    ("name", "table"), [("work", "bonds.scheduled_flows"), ("store", "prices")]
)
def test_damage_deep_in_a_working_database_is_mended(past, root, name, table):
    path = root / ".bondloom" / f"{name}.duckdb"
    with duckdb.connect(path, read_only=True) as connection:
        sql = "SELECT max(block_id) FROM pragma_storage_info(?)"
        (block,) = connection.execute(sql, [table]).fetchone()
    with path.open("rb+") as file:
        file.seek(3 * 4096 + block * 2**18 + 100)
        file.write(b"damage")
    (root / "indices" / "gone.toml").write_text(RULEBOOK)
    assert "A database was damaged" in notices(root)
    assert set(values(root, "SELECT DISTINCT build_id FROM index_restatements")) == {3}
    assert query(root, LEVELS).shape == past[1][2].shape


def test_format_1_gets_the_levels_that_each_build_published(past, root):
    assert notices(as_format_1(root)) == ""
    assert (root / ".bondloom" / "format_version").read_text() == "2\n"
    assert_nothing_lost(root, past, HISTORY[:-1])
    for build_id, levels in past[1].items():
        pd.testing.assert_frame_equal(levels_of_build(root, build_id), levels)


@pytest.mark.parametrize("has_stamp", [True, False])
def test_a_newer_format_is_refused_untouched(root, has_stamp):
    stamp = root / ".bondloom" / "format_version"
    stamp.write_text("3\n") if has_stamp else shutil.rmtree(stamp.parent)
    with duckdb.connect(root / STORE) as connection:
        connection.execute("UPDATE format SET version = 3")

    def files():
        return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}

    before = files()
    for name in ("build", "export"):
        done = run(name, root)
        assert (done.status, "Upgrade bondloom" in done.output) == (2, True)
    assert files() == before


@pytest.mark.slow
def test_the_manuals_way_to_back_up_restore_and_move(past, root, tmp_path):
    page = (CHECKOUT / "docs" / "how-to" / "backups.md").read_text(encoding="utf-8")
    back_up, restore, move = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)

    def follow(commands):
        commands = f'bondloom() {{ "{sys.executable}" -m bondloom "$@" --json; }}\n{commands}'
        done = subprocess.run(["sh", "-ec", commands], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout or "{}")

    write(root, settings=f"[exports.lake]\nto = '{tmp_path / 'lake'}'\ntables = ['builds']")
    assert run("export", root).status == 0
    follow(back_up)
    shutil.rmtree(root)
    assert follow(restore)["build_id"] == 4
    (export,) = follow(move)["exports"]
    assert "Taken over" in export["notes"][0]
    kept = [name for name in HISTORY if name != "build_files"]
    assert_nothing_lost(tmp_path / "elsewhere", past, kept)
