"""Exports to a workbook: a contents sheet, and then a sheet for each table."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from defusedxml.ElementTree import ParseError, fromstring
from xlsxwriter import Workbook  # type: ignore[import-untyped]
from xlsxwriter.exceptions import FileCreateError  # type: ignore[import-untyped]

from bondloom.sharing.excel_cells import Cells
from bondloom.sharing.outcome import Exported
from bondloom.sharing.ownership import Claim
from bondloom.sharing.source import Source, Table
from bondloom.sharing.staging import move_into_place, staging_in
from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.target_names import SHEET
from bondloom.workspace.words import Progress

MOST_ROWS = 1_048_575
MOST_COLUMNS = 16_384
_CONTENTS = "Contents"
_STAMP = "bondloom_workspace"
_FORMATS = {
    "heading": {"bold": True, "bottom": 1},
    "date": {"num_format": "yyyy-mm-dd"},
    "moment": {"num_format": "yyyy-mm-dd hh:mm:ss"},
    "time": {"num_format": "hh:mm:ss"},
    "count": {"num_format": "#,##0", "align": "left"},
}


def write_workbook(
    source: Source, path: Path, claim: Claim, done: Exported, progress: Progress
) -> None:
    check_replaceable(path, claim)
    _check_sizes(source.tables)
    names = SHEET.fit((table.name for table in source.tables), done.notes)
    with staging_in(path.parent) as staging:
        options = {"constant_memory": True, "nan_inf_to_errors": True, "use_zip64": True}
        book = Workbook(staging / "workbook.new", options | {"tmpdir": staging})
        book.set_custom_property("bondloom", _signature([_CONTENTS, *names.values()]), "text")
        book.set_custom_property(_STAMP, str(claim.stamp), "text")
        formats = {name: book.add_format(style) for name, style in _FORMATS.items()}
        contents = book.add_worksheet(_CONTENTS)
        for table in source.tables:
            progress(f"Exporting: {table.name}")
            done.notes += _write_sheet(
                source, table, book.add_worksheet(names[table.name]), formats
            )
        _write_contents(source, contents, names, formats, done.notes)
        progress(f"Exporting: packing {path.name}")
        try:
            book.close()
        except FileCreateError as error:
            raise BuildError(f"{path} could not be written. {error}") from None
        # Another workspace may have exported meanwhile.
        done.notes += check_replaceable(path, claim)
        move_into_place({staging / "workbook.new": path})
    done.files.append(str(path))


def check_replaceable(path: Path, claim: Claim) -> list[str]:
    """Raises unless the file is new, or is our export and still has just its own sheets."""
    if not path.exists() or (path.is_file() and path.stat().st_size == 0):
        return []
    try:
        with ZipFile(path) as archive:
            sheets = fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            signature = _signature(sheet.get("name", "") for sheet in sheets)
            properties = archive.read("docProps/custom.xml")
            is_ours = signature.encode() in properties
            stamp = fromstring(properties).findtext(f"*[@name='{_STAMP}']/*")
    except (BadZipFile, IsADirectoryError, KeyError, ParseError):
        is_ours = False
    if not is_ours:
        cause = "was not written by bondloom, or its list of sheets has been changed since"
        raise InputError(Fault(str(path), cause, "Move or delete it, or name another file."))
    return claim.check(str(path), [stamp])


def _signature(sheet_names: Iterable[str]) -> str:
    return hashlib.sha256("/".join(sorted(sheet_names)).encode()).hexdigest()


def _check_sizes(tables: list[Table]) -> None:
    remedy = "Leave it out with --without (`without` in bondloom.toml), or export to Parquet."
    faults = [
        Fault(table.name, f"has {count:,} {what}, and a sheet holds {most:,}", remedy)
        for table in tables
        for count, most, what in (
            (table.rows, MOST_ROWS, "rows"),
            (len(table.columns), MOST_COLUMNS, "columns"),
        )
        if count > most
    ]
    if faults:
        raise InputError(*faults)


def _write_sheet(source: Source, table: Table, sheet: Any, formats: dict[str, Any]) -> list[str]:
    cells = Cells(sheet, formats)
    for number, column in enumerate(table.columns):
        is_wide = column.type.startswith(("VARCHAR", "TIMESTAMP", "DOUBLE"))
        sheet.set_column(number, number, min(60, max(len(column.name) + 4, 19 if is_wide else 12)))
        cells.text(0, number, column.name, formats["heading"])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, table.rows, len(table.columns) - 1)
    expressions, writers = zip(*map(cells.plan, table.columns), strict=True)
    row = 0
    for batch in source.batches(table, expressions):
        for values in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            row += 1
            for number, value in enumerate(values):
                if value is not None:
                    writers[number](row, number, value)
    return [f"In {table.name}.{table.columns[n].name}, {what}." for n, what in cells.changed]


def _write_contents(
    source: Source, sheet: Any, names: dict[str, str], formats: dict[str, Any], notes: list[str]
) -> None:
    cells, rows = Cells(sheet, formats), iter(range(MOST_ROWS))

    def line(*texts: str | None, style: Any = None) -> int:
        row = next(rows)
        for number, text in enumerate(texts):
            if text:
                cells.text(row, number, text, style)
        return row

    for number, width in enumerate((32, 28, 36, 110)):
        sheet.set_column(number, number, width)
    build = "" if source.build_id is None else f", build {source.build_id}"
    line(f"Exported from bondloom{build}. The next export replaces this whole workbook.")
    for note in notes:
        line(note)
    line()
    line("Table", "Rows", "Key", "Meaning", style=formats["heading"])
    for table in source.tables:
        row = line(None, None, ", ".join(table.key), table.comment)
        quoted = names[table.name].replace("'", "''")
        sheet.write_url(row, 0, f"internal:'{quoted}'!A1", string=table.name)
        sheet.write_number(row, 1, table.rows, formats["count"])
    line()
    line("Table", "Column", "Type", "Meaning", style=formats["heading"])
    for table in source.tables:
        for column in table.columns:
            line(table.name, column.name, column.type, column.comment)
