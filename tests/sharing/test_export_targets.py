"""The targets in bondloom.toml, which builds keep up to date."""

import json
import re
import subprocess
import sys

import pyarrow.parquet as pq
import pytest

from bondloom.pipeline.templates import write_templates
from bondloom.sharing import ExportError, refresh_targets
from bondloom.sharing.checks import check_targets
from bondloom.workspace import Workspace
from bondloom.workspace.errors import InputError
from bondloom.workspace.settings import read_settings
from support.postgres import publish
from support.processes import command
from support.workspaces import write

TWO_TARGETS = '[exports.blocked]\nto = "blocked/out"\n\n[exports.lake]\nto = "lake"\n'


def refreshed(root):
    return [export.target.removeprefix(f"{root}/") for export in refresh_targets(Workspace(root))]


def refusal(root, settings):
    with pytest.raises(InputError) as raised:
        read_settings(Workspace(write(root, settings=settings)))
    return str(raised.value)


def test_a_failed_export_exits_with_1_and_the_next_build_retries_it(tmp_path):
    root = write(tmp_path, settings=TWO_TARGETS)
    (root / "blocked").write_text("a file, where a folder should be")
    done = command("build", root, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["build_id"]) == (1, "export_failed", 1)
    assert "The warehouse was published" in done.stderr
    assert "exports.blocked" in (root / ".bondloom" / "logs" / "build.log").read_text()
    assert [export["target"] for export in result["exports"]] == [str(root / "lake")]
    assert command("build", root, "--no-export").returncode == 0

    (root / "blocked").unlink()
    done = command("build", root)
    assert (done.returncode, done.stdout.count("Exported")) == (0, 1)
    assert "Nothing new since build 1" in done.stdout
    assert pq.read_table(root / "blocked/out/builds.parquet")["build_id"].to_pylist() == [1]

    timed = [sys.executable, "-X", "importtime", "-m", "bondloom", "build", root]
    done = subprocess.run(timed, capture_output=True, text=True, check=True)
    assert "Exported" not in done.stdout
    assert not re.search(
        r"\| +(bondloom\.workspace\.settings|psycopg|pyarrow)$", done.stderr, re.MULTILINE
    )


def test_a_target_is_refreshed_only_when_it_is_behind(tmp_path):
    root = write(publish(tmp_path), settings=TWO_TARGETS)
    assert refreshed(root) == ["blocked/out", "lake"]
    assert refreshed(root) == []
    (root / "lake" / "bonds.parquet").unlink()
    assert refreshed(root) == ["lake"]
    assert refreshed(publish(root, 2)) == ["blocked/out", "lake"]
    assert refreshed(write(root, settings='[exports.lake]\nto = "sea"')) == ["sea"]
    (root / ".bondloom" / "exports.json").write_text("[")
    assert refreshed(root) == ["sea"]
    assert command("export", root).stdout.startswith("Exported 4 tables of build 2")


def test_a_failure_is_raised_again_until_it_is_put_right(tmp_path):
    root = write(publish(tmp_path), settings='[exports.lake]\nto = "lake"\ntables = ["mine"]')
    for _ in range(2):
        with pytest.raises(ExportError, match=r"exports\.lake: mine: matches no published table"):
            refreshed(root)
    (warning,) = check_targets(Workspace(root)).warnings
    assert warning.cause == "mine: matches no published table"
    assert refreshed(publish(root, 2, "CREATE TABLE mine AS SELECT 1")) == ["lake"]


def test_check_reports_a_bad_target_with_the_other_faults(tmp_path):
    root = write(tmp_path, settings=TWO_TARGETS, indices={"broad": "base_date = 2024-01-31"})
    (root / "blocked").touch()
    done = command("check", root)
    assert done.returncode == 2
    assert "bondloom.toml, line 1, key exports.blocked: an export would fail" in done.stderr
    assert "indices/broad.toml" in done.stderr
    assert not (root / "lake").exists()


@pytest.mark.parametrize(
    "settings",
    [
        '[exports.a]\nto = "postgresql://me:hunter2@localhost/db"',
        '[exports.a]\nto = "postgresql://me:hunter2?x=/@localhost/db"',
        '[exports.a]\nto = "postgresql://localhost/db?sslmode=require&pass%77ord=hunter2"',
        '[exports.a]\nto = "postgresql://localhost/db"\npassword = "hunter2"',
        '[exports.a]\nto = "host=localhost password=hunter2"',
        '[exports]\na = "postgres://me:hunter2@localhost/db"',
        '[[exports]]\nto = "postgres://me:hunter2@localhost/db"',
        'exports = ["postgres://me:hunter2@localhost/db"]',
    ],
)
def test_a_password_in_the_settings_is_refused_and_not_repeated(tmp_path, settings):
    message = refusal(tmp_path, settings)
    assert "put it in PGPASSWORD" in message
    assert "hunter2" not in message


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('to = "mysql://localhost/db"', "line 2, key exports.a.to: this is not a kind of target"),
        ('to = "postgresql:/localhost/db"', "not a kind of target"),
        ('to = ""', "not a kind of target"),
        ('to = "postgresql://localhost:port/db"', "address cannot be read"),
        ('to = "levels.csv"', "does not write .csv files"),
        ('to = "inputs/out"', "inside inputs/"),
        ('to = "postgresql://localhost/db"\nschema = ""', "line 3, key exports.a.schema"),
        ('to = "out"\ntable = ["bonds"]', "Did you mean tables?"),
        ('[exports]\nto = "out"', "a target has no name"),
        ('to = "me:hunter2@localhost/db"', "not a kind of target"),
        ("", "key exports.a.to: this required key is missing"),
    ],
)
def test_a_bad_target_is_refused_before_anything_is_built(tmp_path, lines, message):
    assert message in refusal(tmp_path, f"[exports.a]\n{lines}")


@pytest.mark.parametrize(
    "to", ["postgresql://me@localhost:5432/db?user=me@example.com", "C:/me@work/out", "a@b.xlsx"]
)
def test_an_at_sign_alone_is_no_password(tmp_path, to):
    root = write(tmp_path, settings=f'[exports.a]\nto = "{to}"')
    assert read_settings(Workspace(root)).exports["a"].to == to


def test_the_template_is_a_valid_target(tmp_path):
    workspace = Workspace.create(tmp_path)
    write_templates(workspace)
    text = workspace.settings.read_text()
    workspace.settings.write_text(re.sub(r"(?m)^# (?=\[|\S+ = )", "", text))
    assert read_settings(workspace).exports["dashboards"].schema_name == "bonds"
