"""Exports to Parquet and Excel, read back with other libraries than those that wrote them."""

import json
import math
import re
import sys
from datetime import date, datetime, time
from decimal import Decimal
from zipfile import ZipFile

import duckdb
import openpyxl
import pyarrow.parquet as pq
import pytest
from openpyxl.utils.escape import unescape

from bondloom.sharing.export import export
from bondloom.workspace import Workspace
from bondloom.workspace.errors import InputError
from bondloom.workspace.targets import Target
from support.postgres import ISSUER, LONG, ODD_TYPES, TABLES, exported, publish
from support.processes import command


@pytest.fixture
def root(tmp_path):
    return publish(tmp_path / "workspace")


def listing(folder):
    return sorted(path.name.removesuffix(".parquet") for path in folder.iterdir())


def sheet_of(root, table, then):
    done = exported(publish(root, then=then), "out.xlsx")
    return openpyxl.load_workbook(root / "out.xlsx")[table], done.notes


def test_parquet_has_the_values_comments_and_keys(root, tmp_path):
    assert command("export", root, "--to", "it's here", cwd=tmp_path).returncode == 0
    folder = tmp_path / "it's here"
    assert listing(folder) == TABLES
    first = pq.read_table(folder / "bonds.parquet").to_pylist()[0]
    assert list(first.values()) == ["A", ISSUER, date(2030, 6, 15), True, 4.25, 2]
    metadata = pq.read_metadata(folder / "bonds.parquet").metadata
    assert metadata[b"comment"] == b"One row for each bond; 100% of O'Brien's."
    assert json.loads(metadata[b"column_comments"])["coupon_pct"] == "The coupon, in per cent."
    assert (metadata[b"primary_key"], metadata[b"build_id"]) == (b'["bond_id"]', b"1")


def test_parquet_rounds_nothing(root):
    wider = f"{ODD_TYPES}, {2**127 - 1}::HUGEINT AS widest, [{2**70 + 1}::HUGEINT] AS huge_list"
    notes = exported(publish(root, then=wider), "out").notes
    (row,) = pq.read_table(root / "out" / "odd.parquet").drop_columns("never").to_pylist()
    assert row["huge"] == 123456789012345678901234567890
    assert (row["exact"], row["unsigned"]) == (Decimal("1234567890123456.789"), 2**64 - 1)
    assert (row["list"], row["struct"]) == ([1, None, 3], {"a": 'x"y', "b": 2})
    assert math.isnan(row["undefined"]) and row["endless"] == -math.inf
    assert (int(row["widest"]), json.loads(row["huge_list"])) == (2**127 - 1, [2**70 + 1])
    assert [note.split()[0] for note in notes] == ["odd.lag", "odd.widest", "odd.huge_list"]


def test_parquet_keeps_the_users_files_and_removes_only_its_own(root):
    exported(publish(root, then='CREATE TABLE "../up" AS SELECT 1'), "out")
    folder = root / "out"
    assert len(listing(folder)) == len(TABLES) + 1
    (folder / "archive.parquet").write_bytes((folder / "bonds.parquet").read_bytes())
    (folder / "notes.txt").write_text("mine")
    assert exported(publish(root, 2), "out").notes == ["Removed, as no longer published: ../up."]
    assert listing(folder) == sorted([*TABLES, "archive", "notes.txt"])
    assert pq.read_table(folder / "builds.parquet").to_pylist() == [{"build_id": 2}]


@pytest.mark.parametrize("to", ["out", "out/book.xlsx"])
def test_an_export_that_stops_halfway_changes_nothing(root, to):
    def stop_at_the_last(message):
        if TABLES[-1] in message:
            raise KeyboardInterrupt

    exported(root, to)
    before = {path: path.read_bytes() for path in (root / "out").iterdir()}
    with pytest.raises(KeyboardInterrupt):
        export(Workspace.open(publish(root, 2)), Target(to=to), root, stop_at_the_last)
    assert {path: path.read_bytes() for path in (root / "out").iterdir()} == before


def test_a_file_of_the_users_own_is_never_overwritten(root):
    duckdb.sql("SELECT 'mine'").write_parquet(str(root / "bonds.parquet"))
    with pytest.raises(InputError, match=r"bonds\.parquet: was not written by bondloom"):
        exported(root, ".")
    for _ in range(2):
        exported(root, "out.xlsx")
    book = openpyxl.load_workbook(root / "out.xlsx")
    book.create_sheet("My sums")
    book.save(root / "out.xlsx")
    with pytest.raises(InputError, match="list of sheets has been changed"):
        exported(root, "out.xlsx")
    assert "My sums" in openpyxl.load_workbook(root / "out.xlsx").sheetnames


