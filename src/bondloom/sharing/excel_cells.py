"""Writes a table's values to a sheet, each as the kind of cell that holds it rightly."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from bondloom.sharing.source import Column
from bondloom.workspace.target_names import cut

_MOST_TEXT_BYTES = 2 * 32_767
_MOST_DIGITS = 15
# The very largest doubles would overflow when rounded to the digits that a cell has.
_LARGEST = 1.797693134862315e308
# Excel counts days from here, but rightly only from March 1900, and up to the end of 9999.
_DAY_ZERO = date(1899, 12, 30)
_DAYS = ((date(1900, 3, 1) - _DAY_ZERO).days, (date.max - _DAY_ZERO).days + 1)
_UNIX_DAY_ZERO = (date(1970, 1, 1) - _DAY_ZERO).days

Write = Callable[[int, int, Any], object]


class Cells:
    """`changed` says what had to be done to the values that Excel cannot hold."""

    def __init__(self, sheet: Any, formats: dict[str, Any]) -> None:
        self._sheet, self._formats = sheet, formats
        self.changed: dict[tuple[int, str], None] = {}

    def plan(self, column: Column) -> tuple[str, Write]:
        """The SQL that reads a column, and the function that writes each of its values."""
        kind = "nested" if column.is_nested else column.type.partition("(")[0]
        if kind == "DOUBLE":
            bounded = f"least(greatest({column.sql}, -{_LARGEST}), {_LARGEST})"
            return f"if(isfinite({column.sql}), {bounded}, {column.sql})", self._sheet.write_number
        if kind in ("TINYINT", "SMALLINT", "INTEGER", "UTINYINT", "USMALLINT"):
            return column.sql, self._sheet.write_number
        if kind == "FLOAT":
            return f"CAST({column.as_text} AS DOUBLE)", self._sheet.write_number
        if kind.endswith(("BIGINT", "HUGEINT", "UINTEGER", "DECIMAL", "BIGNUM")):
            return column.as_text, self._long_number
        if kind == "BOOLEAN":
            return column.sql, self._sheet.write_boolean
        if kind == "DATE" or kind.startswith("TIMESTAMP"):
            return self._plan_days(column, self._formats["date" if kind == "DATE" else "moment"])
        if kind == "TIME":
            write = partial(self._sheet.write_number, cell_format=self._formats["time"])
            return f"epoch({column.sql}) / 86400", write
        return column.as_text, self.text

    def text(self, row: int, column: int, text: str, style: Any = None) -> None:
        """Never a formula or a link. Control characters get Excel's own escapes."""
        if len(text.encode("utf-16-le")) > _MOST_TEXT_BYTES:
            text = cut(text, _MOST_TEXT_BYTES, "utf-16-le", " [cut]")
            self.changed[column, "text over 32,767 characters is cut, and ends in [cut]"] = None
        self._sheet.write_string(row, column, text, style)

    def _long_number(self, row: int, column: int, digits: str) -> None:
        if len(digits.replace(".", "").strip("-0")) <= _MOST_DIGITS and len(digits) < 300:
            self._sheet.write_number(row, column, float(digits))
        else:
            self.text(row, column, digits)
            self.changed[column, "numbers of over 15 digits are text, which SUM leaves out"] = None

    def _plan_days(self, column: Column, style: Any) -> tuple[str, Write]:
        days = f"(epoch({column.sql}) / 86400 + {_UNIX_DAY_ZERO})"
        fits = f"{days} >= {_DAYS[0]} AND {days} < {_DAYS[1]}"
        # One text column carries both: a day number, or after a space, a date that has none.
        sql = f"CASE WHEN {fits} THEN CAST({days} AS VARCHAR) ELSE ' ' || {column.as_text} END"

        def write(row: int, number: int, value: str) -> None:
            if value[0] == " ":
                self.text(row, number, value[1:])
                self.changed[number, "dates before March 1900 or after 9999 are text"] = None
            else:
                self._sheet.write_number(row, number, float(value), style)

        return sql, write
