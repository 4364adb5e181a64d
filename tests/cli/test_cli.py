"""The commands, run as a user runs them."""

import csv
import io
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from support.processes import command, fresh_command
from support.workspaces import bond, flat_prices, write

ISSUER = "=1+1 <b>O'Brien</b> [red]"


@pytest.fixture(scope="module")
def first_build(tmp_path_factory):
    """A workspace from `init`, with its templates filled in."""
    root = tmp_path_factory.mktemp("cli") / "new"
    assert command("init", root).returncode == 0
    assert command("check", root).returncode == 0
    write(root, bonds=[bond(issuer=ISSUER, label="green", grade="HY", sector="Energy")])
    with (root / "inputs" / "prices.csv").open("a") as file:
        file.writelines(f"{row['price_date']},A,,,100\n" for row in flat_prices(["A"]))
    template = root / "indices" / "example.toml"
    template.write_text(re.sub(r"(?m)^# (?=\[|\w+ = )", "", template.read_text()))
    return root, fresh_command("build", root)


@pytest.fixture
def root(first_build):
    return first_build[0]


def test_a_build_shows_progress_and_ends_with_a_summary(first_build):
    _, done = first_build
    assert done.returncode == 0, done.stderr
    assert "Building models" in done.stderr
    # The price stays at 100 while accrued interest goes from 2.26 to 2.84.
    assert re.search(rf"example +EUR +2024-03-28 +1 +{100 * 102.84 / 102.26:.4f}", done.stdout)
    assert "too few groups to meet its cap" in done.stdout


def test_sql_prints_a_table_or_csv_with_text_as_it_is(root):
    sql = "SELECT issuer, issue_date, amount_issued, name FROM bonds"
    assert f"{ISSUER}  2020-06-15     1000000000  NULL" in command("sql", root, sql).stdout
    rows = list(csv.reader(io.StringIO(command("sql", root, sql, "--csv").stdout)))
    assert rows[1] == [ISSUER, "2020-06-15", "1000000000.0", ""]
    assert f"\n'{ISSUER}," in command("sql", root, sql, "--spreadsheet").stdout


def test_explain_keeps_text_as_it_is_and_shows_a_cap_that_cannot_be_met(root):
    done = command("explain", root, "example", "A")
    assert done.stdout.startswith(f"A: {ISSUER}, EUR 3.6%")
    assert f"[the sum for issuer {ISSUER}]" in done.stdout
    assert "= 1 / groups * market_value / group_value" in done.stdout
    assert "too few groups to meet its cap" in done.stdout
    assert "on 2024-03-28, its last day, it would STAY IN, at 100.0000%" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], "duckdb|pydantic|rich"), (["sql", "{root}", "FROM bonds"], "prompt_toolkit")],
)
def test_quick_commands_load_nothing_heavy(root, arguments, unwanted):
    arguments = [argument.format(root=root) for argument in arguments]
    done = command(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE)
    assert (done.returncode, "typer" in loaded) == (0, True)
    heavy = f"{unwanted}|numpy|pandas|pyarrow|sqlglot"
    assert [name for name in loaded if re.fullmatch(heavy, name)] == []


def test_a_table_says_when_it_is_cut_short(root):
    assert "the first 2 rows" in command("sql", root, "FROM index_levels", "--max-rows=2").stdout


@pytest.mark.parametrize(
    "sql", ["SELEC 1", "FROM nothing", "DELETE FROM bonds", "", "SELECT 'x'::INT", "FROM 'no.csv'"]
)
def test_a_bad_query_exits_with_2(root, sql):
    done = command("sql", root, sql)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("query: ")


@pytest.mark.parametrize("name", ["build", "check"])
def test_bad_input_lists_every_fault_and_leaves_the_warehouse(root, name):
    before = (root / "warehouse.duckdb").read_bytes()
    bad = root / "inputs" / "prices.tsv"
    bad.write_text("price_date\tbond_id\tprice\n2024-04-01\tA\tabc\n2024-04-02\tZ\t99\n")
    done = command(name, root)
    bad.unlink()
    assert done.returncode == 2
    assert "inputs/prices.tsv, row 2, column price: 'abc' is not a valid number" in done.stderr
    assert "inputs/prices.tsv, row 3, column bond_id: 'Z' is unknown" in done.stderr
    assert "Traceback" not in done.stderr
    assert (root / "warehouse.duckdb").read_bytes() == before


@pytest.mark.parametrize("name", ["init", "demo"])
def test_a_workspace_is_never_overwritten(root, name):
    before = (root / "inputs" / "bonds.csv").read_bytes()
    assert command(name, root).returncode == 2
    assert (root / "inputs" / "bonds.csv").read_bytes() == before


def test_bad_usage_exits_with_2_and_says_what_to_do(tmp_path):
    assert "bondloom init" in command("build", tmp_path / "nowhere").stderr
    assert command("build", write(tmp_path), "--as-of", "soon").returncode == 2
    done = command("sql", tmp_path, "SELECT 1")
    assert done.returncode == 2
    assert "bondloom build" in done.stderr


def test_a_workspace_is_stamped_and_a_newer_format_is_refused(root, tmp_path):
    assert (root / ".bondloom" / "format_version").read_text() == "2\n"
    (write(tmp_path) / ".bondloom").mkdir()
    (tmp_path / ".bondloom" / "format_version").write_text("3\n")
    done = command("build", tmp_path)
    assert done.returncode == 2
    assert "Upgrade bondloom" in done.stderr


def test_with_nothing_new_a_build_says_so_without_loading_the_engines(root):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "bondloom", "build", root],
        capture_output=True,
        text=True,
    )
    assert "Nothing new since build 1" in done.stdout
    assert not re.search(r"\| +(sqlmesh|great_expectations|pandas)$", done.stderr, re.MULTILINE)


def test_json_and_the_log(root):
    result = json.loads(command("build", root, "--json").stdout)
    assert (result["status"], result["build_id"]) == ("unchanged", 1)
    assert result["indices"][0]["local_level"] == pytest.approx(100 * 102.84 / 102.26)
    assert "cap_unmet" in [warning["check_name"] for warning in result["warnings"]]
    assert (
        "Building models: bonds.bond_analytics" in (root / ".bondloom/logs/build.log").read_text()
    )
    (fault,) = json.loads(command("check", root / "nowhere", "--json").stdout)["faults"]
    assert fault["cause"] == "is not a folder"


def test_a_first_build_with_no_own_model_does_not_load_sqlmesh(root, tmp_path):
    copy = write(shutil.copytree(root, tmp_path / "copy"), studies={"g": 'kind = "green"'})
    arguments = [sys.executable, "-X", "importtime", "-m", "bondloom", "build", copy, "--full"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert re.search(r"\| +pandas$", done.stderr, re.MULTILINE)
    assert not re.search(r"\| +sqlmesh$", done.stderr, re.MULTILINE)
