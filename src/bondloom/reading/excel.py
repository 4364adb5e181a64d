"""The records of each sheet of a workbook, as the text that their cells stand for.

openpyxl and xlrd are used because they give each cell's format: 4.25% is stored as 0.0425, and an
id such as 007 can be a 7 shown with leading zeros.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime, time
from functools import partial
from typing import Any, NamedTuple

from bondloom.reading.layout import Record
from bondloom.workspace import limits
from bondloom.workspace.errors import Fault, InputError

# Ends a stored number's text. It reads the same under either decimal mark, so it hints at neither.
STORED_NUMBER_ENDING = "e0"
# How the old format starts, in its container or bare, and how the new one does.
XLS_MARKS = (b"\xd0\xcf\x11\xe0", b"\x09\x00", b"\x09\x02", b"\x09\x04", b"\x09\x08")
XLSX_MARK = b"PK\3\4"
_EXCEL_ROWS = 1_048_576


class Tab(NamedTuple):
    records: Callable[[], Iterator[Record]]
    is_hidden: bool


def open_tabs(content: bytes, label: str) -> dict[str, Tab]:
    """By the sheets' names. The format is told by the content, since vendors misname it."""
    with _as_fault(label):
        return (_xls_tabs if content.startswith(XLS_MARKS) else _xlsx_tabs)(content, label)


@contextmanager
def _as_fault(label: str) -> Iterator[None]:
    """On a damaged workbook, the libraries raise errors of any type."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        remedy = "Open it in Excel, and save it again as .xlsx with no password."
        raise InputError(Fault(label, f"is not a readable workbook ({error})", remedy)) from error


def _xlsx_tabs(content: bytes, label: str) -> dict[str, Tab]:
    import openpyxl

    file = io.BytesIO(content)
    unpacked = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
    limit = limits.unpacked_bytes(len(content))
    limits.enforce(unpacked, limit, "bytes when unpacked, for a file of its size", label)
    book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)

    def rows(sheet: Any) -> Iterator[list[str]]:
        # Some programs write a wrong size for the sheet, which would cut rows off.
        sheet.reset_dimensions()
        for row in sheet.iter_rows():
            yield ["" if c.value is None else _text(c.value, c.number_format) for c in row]

    return {
        sheet.title: Tab(partial(_records, rows, sheet, label), sheet.sheet_state != "visible")
        for sheet in book.worksheets
    }


def _xls_tabs(content: bytes, label: str) -> dict[str, Tab]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    formats = [getattr(book.format_map.get(x.format_key), "format_str", "") for x in book.xf_list]

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 10**6:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        is_formatted = cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index < len(formats)
        return _text(cell.value, (is_formatted and formats[cell.xf_index]) or "")

    def rows(sheet: Any) -> Iterator[list[str]]:
        return ([text(cell) for cell in row] for row in sheet.get_rows())

    return {
        sheet.name: Tab(partial(_records, rows, sheet, label), bool(sheet.visibility))
        for sheet in book.sheets()
    }


def _records(
    rows: Callable[[Any], Iterable[list[str]]], sheet: Any, label: str
) -> Iterator[Record]:
    with _as_fault(label):
        for number, cells in enumerate(rows(sheet), start=1):
            limits.enforce(number, _EXCEL_ROWS, "rows in a sheet", label)
            while cells and not cells[-1]:
                cells.pop()
            limits.enforce(len(cells), limits.COLUMNS, "columns", label, number)
            yield number, cells


def _text(value: object, number_format: str) -> str:
    if isinstance(value, datetime):
        return str(value.date() if value.time() == time() else value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return _text(float(f"{value * 100:.15g}"), "") + "%"
    if float(value).is_integer():
        return str(int(value)).zfill(len(number_format) if set(number_format) == {"0"} else 0)
    return repr(value) + ("" if "e" in repr(value) else STORED_NUMBER_ENDING)
