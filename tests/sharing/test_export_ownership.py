"""A target on disk is one workspace's, and is whole after a kill."""

import json
import shutil
import signal
import subprocess
import sys

import openpyxl
import pyarrow.parquet as pq
import pytest
from typer.testing import CliRunner

from bondloom.cli import app
from bondloom.sharing import ExportError, refresh_targets
from bondloom.sharing.checks import check_targets
from bondloom.sharing.export import export
from bondloom.sharing.refresh import file_stamp
from bondloom.sharing.staging import move_together, staging_in
from bondloom.workspace import Workspace
from bondloom.workspace.errors import BuildError, InputError
from bondloom.workspace.targets import Target
from support.postgres import TABLES, exported, publish
from support.workspaces import write

each_kind = pytest.mark.parametrize("name", ["lake", "book.xlsx"])
# Kills its whole group as soon as it has asked for the moves, or else after its first move.
KILLED_EXPORT = """
import os, pathlib, signal, subprocess, sys
from bondloom.cli import app

def ask(process, steps):
    process.stdin.write(steps)
    process.stdin.close()
    os.killpg(0, signal.SIGKILL)

subprocess.Popen.communicate = ask
pathlib.Path.replace = lambda *two: (os.replace(*two), os.killpg(0, signal.SIGKILL))
app(sys.argv[1:])
"""


@pytest.fixture
def root(tmp_path):
    return publish(tmp_path / "workspace")


def build_in(target):
    if target.is_file():
        return openpyxl.load_workbook(target)["builds"]["A2"].value
    files = target.glob("*.parquet")
    (build,) = {pq.read_metadata(path).metadata[b"build_id"] for path in files}
    return int(build)


def with_target(root, target):
    return Workspace.open(write(root, settings=f"[exports.bi]\nto = {json.dumps(str(target))}"))


@each_kind
@pytest.mark.parametrize("within", ["", "workspace"])
def test_a_copy_is_refused_until_it_takes_over(root, tmp_path, name, within):
    target = tmp_path / within / name
    refresh_targets(original := with_target(root, target))
    copy = Workspace.open(publish(shutil.copytree(root, tmp_path / "copy"), 2))
    with pytest.raises(ExportError, match=f"another workspace, at {root} on .*--take-over"):
        refresh_targets(copy)
    assert "--take-over" in str(*check_targets(copy).faults)
    assert (build_in(target), refresh_targets(original)) == (1, [])
    (done,) = refresh_targets(copy, take_over=True)
    assert done.notes[0].startswith(f"Taken over from the workspace at {root}")
    with pytest.raises(ExportError, match=f"another workspace, at {copy.root} on"):
        refresh_targets(original)
    assert build_in(target) == 2
    assert exported(publish(copy.root, 3), target).notes == []


@each_kind
def test_a_target_within_the_workspace_goes_along_with_it(root, tmp_path, name):
    refresh_targets(with_target(root, name))
    copy = publish(shutil.copytree(root, tmp_path / "copy"), 2)
    refresh_targets(Workspace.open(copy))
    assert (build_in(root / name), build_in(copy / name)) == (1, 2)


def test_a_link_in_a_copy_still_leads_to_the_originals_target(root, tmp_path):
    (root / "lake").symlink_to(tmp_path / "elsewhere")
    exported(root, "lake")
    with pytest.raises(InputError, match="another workspace"):
        exported(shutil.copytree(root, tmp_path / "copy", symlinks=True), "lake")


@pytest.mark.parametrize(("is_restored", "host"), [(True, None), (False, "pod"), (True, "other")])
def test_at_the_same_path_only_a_copy_on_another_machine_is_refused(
    root, tmp_path, monkeypatch, is_restored, host
):
    exported(root, tmp_path / "lake")
    if is_restored:
        shutil.copytree(root.rename(tmp_path / "backup"), root)
    if host:
        monkeypatch.setattr("socket.gethostname", lambda: host)
    done = CliRunner().invoke(app, ["export", str(publish(root, 2)), "--to", f"{tmp_path}/lake"])
    assert (done.exit_code, build_in(tmp_path / "lake")) == ((2, 1) if host == "other" else (0, 2))


