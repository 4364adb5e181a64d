"""The command, the names of the pages, and how the site is replaced."""

import re
import subprocess
import sys

import pytest

from bondloom.report.folder import replace_site
from bondloom.studies.pages.paths import index_path
from bondloom.workspace.errors import InputError
from support.browser import copy_warehouse
from support.processes import command
from support.workspaces import write

FIRST = {"assets/a.js": b"a", "indices/old.html": b"old", "index.html": b"first"}


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name[0] != ".")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@pytest.fixture
def folder(tmp_path):
    replace_site(tmp_path / "reports", FIRST.items())
    return tmp_path / "reports"


def test_the_command_says_where_the_page_is_and_leaves_the_warehouse_alone(
    demo_workspace, tmp_path
):
    root = copy_warehouse(demo_workspace, tmp_path / "my fund #1")
    before = (root / "warehouse.duckdb").read_bytes()
    done = command("report", root)
    assert (done.returncode, done.stderr) == (0, "")
    assert (root / "reports" / "index.html").as_uri() in done.stdout
    assert len(list((root / "reports").rglob("*.html"))) == 22
    assert (root / "warehouse.duckdb").read_bytes() == before
    assert sorted(path.name for path in root.iterdir()) == ["reports", "warehouse.duckdb"]


@pytest.mark.parametrize(
    ("warehouse", "cause"),
    [("none", "does not exist yet"), ("junk", "not a readable DuckDB"), ("old", "this version")],
)
def test_no_usable_warehouse_exits_with_2(demo_workspace, tmp_path, warehouse, cause):
    write(tmp_path)
    if warehouse == "junk":
        (tmp_path / "warehouse.duckdb").write_text("not a database")
    elif warehouse == "old":
        copy_warehouse(demo_workspace, tmp_path, "ALTER TABLE indices DROP COLUMN rulebook")
    done = command("report", tmp_path)
    assert done.returncode == 2
    assert cause in done.stderr
    assert "bondloom build" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "reports").exists()


def test_the_command_line_loads_no_reporting_library():
    code = "import sys, bondloom.cli; print(*{'jinja2', 'numpy', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_stale_pages_go_and_a_users_files_stay(folder):
    own = {"notes.txt": b"mine", "indices/old copy.html": b"old", "indices/march.html": b"old"}
    for name, content in own.items():
        (folder / name).write_bytes(content)
    second = {"indices/new.html": b"new", "index.html": b"second"}
    replace_site(folder, second.items())
    assert contents(folder) == second | own


def test_a_failure_while_writing_leaves_the_old_site(folder):
    def failing():
        yield "index.html", b"second"
        raise OSError("the disk is full")

    with pytest.raises(OSError, match="full"):
        replace_site(folder, failing())
    assert contents(folder) == FIRST


def test_the_run_after_an_interrupted_one_clears_up(folder, monkeypatch):
    replace = type(folder).replace

    def interrupted(path, target):
        if path.name == "index.html":
            raise KeyboardInterrupt
        return replace(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(type(folder), "replace", interrupted)
        replace_site(folder, {"indices/new.html": b"new", "index.html": b"second"}.items())
    assert contents(folder) == FIRST | {"indices/new.html": b"new"}
    replace_site(folder, [("index.html", b"third")])
    assert contents(folder) == {"index.html": b"third"}


@pytest.mark.parametrize(("own", "page"), [("quality.html",) * 2, ("studies", "studies/a.html")])
def test_a_users_file_in_the_way_is_refused(folder, own, page):
    (folder / own).write_bytes(b"mine")
    with pytest.raises(InputError, match=f"reports/{own}: is in the report's way"):
        replace_site(folder, [("index.html", b"second"), (page, b"ours")])
    assert contents(folder) == FIRST | {own: b"mine"}


def test_a_damaged_list_of_pages_deletes_nothing_outside_the_site(folder):
    outside = folder.parent / "warehouse.duckdb"
    outside.write_bytes(b"kept")
    (folder / ".written").write_text("\n".join([*FIRST, "../warehouse.duckdb", str(outside)]))
    replace_site(folder, FIRST.items())
    assert outside.read_bytes() == b"kept"


def test_every_id_gets_its_own_portable_file():
    ids = [
        "hy",
        "HY",
        "Hy",
        "a/b",
        "a b",
        "a-b",
        "a\\b",
        "å",
        "a\u030a",
        "债券",
        "緑",
        "..",
        "con",
        "CON",
    ]
    ids += ["x" * 300, "x" * 301, "index", "a\n"]
    paths = [*map(index_path, ids)]
    assert len({path.casefold() for path in paths}) == len(ids)
    assert all(
        re.fullmatch(r"indices/(?!con\.)[a-z0-9_-]{1,60}(\.\w{12})?\.html", p) for p in paths
    )
    assert paths[0] == "indices/hy.html"
