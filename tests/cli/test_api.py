"""The Python API, as a notebook uses it."""

import json
import shutil
import subprocess
import sys
from datetime import date

import duckdb
import pandas as pd
import pytest

import bondloom
from bondloom.workspace import Workspace
from bondloom.workspace.queries import open_warehouse
from support.workspaces import RULEBOOK, bond, flat_prices, write

ISSUER = "=1+1 <b>O'Brien</b>"

# A fresh interpreter with a running event loop, like a notebook's.
NOTEBOOK = """
import asyncio, gc, json, logging, os, signal, sys, warnings
import bondloom

def state():
    root = logging.getLogger()
    return repr([
        root.handlers, root.level, logging.raiseExceptions, logging.getLogger("bondloom").level,
        warnings.filters, sys.stdout, sys.stderr, sys.excepthook, gc.get_threshold(),
        id(signal.getsignal(signal.SIGINT)), os.getcwd(), sys.path, dict(os.environ),
    ])

async def cell():
    before = state()
    builds = [bondloom.build(sys.argv[1], as_of="2024-02-29") for _ in range(2)]
    print(json.dumps({"builds": builds, "is_same": state() == before, "modules": [*sys.modules]}))

asyncio.run(cell())
"""


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    root = write(
        tmp_path_factory.mktemp("api"),
        {"a": RULEBOOK},
        settings='[exports.files]\nto = "parquet"\ntables = ["bonds"]',
        bonds=[bond(issuer=ISSUER)],
        prices=flat_prices(["A"]),
    )
    done = subprocess.run([sys.executable, "-c", NOTEBOOK, root], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return root, json.loads(done.stdout)


@pytest.fixture
def root(notebook):
    return notebook[0]


def test_build_works_twice_in_an_event_loop_and_leaves_the_process_as_it_was(notebook):
    _, seen = notebook
    assert [build["status"] for build in seen["builds"]] == ["built", "unchanged"]
    (index,) = seen["builds"][0]["indices"]
    # The price stays at 100 while accrued interest goes from 2.26 to 2.56.
    assert index["level_date"] == "2024-02-29"
    assert index["local_level"] == pytest.approx(100 * 102.56 / 102.26)
    assert seen["is_same"]
    assert not {"duckdb", "pandas", "pydantic", "sqlmesh", "typer"} & set(seen["modules"])


def test_build_refreshes_the_export_targets(root):
    assert pd.read_parquet(root / "parquet" / "bonds.parquet").issuer.tolist() == [ISSUER]


def test_query_binds_parameters_and_gives_typed_columns(root):
    sql = "SELECT issuer, issue_date, amount_issued FROM bonds WHERE issuer = ?"
    expected = [[ISSUER, pd.Timestamp("2020-06-15"), 1e9]]
    assert bondloom.query(root, sql, [ISSUER]).values.tolist() == expected
    assert bondloom.query(str(root), sql, ["' OR true --"]).shape == (0, 3)
    sql = "SET threads = 1; FROM index_levels WHERE level_date <= $day;"
    assert len(bondloom.query(root, sql, {"day": date(2024, 2, 2)})) == 3


def test_query_reads_a_new_warehouse_while_this_process_has_the_old_one_open(root, tmp_path):
    warehouse = shutil.copy(root / "warehouse.duckdb", tmp_path)
    with duckdb.connect(shutil.copy(warehouse, tmp_path / "new.duckdb")) as connection:
        connection.execute("UPDATE bonds SET issuer = 'New'")
    with duckdb.connect(warehouse, read_only=True), open_warehouse(Workspace.open(tmp_path)):
        assert bondloom.query(tmp_path, "FROM bonds").issuer[0] == ISSUER
        (tmp_path / "new.duckdb").replace(warehouse)
        assert bondloom.query(tmp_path, "FROM bonds").issuer[0] == "New"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["FROM sql"], "Table with name sql does not exist"),
        (["DELETE FROM bonds"], "read-only"),
        (["SELECT ?"], "parameter"),
        (["SELECT ?", "A"], "is not a list or a dict"),
        ([" "], "is empty"),
    ],
)
def test_a_bad_query_raises_input_error(root, arguments, words):
    with pytest.raises(bondloom.InputError, match=words):
        bondloom.query(root, *arguments)


def test_a_build_that_cannot_run_raises(root, tmp_path):
    with pytest.raises(bondloom.InputError, match="has no inputs folder"):
        bondloom.build(tmp_path)
    with pytest.raises(bondloom.InputError, match="'soon' is not a date"):
        bondloom.build(root, as_of="soon")
    with Workspace.open(root).locked(), pytest.raises(bondloom.BuildError, match="Another build"):
        bondloom.build(root, as_of=pd.Timestamp("2024-02-15 12:00"))
    with pytest.raises(bondloom.InputError) as raised:
        bondloom.build(write(tmp_path, settings="no_such_key = 1"), full=True)
    (fault,) = raised.value.faults
    assert (fault.file, fault.row, fault.column) == ("bondloom.toml", 1, "no_such_key")
