"""Completes a file's rows: from `values`, its name or title, `scale`, conventions and defaults."""

from datetime import date
from pathlib import PurePosixPath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bondloom.inputs.descriptions import given_value
from bondloom.inputs.schema import Column, Table, unreadable
from bondloom.reading.formats import Sheet
from bondloom.reading.kinds import NUMBER
from bondloom.reading.names import dates_in_name
from bondloom.reading.titles import title_date
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.settings import Description


class Completion:
    """`file` is the sheet's, or its archive. `used` has the keys that had an effect."""

    def __init__(self, table: Table, description: Description, sheet: Sheet, file: str) -> None:
        self._table, self._description = table, description
        self._sheet, self._label = sheet, sheet.label
        self._names = [PurePosixPath(name).name for name in (sheet.member, file) if name]
        self.used: set[str] = set()

    def complete(self, cells: dict[str, pa.Array]) -> None:
        table, description = self._table, self._description
        for column in table.columns:
            name = column.name
            if name in description.values and (gaps := _gaps(cells, name)).true_count:
                cells[name] = pc.if_else(gaps, self._value(column), cells[name])
                self.used.add(f"values.{name}")
            form = description.date_from_name if name == table.date_column else None
            if form and (gaps := _gaps(cells, name)).true_count:
                cells[name] = pc.if_else(gaps, self._date(form), cells[name])
                self.used.add("date_from_name")
            words = description.date_from_title if name == table.date_column else None
            if words and (gaps := _gaps(cells, name)).true_count:
                day = title_date(self._sheet, words, description)
                cells[name] = pc.if_else(gaps, day, cells[name])
                self.used.add("date_from_title")
            is_scaled = name in description.scale and column.kind is NUMBER
            if is_scaled and cells[name].null_count < len(cells[name]):
                cells[name] = _scaled(cells[name], description.scale[name])
                self.used.add(f"scale.{name}")
        if table.filled_by:
            sets = cells[table.filled_by].to_pylist()
            for name, values in table.fillings.items():
                cells[name] = pc.coalesce(
                    cells[name], pa.array(map(values.get, sets), cells[name].type)
                )
        for column in table.columns:
            if column.default is not None:
                cells[column.name] = cells[column.name].fill_null(column.default)

    def _value(self, column: Column) -> pa.Scalar:
        written = self._description.values[column.name]
        if (value := given_value(column, written)) is None:
            cause = f"{written!r}, from values in bondloom.toml, is not a valid {column.kind.name}"
            raise InputError(Fault(self._label, cause, column.kind.remedy, None, column.name))
        return pa.scalar(value, column.kind.arrow_type)

    def _date(self, form: str) -> date:
        days = next(filter(None, (dates_in_name(name, form) for name in self._names)), [])
        if len(days) != 1:
            found = f"the dates {' and '.join(map(str, days))}" if days else "no date"
            cause = f"its name has {found} in the form {form}, which date_from_name gives"
            remedy = 'Rename it, or correct the form. It can have text too, as in "close_%Y%m%d".'
            raise InputError(Fault(self._label, cause, remedy))
        return days[0]


def _gaps(cells: dict[str, pa.Array], name: str) -> pa.Array:
    """A cell that could not be read is no gap."""
    unread = cells.get(unreadable(name), cells[name])
    return pc.and_(pc.is_null(cells[name]), pc.is_null(unread))


def _scaled(values: pa.Array, factor: float) -> pa.Array:
    """To 15 digits, so that 0.0425 times 100 is 4.25 and not a hair more."""
    with np.errstate(all="ignore"):
        product = values.to_numpy(zero_copy_only=False) * factor
        shift = 10 ** np.clip(14 - np.floor(np.log10(np.abs(product))), 0, 22)
        return pa.array(np.round(product * shift) / shift, from_pandas=True)
