"""The records of an Excel workbook, as the text that their cells stand for.

openpyxl is used because it gives each cell's format: 4.25% is stored as 0.0425, and an id such as
007 can be a 7 shown with leading zeros.
"""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any

from bondloom.reading.layout import HEADER_SEARCH_ROWS, WHOLE_HEADER, Record, has_date
from bondloom.workspace import limits
from bondloom.workspace.errors import Fault, InputError

# Ends a stored number's text. It reads the same under either decimal mark, so it hints at neither.
STORED_NUMBER_ENDING = "e0"
_EXCEL_ROWS = 1_048_576


def workbook_records(
    path: Path,
    label: str,
    sheet_name: str | None,
    fit: Callable[[list[str]], int],
    unread: list[Fault],
) -> Iterator[Record]:
    """From the one sheet whose header fits best, or the one named. The others go in `unread`."""
    import openpyxl

    with path.open("rb") as file, _as_fault(label):
        unpacked = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
        limit = limits.unpacked_bytes(path.stat().st_size)
        limits.enforce(unpacked, limit, "bytes when unpacked, for a file of its size", label)
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        chosen = sheet_name if sheet_name in sheets else _best_sheet(sheets, label, fit)
        for name, sheet in sheets.items():
            if name != chosen and _is_missed(sheet, label, fit, is_choice=chosen == sheet_name):
                cause = f"the sheet {name!r} was not read, only {chosen!r}"
                if sheet_name not in (None, chosen):
                    cause += f", and there is no sheet {sheet_name!r} as bondloom.toml says"
                remedy = (
                    "If it has rows of this table, save it as a file of its own, with a header."
                )
                if sheet_name != chosen:
                    remedy += f' If it has only notes, set sheet = "{chosen}" in bondloom.toml.'
                unread.append(Fault(label, cause, remedy))
        yield from _records(sheets[chosen], label)


@contextmanager
def _as_fault(label: str) -> Iterator[None]:
    """On a damaged workbook, openpyxl raises errors of any type."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        remedy = "Open it in Excel, and save it again as .xlsx with no password."
        raise InputError(Fault(label, f"is not a readable workbook ({error})", remedy)) from error


def _best_sheet(sheets: dict[str, Any], label: str, fit: Callable[[list[str]], int]) -> str:
    scores = {
        name: max(
            (fit(cells) for _, cells in islice(_records(sheet, label), HEADER_SEARCH_ROWS)),
            default=0,
        )
        for name, sheet in sheets.items()
    }
    fitting = [name for name, score in scores.items() if score >= WHOLE_HEADER]
    if len(fitting) > 1:
        cause = (
            f"is ambiguous: the sheets {', '.join(map(repr, fitting))} all have this table's header"
        )
        remedy = f'Name one in bondloom.toml, as sheet = "{fitting[0]}", or save each as a file.'
        raise InputError(Fault(label, cause, remedy))
    return max(scores, key=scores.__getitem__)


def _is_missed(sheet: Any, label: str, fit: Callable[[list[str]], int], is_choice: bool) -> bool:
    """Whether a sheet has any cell; or, if the user chose another, any row like a table's."""
    filled = (cells for _, cells in _records(sheet, label) if cells)
    if not is_choice:
        return any(filled)
    rows = islice(filled, HEADER_SEARCH_ROWS)
    return any(fit(cells) > 1 or (len(cells) > 2 and has_date(cells)) for cells in rows)


def _records(sheet: Any, label: str) -> Iterator[Record]:
    # Some programs write a wrong size for the sheet, which would cut rows off.
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), start=1):
        limits.enforce(number, _EXCEL_ROWS, "rows in a sheet", label)
        cells = [
            "" if cell.value is None else _text(cell.value, cell.number_format) for cell in row
        ]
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