def test_a_workbook_has_real_cells_and_a_contents_sheet(root):
    assert command("export", root, "--to", root / "out.xlsx").returncode == 0
    book = openpyxl.load_workbook(root / "out.xlsx")
    assert book.sheetnames == ["Contents", *TABLES]
    assert [(cell.value, cell.data_type) for cell in book["bonds"][2]] == [
        *(("A", "s"), (ISSUER, "s"), (datetime(2030, 6, 15), "d")),
        *((True, "b"), (4.25, "n"), (2, "n")),
    ]
    assert list(book["bonds"].values)[2] == ("B", "Société Générale", None, False, None, 12)
    contents = list(book["Contents"].values)
    assert ("bonds", 2, "bond_id", "One row for each bond; 100% of O'Brien's.") in contents
    assert ("bonds", "coupon_pct", "DOUBLE", "The coupon, in per cent.") in contents
    assert book["Contents"]["A4"].hyperlink.location == "'bonds'!A1"


def test_text_in_a_workbook_stays_text(root):
    texts = ["=1+1", "{=A1}", "#N/A", "007", "http://example.com", "<r><t>x</t></r>", " a\x01b\n "]
    values = ", ".join(f"'{text}'" for text in texts)
    sheet, _ = sheet_of(root, "texts", f'CREATE TABLE texts AS SELECT unnest([{values}]) AS "=A2"')
    assert [unescape(cell.value) for cell in sheet["A"]] == ["=A2", *texts]
    assert {(cell.data_type, cell.hyperlink) for cell in sheet["A"]} == {("s", None)}
    with ZipFile(root / "out.xlsx") as archive:
        assert not any(re.search(rb"<f[ >]", archive.read(name)) for name in archive.namelist())


def test_what_excel_cannot_hold_is_never_changed_in_silence(root):
    more = f"repeat('😀', 20000) AS essay, {sys.float_info.max} AS largest, NULL::DOUBLE AS unknown"
    sheet, notes = sheet_of(root, "odd", f"{ODD_TYPES}, {more}")
    row = dict(zip(*sheet.values, strict=True))
    assert (row["huge"], row["exact"]) == ("123456789012345678901234567890", "1234567890123456.789")
    assert (row["short"], row["single"]) == (12.5, 0.1)
    assert (row["largest"], row["unknown"]) == (pytest.approx(sys.float_info.max, rel=1e-15), None)
    assert (row["undefined"], row["endless"]) == ("=#NUM!", "=-1/0")
    assert (row["never"], row["consol"]) == ("infinity", "1853-04-01")
    assert row["moment"] == datetime(2024, 2, 29, 13, 14, 15, 500_000)
    assert (row["instant"], row["closing"]) == (datetime(2024, 2, 29, 11, 14, 15), time(16, 30))
    assert row["essay"] == "😀" * 16_380 + " [cut]"
    changed = [re.match(r"In odd\.(\w+)", note)[1] for note in notes]
    assert changed == ["huge", "unsigned", "exact", "never", "consol", "essay"]
    assert set(notes) < {cell.value for cell in sheet.parent["Contents"]["A"]}


def test_sheet_names_fit_and_stay_apart(root):
    names = [f"{LONG}_1", f"{LONG}_2", "contents", "History", "a/b [c]", "'quoted'", "é", "É"]
    tables = ";".join(f"""CREATE TABLE "{name}" AS SELECT $${name}$$ AS own""" for name in names)
    contents, _ = sheet_of(root, "Contents", tables)
    links = {cell.value: cell.hyperlink.location for cell in contents["A"] if cell.hyperlink}
    for name in names:
        title = links[name][1:-4].replace("''", "'")
        assert len(title) <= 31 and contents.parent[title]["A2"].value == name


def test_a_table_too_long_for_a_sheet_is_refused(root):
    publish(root, then="CREATE TABLE long AS FROM range(1048576)")
    with pytest.raises(InputError, match=r"long: has 1,048,576 rows, and a sheet holds 1,048,575"):
        exported(root, "out.xlsx")
    assert not (root / "out.xlsx").exists()
    assert list(exported(root, "out.xlsx", without=["long"]).rows) == TABLES


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "bondloom.toml has no targets"),
        (["--to", "out", "--table", "index_level"], "Did you mean index_levels?"),
        (["--to", "out", "--schema", "bonds"], "--schema: only a postgresql:// target"),
        (["--to", "warehouse.duckdb/out"], "is a file"),
    ],
)
def test_bad_usage_exits_with_2(root, options, message):
    done = command("export", ".", *options, cwd=root)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert listing(root) == ["warehouse.duckdb"]
