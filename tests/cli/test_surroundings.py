"""Neither the clock, the home folder, the path nor the host's size decides how a build goes."""

import json
import os
import subprocess
import sys
from datetime import date, timedelta

import pytest

from bondloom.workspace import Workspace
from bondloom.workspace.errors import InputError
from support.processes import command
from support.workspaces import bond, built, flat_prices, values, write

DAILY = """
MODEL (name own.daily, kind INCREMENTAL_BY_TIME_RANGE (time_column price_date));
SELECT price_date, bond_id FROM bond_analytics WHERE price_date BETWEEN @start_date AND @end_date
"""


def with_models(root, **models):
    (root / "models").mkdir(parents=True, exist_ok=True)
    for name, text in models.items():
        (root / "models" / f"{name}.sql").write_text(text)
    return root


def test_days_ahead_of_the_clock_are_built_like_any_other(tmp_path):
    year = date.today().year + 3
    base = date(year, 1, 31) - timedelta(max(date(year, 1, 31).weekday() - 4, 0))
    rulebook = f'base_currency = "EUR"\nbase_date = {base}'
    bonds = [bond(maturity_date=f"{year + 5}-06-15")]
    for last in (f"{year}-02-14", f"{year}-02-21"):
        prices = flat_prices(["A"], base, last)
        built(
            write(with_models(tmp_path, daily=DAILY), {"i": rulebook}, bonds=bonds, prices=prices)
        )
        for table in ("bond_analytics", "index_levels", "daily"):
            assert values(tmp_path, f"SELECT count(*) FROM {table}") == [len(prices)]
    assert len(values(tmp_path, "FROM data_quality WHERE message LIKE '%in the future%'")) == 1


def test_no_home_an_odd_path_and_braces_in_a_model(tmp_path):
    root = tmp_path / "it's [a] 100% {{odd}} *path* #1; é"
    like = "SELECT bond_id FROM bonds WHERE issuer LIKE '{%' OR issuer LIKE '{{ x }}' -- {# note"
    bonds = [bond("A", issuer="{x"), bond("B")]
    write(with_models(root, like=like), bonds=bonds, prices=flat_prices("AB", last="2024-02-01"))
    # No one can make a folder under a file, not even root.
    (tmp_path / "file").touch()
    others = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    done = command("build", root, env=others | {"HOME": str(tmp_path / "file" / "home")})
    assert done.returncode == 0, done.stderr
    assert values(root, 'FROM "like"') == ["A"]


@pytest.mark.parametrize("start", [Workspace.open, Workspace.create])
def test_a_question_mark_in_the_path_is_refused_by_name(tmp_path, start):
    with pytest.raises(InputError, match=r"has a \? in its path"):
        start(write(tmp_path / "why?" / "mine"))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has CPU affinity")
def test_threads_and_memory_follow_the_processs_limits():
    program = """
import json, os, resource
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
resource.setrlimit(resource.RLIMIT_DATA, (3 * 10**9, 3 * 10**9))
from bondloom.workspace import database, machine
machine.limit_library_threads()
import pyarrow
sql = "SELECT current_setting('threads'), current_setting('memory_limit')"
sql += ", current_setting('block_allocator_memory')"
connections = database.connect(), database.connect_for_bulk(None, None)
print(json.dumps([pyarrow.cpu_count(), *(each.sql(sql).fetchone() for each in connections)]))
"""
    others = {name: value for name, value in os.environ.items() if name != "OMP_NUM_THREADS"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=others)
    assert json.loads(printed) == [1, [1, "2.2 GiB", "0 bytes"], [1, "1.3 GiB", "0 bytes"]]
