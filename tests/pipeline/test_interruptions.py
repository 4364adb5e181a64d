"""Kills, a full disk and a failed audit leave the warehouse whole, for the next build to mend."""

import json
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from bondloom.pipeline import steps
from bondloom.workspace.errors import BuildError
from support.processes import command
from support.workspaces import RULEBOOK, assert_same_tables, bond, built, flat_prices, values, write

# A real kill at a moment too short to aim at: just before or after the warehouse is replaced.
KILL_WHILE_REPLACING = """
import os, signal, sys
from bondloom import cli
from bondloom.pipeline import steps

replace = steps.replace_database

def replace_and_die(new, old):
    if sys.argv[2] == "after":
        replace(new, old)
    os.kill(os.getpid(), signal.SIGKILL)

steps.replace_database = replace_and_die
cli.app(["build", sys.argv[1]])
"""


@pytest.fixture(scope="module")
def pending(tmp_path_factory):
    """A built workspace with new days and a correction waiting, and what building it gives."""
    prices = pd.DataFrame(flat_prices(["A", "B"], last="2024-04-30"))
    prices["price"] += prices.index % 7
    bonds, folder = [bond("A"), bond("B")], tmp_path_factory.mktemp("interrupted")
    root = built(write(folder / "pending", {"i": RULEBOOK}, bonds=bonds, prices=prices[:100]))
    prices.loc[42, "price"] = 104.5
    write(root, prices=prices)
    return root, built(shutil.copytree(root, folder / "right"), full=True)


@pytest.fixture
def root(pending, tmp_path):
    return shutil.copytree(pending[0], tmp_path / "workspace")


def warehouse(root):
    return (root / "warehouse.duckdb").read_bytes()


def start_until(root, words):
    """A running build whose log has just said those words."""
    log = root.parent / f"{time.monotonic_ns()}.log"
    log.touch()
    arguments = [sys.executable, "-m", "bondloom", "build", root, "--log-file", log]
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while words not in log.read_text():
        assert process.poll() is None, log.read_text()
        time.sleep(0.01)
    return process


def test_kills_at_every_stage(pending, root):
    before = warehouse(root)
    for words in ("validating: prices", "Loading the models", "indices.selections"):
        process = start_until(root, words)
        if words == "indices.selections":
            process.send_signal(signal.SIGSTOP)
            second = command("build", root)
            assert (second.returncode, "Another build" in second.stderr) == (1, True)
        process.kill()
        assert process.wait() == -signal.SIGKILL
        assert warehouse(root) == before
    for when in ("before", "after"):
        assert warehouse(root) == before
        killed = subprocess.run([sys.executable, "-c", KILL_WHILE_REPLACING, root, when])
        assert killed.returncode == -signal.SIGKILL
    assert_same_tables(root, pending[1])
    assert_same_tables(built(root), pending[1])
    assert values(root, "SELECT DISTINCT build_id FROM index_restatements") == [2]
    assert not list((root / ".bondloom" / "scratch").iterdir())


def test_a_full_disk_and_damaged_private_files(pending, root):
    import resource

    before = warehouse(root)
    limit = (root / ".bondloom" / "work.duckdb").stat().st_size + 1
    for size in (100, limit):
        done = command(
            "build",
            root,
            "--json",
            preexec_fn=lambda size=size: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        )
        assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "failed")
        assert "Traceback" not in done.stderr
        assert warehouse(root) == before
    for name in ("work.duckdb", "store.duckdb", "manifest.json"):
        (root / ".bondloom" / name).write_bytes(b"damaged")
    assert_same_tables(built(root), pending[1])
    assert "inputs/prices.csv" in values(root, "SELECT cause FROM index_restatements")[0]


def test_a_failed_audit_publishes_nothing_and_the_next_build_keeps_no_bad_row(
    pending, root, monkeypatch
):
    compute = steps.BuildSteps._compute

    def spoil_and_compute(self, connection, *arguments):
        connection.execute("INSERT INTO raw.prices FROM raw.prices ORDER BY 1 DESC LIMIT 1")
        return compute(self, connection, *arguments)

    before = warehouse(root)
    with monkeypatch.context() as patch, pytest.raises(BuildError, match="Audits failed"):
        patch.setattr(steps.BuildSteps, "_compute", spoil_and_compute)
        built(root)
    assert warehouse(root) == before
    assert_same_tables(built(root), pending[1])
