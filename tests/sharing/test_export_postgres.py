"""Exports to a real PostgreSQL, as a user who owns a database and nothing more."""

import json
import math
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from urllib.parse import quote

import duckdb
import psycopg
import pytest

from bondloom.sharing import ExportError, refresh_targets
from bondloom.sharing.checks import check_targets
from bondloom.sharing.export import export
from bondloom.workspace import Workspace
from bondloom.workspace.errors import BuildError, InputError
from bondloom.workspace.targets import Target
from support.postgres import (
    ISSUER,
    LONG,
    ODD_TYPES,
    TABLES,
    empty_server,
    exported,
    publish,
    rows,
    wait_for,
)
from support.processes import command

PASSWORD = "s3cret/with@odd:signs"
STATE = "SELECT build_id, min(local_level) FROM builds, index_levels GROUP BY build_id"
LISTING = "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY tablename"
KEY = """SELECT pg_get_constraintdef(oid) FROM pg_constraint
    WHERE contype = 'p' AND conrelid = '{}'::regclass"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with empty_server(tmp_path_factory.mktemp("server")) as cluster:
        for statement in (
            f"CREATE ROLE loader LOGIN PASSWORD '{PASSWORD}'",
            f"CREATE ROLE viewer LOGIN PASSWORD '{PASSWORD}'",
            "CREATE DATABASE analytics OWNER loader",
        ):
            rows(cluster.owner_url("postgres"), statement)
        yield f"postgresql://loader@127.0.0.1:{cluster.address.port}/analytics"


@pytest.fixture
def url(address, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    rows(address, "DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    return address


@pytest.fixture
def root(tmp_path):
    return publish(tmp_path / "workspace")


def test_values_comments_and_keys_arrive(root, url):
    done = command("export", root, "--to", url)
    assert done.stdout == f"Exported 4 tables of build 1, with 9 rows, to {url}, schema public.\n"
    assert [name for (name,) in rows(url, LISTING)] == TABLES
    assert rows(url, "TABLE bonds") == [
        ("A", ISSUER, date(2030, 6, 15), True, 4.25, 2),
        ("B", "Société Générale", None, False, None, 12),
    ]
    assert rows(url, "SELECT max(local_level) FROM index_levels") == [(100 + 2 / 3,)]
    comments = "SELECT obj_description('bonds'::regclass), col_description('bonds'::regclass, 5)"
    assert rows(url, comments) == [
        ("One row for each bond; 100% of O'Brien's.", "The coupon, in per cent.")
    ]
    assert rows(url, KEY.format("index_levels")) == [("PRIMARY KEY (index_id, level_date)",)]


def test_the_demo_arrives_whole_and_every_key_holds(demo_workspace, url):
    assert exported(demo_workspace, url).notes == []
    with duckdb.connect(demo_workspace / "warehouse.duckdb", read_only=True) as warehouse:
        tables = [name for (name,) in warehouse.sql("SHOW TABLES").fetchall()]
        for table in tables:
            count = f"SELECT count(*) FROM {table}"
            assert rows(url, count) == warehouse.sql(count).fetchall(), table
        for table in ("bonds", "index_statistics", "performance_summary"):
            query = f"SELECT * FROM {table}"
            assert set(rows(url, query)) == set(warehouse.sql(query).fetchall()), table
        keyed = warehouse.sql("SELECT DISTINCT table_name FROM table_keys").fetchall()
    assert len(keyed) > 40
    assert all(rows(url, KEY.format(table)) for (table,) in keyed)


def test_a_users_own_types_lose_nothing(root, url):
    exported(publish(root, then=ODD_TYPES), url)
    columns = "huge, unsigned, exact, single, endless, never::text, consol, moment, instant"
    ((undefined, *values),) = rows(
        url,
        f"SELECT undefined, {columns}, closing, lag, list, struct, bytes, empty, absent FROM odd",
    )
    assert math.isnan(undefined)
    assert values == [
        *(123456789012345678901234567890, 2**64 - 1, Decimal("1234567890123456.789"), 0.1),
        *(-math.inf, "infinity", date(1853, 4, 1), datetime(2024, 2, 29, 13, 14, 15, 500_000)),
        *(datetime(2024, 2, 29, 11, 14, 15, tzinfo=UTC), time(16, 30), timedelta(-3, 0, 1)),
        *("[1,null,3]", '{"a":"x\\"y","b":2}', b"\x00\xff", "", None),
    ]


def test_every_type_that_duckdb_has_is_taken(root, url):
    # The extremes of these are before 4713 BC, which PostgreSQL refuses.
    too_early = "date, timestamp, timestamp_s, timestamp_ms, timestamp_tz"
    table = f"CREATE TABLE every_type AS SELECT * EXCLUDE ({too_early}) FROM test_all_types()"
    exported(publish(root, then=table), url)
    assert rows(url, "SELECT hugeint, double FROM every_type") == [
        (-(2**127), -sys.float_info.max),
        (2**127 - 1, sys.float_info.max),
        (None, None),
    ]


def test_text_that_means_something_to_copy_stays_text(root, url):
    texts = r"'\.', e'a\n\\.\nb', '\N', 'a,\"b\"', e'\t\r', 'nul' || chr(0), NULL, ''"
    exported(publish(root, then=f"CREATE TABLE texts AS SELECT unnest([{texts}]) AS text"), url)
    expected = ["\\.", "a\n\\.\nb", "\\N", 'a,\\"b\\"', "\t\r", "nul␀", None, ""]
    assert [text for (text,) in rows(url, "TABLE texts")] == expected


def test_names_that_postgresql_cannot_have_are_changed_and_kept_apart(root, url):
    tables = f"""CREATE TABLE {LONG} AS SELECT 1 AS {LONG}_1, 2 AS {LONG}_2, 3 AS xmin;
        CREATE TABLE "a ""%s"" {{b}}; --" AS SELECT 4 AS "%(c)s" """
    schema = 'My "%s" schema'
    for _ in range(2):
        notes = exported(publish(root, then=tables), url, schema=schema).notes
    names = {note.split()[0]: note.split()[-2] for note in notes}
    assert list(names) == [LONG, f"{LONG}.{LONG}_1", f"{LONG}.{LONG}_2", f"{LONG}.xmin"]
    table, *columns = names.values()
    there = '"My ""%s"" schema"'
    assert rows(url, f"SELECT {', '.join(columns)} FROM {there}.{table}") == [(1, 2, 3)]
    assert rows(url, f'SELECT "%(c)s" FROM {there}."a ""%s"" {{b}}; --"') == [(4,)]


@pytest.mark.parametrize("bond_id", ["'A'", "NULL"])
def test_a_key_that_stops_holding_is_dropped_with_a_note(root, url, bond_id):
    exported(root, url)
    done = exported(publish(root, then=f"INSERT INTO bonds (bond_id) VALUES ({bond_id})"), url)
    assert done.notes == [
        "bonds has no primary key there: (bond_id) is empty or repeated in some rows."
    ]
    assert rows(url, "SELECT count(*) FROM bonds") == [(3,)]
    exported(publish(root), url)
    assert rows(url, KEY.format("bonds")) == [("PRIMARY KEY (bond_id)",)]


def test_readers_see_the_old_build_until_the_commit_and_are_not_blocked(root, url):
    exported(root, url)
    seen = []
    impatient = f"{url}?options=-clock_timeout%3D1s"
    workspace = Workspace.open(publish(root, 2))
    export(workspace, Target(to=url), root, lambda _: seen.append(rows(impatient, STATE)))
    assert seen == [[(1, 100)]] * len(TABLES)
    assert rows(url, STATE) == [(2, 200)]


def test_the_commit_waits_for_a_reader_that_is_between_two_tables(root, url):
    exported(root, url)
    with ThreadPoolExecutor() as pool, psycopg.connect(url) as reader:
        assert reader.execute("TABLE builds").fetchall() == [(1,)]
        later = pool.submit(exported, publish(root, 2), url)
        wait_for(lambda: rows(url, "SELECT pid FROM pg_locks WHERE NOT granted"))
        assert reader.execute("SELECT min(local_level) FROM index_levels").fetchall() == [(100,)]
    assert later.result().notes == []
    assert rows(url, STATE) == [(2, 200)]


def test_a_slow_reader_keeps_its_snapshot_and_does_not_stop_the_export(root, url, monkeypatch):
    exported(root, url)
    monkeypatch.setattr("bondloom.sharing.postgres.readers.PATIENCE_SECONDS", 0)
    with psycopg.connect(url) as reader:
        reader.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
        assert reader.execute("TABLE builds").fetchall() == [(1,)]
        assert "kept a transaction open" in exported(publish(root, 2), url).notes[0]
        assert reader.execute("SELECT min(local_level) FROM index_levels").fetchall() == [(100,)]
    assert rows(url, STATE) == [(2, 200)]


def test_exports_at_the_same_time_take_turns(root, url, tmp_path):
    roots = [root, publish(tmp_path / "other", 2)]
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda each: exported(each, url, take_over=True), roots))
    assert rows(url, STATE) in ([(1, 100)], [(2, 200)])


def test_a_copy_is_refused_until_it_takes_over_and_then_the_original_is(root, url, tmp_path):
    (root / "bondloom.toml").write_text(f'[exports.bi]\nto = "{url}"')
    original = Workspace.open(root)
    refresh_targets(original)
    copy = Workspace.open(publish(shutil.copytree(root, tmp_path / "copy"), 2))
    with pytest.raises(ExportError, match=f"public: belongs to another workspace, at {root} on"):
        refresh_targets(copy)
    assert "--take-over" in str(*check_targets(copy).faults)
    assert (refresh_targets(original), rows(url, STATE)) == ([], [(1, 100)])
    refresh_targets(copy, take_over=True)
    with pytest.raises(ExportError, match=f"another workspace, at {copy.root} on"):
        refresh_targets(original)
    assert rows(url, STATE) == [(2, 200)]


def test_a_server_that_is_out_of_reach_fails_no_night_with_nothing_new(root, url, monkeypatch):
    (root / "bondloom.toml").write_text(f'[exports.bi]\nto = "{url}"')
    refresh_targets(Workspace.open(root))
    monkeypatch.setenv("PGPASSWORD", "changed")
    assert refresh_targets(Workspace.open(root)) == []


def test_tables_with_no_stamp_are_adopted_once_and_block_no_reader(root, url, tmp_path):
    other = publish(tmp_path / "other")
    exported(other, url)
    for name in TABLES:
        rows(url, f"COMMENT ON CONSTRAINT written_by_bondloom ON {name} IS '{name} <- {name}'")
    seen, impatient = [], f"{url}?options=-clock_timeout%3D1s"
    workspace = Workspace.open(publish(root, 2))
    export(workspace, Target(to=url), root, lambda _: seen.append(rows(impatient, STATE)))
    with pytest.raises(InputError, match="belongs to another workspace"):
        exported(other, url)
    assert (seen[-1], rows(url, STATE)) == ([(1, 100)], [(2, 200)])


def test_a_connection_that_ends_halfway_changes_nothing(root, url):
    def end_at_the_last(message):
        if TABLES[-1] in message:
            ours = "usename = current_user AND application_name = 'bondloom'"
            rows(url, f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {ours}")

    exported(root, url)
    with pytest.raises(BuildError):
        export(Workspace.open(publish(root, 2)), Target(to=url), root, end_at_the_last)
    assert rows(url, STATE) == [(1, 100)]
    exported(root, url)
    assert rows(url, STATE) == [(2, 200)]


def test_grants_views_and_the_users_tables_survive_a_new_column(root, url):
    exported(root, url)
    rows(
        url,
        """GRANT USAGE ON SCHEMA public TO viewer; GRANT SELECT ON bonds TO viewer;
        CREATE VIEW green AS SELECT bond_id FROM bonds WHERE is_green;
        CREATE TABLE archive (LIKE bonds INCLUDING ALL); INSERT INTO archive TABLE bonds""",
    )
    change = """ALTER TABLE bonds ADD desk TEXT DEFAULT 'rates'; UPDATE bonds SET is_green = true;
        ALTER TABLE bonds ALTER frequency TYPE TEXT; ALTER TABLE bonds DROP issuer;
        COMMENT ON COLUMN bonds.coupon_pct IS 'Reworded.'"""
    exported(publish(root, 2, change), url)
    viewer = url.replace("loader", "viewer")
    assert rows(viewer, "TABLE bonds")[1] == ("B", None, True, None, "12", "rates")
    assert rows(url, "SELECT col_description('bonds'::regclass, 5)") == [("Reworded.",)]
    assert rows(url, "TABLE green") == [("A",), ("B",)]
    assert rows(url, "SELECT count(*) FROM archive") == [(2,)]


def test_a_view_in_the_way_undoes_the_whole_export(root, url):
    exported(root, url)
    rows(url, "CREATE VIEW issuers AS SELECT issuer FROM bonds")
    with pytest.raises(BuildError, match=r"view issuers depends.*writing bonds.*Drop what depends"):
        exported(publish(root, 2, "ALTER TABLE bonds DROP issuer"), url)
    assert rows(url, STATE) == [(1, 100)]


def test_a_table_of_the_users_own_is_never_overwritten(root, url):
    rows(url, "CREATE TABLE bonds AS SELECT 'mine' AS whose")
    with pytest.raises(InputError, match=r"public\.bonds: is there already"):
        exported(root, url)
    assert rows(url, LISTING) == [("bonds",)]
    assert rows(url, "TABLE bonds") == [("mine",)]


def test_a_foreign_key_cannot_cost_the_user_rows(root, url):
    exported(root, url)
    holdings = "CREATE TABLE held (id text REFERENCES bonds {}); INSERT INTO held VALUES ('A')"
    rows(url, holdings.format("ON DELETE CASCADE"))
    with pytest.raises(InputError, match="foreign key to it from held"):
        exported(root, url)
    assert rows(url, "TABLE held") == [("A",)]
    rows(url, "DROP TABLE held;" + holdings.format("DEFERRABLE"))
    exported(publish(root, 2), url)
    assert rows(url, STATE) == [(2, 200)]


def test_tables_that_are_gone_are_removed_and_those_not_chosen_are_named(root, url):
    exported(publish(root, then="CREATE TABLE mine AS SELECT 1"), url)
    assert exported(publish(root, 2), url, tables=["index_*", "BUILDS"]).notes == [
        "Not refreshed, so perhaps from an older build: bonds, mine, table_keys."
    ]
    assert exported(root, url).notes == ["Removed, as no longer published: mine."]
    assert [name for (name,) in rows(url, LISTING)] == TABLES


def test_a_password_comes_from_a_named_variable_or_a_file(root, url, monkeypatch, tmp_path):
    monkeypatch.delenv("PGPASSWORD")
    with pytest.raises(BuildError, match="is not set"):
        exported(root, url, password_variable="ANALYTICS_PASSWORD")
    monkeypatch.setenv("ANALYTICS_PASSWORD", PASSWORD)
    assert exported(root, url, password_variable="ANALYTICS_PASSWORD").build_id == 1
    (tmp_path / "pgpass").touch(0o600)
    (tmp_path / "pgpass").write_text("*:*:*:loader:" + PASSWORD.replace(":", "\\:"))
    monkeypatch.setenv("PGPASSFILE", str(tmp_path / "pgpass"))
    assert exported(root, url).build_id == 1


@pytest.mark.parametrize(
    ("in_address", "in_environment", "status"),
    [("", "s3cret-wrong", 1), (f":{quote(PASSWORD, safe='')}", "", 0), (f":{PASSWORD}", "", 2)],
)
def test_a_password_is_never_printed(root, url, in_address, in_environment, status):
    environment = os.environ | {"PGPASSWORD": in_environment, "BONDLOOM_DEBUG": "1"}
    target = url.replace("loader", f"loader{in_address}")
    done = command("export", root, "--to", target, "--json", env=environment)
    assert done.returncode == status
    assert "status" in json.loads(done.stdout)
    assert not [part for part in ("s3cret", "signs") if part in done.stdout + done.stderr]


def test_check_tries_the_connection_and_the_privileges(root, url):
    (root / "bondloom.toml").write_text(
        f"""[exports.good]
        to = "{url}"
        schema = "new"
        [exports.forbidden]
        to = "{url.replace("loader", "viewer")}"
        [exports.misnamed]
        to = "{url}x"
        """
    )
    forbidden, misnamed = map(str, check_targets(Workspace.open(root)).faults)
    assert "line 4, key exports.forbidden" in forbidden and "CREATE on schema public" in forbidden
    assert 'database "analyticsx" does not exist' in misnamed
    assert rows(url, "SELECT to_regnamespace('new')") == [(None,)]