@each_kind
def test_any_path_fits_in_a_stamp(tmp_path, name):
    root = publish(tmp_path / ("O'Brien <&> \n" + "é" * 100) / ("x" * 200))
    exported(root, tmp_path / name)
    with pytest.raises(InputError, match=r"O'Brien <&> \\né"):
        exported(publish(root.with_name("x" * 201)), tmp_path / name)
    assert exported(root, tmp_path / name).notes == []


@each_kind
def test_a_target_with_no_stamp_is_adopted_once_even_with_nothing_new(root, tmp_path, name):
    target = tmp_path / name
    refresh_targets(workspace := with_target(root, target))
    for path in target.glob("*.parquet"):
        table, metadata = pq.read_table(path), pq.read_metadata(path).metadata
        del metadata[b"bondloom_workspace"]
        pq.write_table(table.replace_schema_metadata(metadata), path)
    if target.is_file():
        book = openpyxl.load_workbook(target)
        del book.custom_doc_props["bondloom_workspace"]
        book.save(target)
    # The record of 0.1.0 has no version, and finds these files as it left them.
    record = json.loads((path := workspace.private / "exports.json").read_text())
    files = {file: file_stamp(tmp_path / file) for file in record["targets"]["bi"]}
    path.write_text(json.dumps({"made_from": record["made_from"][-3:], "targets": {"bi": files}}))
    assert [done.notes for done in refresh_targets(workspace)] == [[]]
    with pytest.raises(InputError, match="another workspace"):
        exported(publish(tmp_path / "other"), target)


def test_workspaces_can_share_a_folder_but_not_remove_each_others_tables(root, tmp_path):
    other = publish(tmp_path / "other", then="CREATE TABLE theirs AS SELECT 1")
    exported(other, tmp_path / "lake", tables=["theirs"])
    exported(root, tmp_path / "lake", tables=TABLES)
    with pytest.raises(InputError, match=f"another workspace, at {other} on"):
        exported(root, tmp_path / "lake")
    assert (tmp_path / "lake/theirs.parquet").exists()


@each_kind
def test_of_two_first_exports_at_once_the_slower_is_refused(root, tmp_path, name):
    def overtake(message):
        if TABLES[-1] in message:
            exported(publish(tmp_path / "other", 2), tmp_path / name)

    with pytest.raises(InputError, match="another workspace"):
        export(Workspace.open(root), Target(to=name), tmp_path, overtake)
    assert build_in(tmp_path / name) == 2


@pytest.mark.parametrize("has_to", [True, False])
def test_the_export_command_takes_over(root, tmp_path, has_to):
    refresh_targets(with_target(root, tmp_path / "lake"))
    moved = publish(root.rename(tmp_path / "moved"), 2)
    command = ["export", str(moved), *["--to", f"{tmp_path}/lake"] * has_to]
    assert CliRunner().invoke(app, command).exit_code == (2 if has_to else 1)
    assert "Taken over" in CliRunner().invoke(app, [*command, "--take-over"]).output
    assert build_in(tmp_path / "lake") == 2


def test_a_kill_among_the_moves_leaves_one_build_and_the_next_export_clears_up(root, tmp_path):
    exported(publish(root, then="CREATE TABLE gone AS SELECT 1"), lake := tmp_path / "lake")
    command = [sys.executable, "-c", KILLED_EXPORT, "export", publish(root, 2), "--to", lake]
    done = subprocess.run(command, capture_output=True, start_new_session=True)
    assert (done.returncode, build_in(lake)) == (-signal.SIGKILL, 2)
    assert list(lake.glob(".bondloom-export-*"))
    exported(root, lake)
    assert sorted(path.stem for path in lake.iterdir()) == TABLES


def test_the_files_of_an_export_that_is_running_are_left_alone(tmp_path):
    with staging_in(tmp_path) as first, staging_in(tmp_path):
        assert first.exists()


def test_a_move_that_fails_is_reported(tmp_path):
    (tmp_path / "new").touch()
    (tmp_path / "old").mkdir()
    with pytest.raises(BuildError, match=r"an older build's\. .*old cannot be replaced"):
        move_together({tmp_path / "new": tmp_path / "old"}, [])
