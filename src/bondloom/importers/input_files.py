"""An importer's own files in `inputs/`. It adds rows and replaces cells, and removes neither."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from bondloom.importers.source import Report
from bondloom.inputs.tables import TABLES
from bondloom.reading.kinds import DATE, NUMBER, WHOLE_NUMBER, Kind
from bondloom.workspace import Workspace
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.words import counted

# A year to a file, so that a new day makes a build read little.
_SPLIT_BY_YEAR = ("prices", "fx_rates", "curves")
_REMEDY = "Correct it, or move the file out of inputs and import its rows again."


class InputFiles:
    """One source's files of one table. Each is held as the text of its cells."""

    def __init__(self, workspace: Workspace, source: str, table: str, report: Report) -> None:
        self._workspace, self._source, self._report = workspace, source, report
        self._table = next(each for each in TABLES if each.name == table)
        self._kinds = {column.name: column.kind for column in self._table.columns}
        self._folder = workspace.inputs / table
        self._files = {
            path: self._read(path)
            for path in sorted(self._folder.glob(f"{source}*.csv"))
            if re.fullmatch(r"(-\d{4})?", path.stem.removeprefix(source))
        }

    def __len__(self) -> int:
        return sum(map(len, self._files.values()))

    def rows(self) -> pd.DataFrame:
        """With every column of the table. A cell that is not of its column's kind is empty."""
        cells = pd.concat(list(self._files.values()) or [pd.DataFrame()], ignore_index=True)
        empty, kinds = pd.Series("", cells.index, dtype=object), self._kinds
        absent = {kind: _typed(empty, kind) for kind in set(kinds.values())}
        rows = pd.DataFrame(
            {n: _typed(cells[n], kind) if n in cells else absent[kind] for n, kind in kinds.items()}
        )
        return rows.drop_duplicates(list(self._table.key), keep="last")

    def update(self, rows: pd.DataFrame) -> dict[Path, bytes]:
        """Takes in the rows, and gives the new content of each file that they change."""
        contents = {}
        replaced: list[str] = []
        for path, cells in self._parts(rows):
            before = self._files.get(path)
            if before is not None and not cells.equals(before):
                cells = self._overlaid(self._keyed(before), self._keyed(cells), replaced)
            if not cells.equals(before):
                self._files[path] = cells
                contents[path] = cells.to_csv(index=False, lineterminator="\n").encode()
        if replaced:
            self._report.notes.append(
                f"Replaced {counted(len(replaced), 'earlier cell')} in "
                f"{self._workspace.label(self._folder)}/, such as {replaced[-1]}."
            )
        return contents

    def _parts(self, rows: pd.DataFrame) -> Iterator[tuple[Path, pd.DataFrame]]:
        if rows.empty:
            return
        rows = rows[[name for name in self._table.names if name in rows]]
        rows = rows.sort_values(list(self._table.key))
        parts = {self._source: rows}
        if self._table.name in _SPLIT_BY_YEAR:
            years = rows.groupby(rows[self._table.dated_by].dt.year)
            parts = {f"{self._source}-{year}": part for year, part in years}
        for stem, part in parts.items():
            text = io.StringIO(part.to_csv(index=False, float_format="%.15g"))
            yield self._folder / f"{stem}.csv", pd.read_csv(text, dtype=str, na_filter=False)

    def _overlaid(self, old: pd.DataFrame, new: pd.DataFrame, replaced: list[str]) -> pd.DataFrame:
        names = [name for name in self._table.names if name in old or name in new]
        columns = list(dict.fromkeys([*names, *old]))
        keys = old.index.union(new.index).sort_values()
        old, new = (cells.reindex(keys, columns=columns, fill_value="") for cells in (old, new))
        old, new = old.reset_index(drop=True), new.reset_index(drop=True)
        is_new = (new != "") & (new != old)
        for name in names:
            rows = is_new[name] & (old[name] != "")
            was, now = (_typed(cells.loc[rows, name], self._kinds[name]) for cells in (old, new))
            is_new.loc[rows, name] = was != now
            rows &= is_new[name]
            replaced += (
                f"{name} of {' '.join(key)}, from {earlier} to {later}"
                for *key, earlier, later in zip(
                    *(new.loc[rows, part] for part in self._table.key),
                    old.loc[rows, name],
                    new.loc[rows, name],
                    strict=True,
                )
            )
        return old.mask(is_new, new)

    def _read(self, path: Path) -> pd.DataFrame:
        """Raises rather than lose a cell that it does not understand."""
        label = self._workspace.label(path)
        try:
            text = path.read_bytes().decode("utf-8-sig")
            reader = csv.reader(io.StringIO(text, newline=""), strict=True)
            records = {row: record for row, record in enumerate(reader, start=1) if any(record)}
        except (UnicodeError, csv.Error) as error:
            raise InputError(Fault(label, f"is not CSV in UTF-8 ({error})", _REMEDY)) from error
        header = records.pop(min(records)) if records else list(self._table.key)
        if len(set(header)) < len(header) or not set(self._table.key) <= set(header):
            cause = (
                f"an import needs the headings {', '.join(self._table.key)}, "
                "with commas between and no heading twice"
            )
            raise InputError(Fault(label, cause, _REMEDY, 1))
        if faults := [
            Fault(label, f"has {counted(len(record), 'cell')}, not {len(header)}", _REMEDY, row)
            for row, record in records.items()
            if len(record) != len(header)
        ]:
            raise InputError(*faults)
        if records and not text.endswith(("\n", "\r")):
            self._report.warn(f"{label} has an unfinished last line. Check that it was not cut.")
        cells = pd.DataFrame(list(records.values()), list(records), header, dtype=object)
        self._check_keys(cells, label)
        return cells.reset_index(drop=True)

    def _check_keys(self, cells: pd.DataFrame, label: str) -> None:
        keys = self._typed(cells[list(self._table.key)])
        faults = [
            Fault(
                label, f"is not a {self._kinds[name].name} as imports write it", _REMEDY, row, name
            )
            for name in keys
            for row in keys.index[keys[name].isna()]
        ] or [
            Fault(label, f"has the {', '.join(keys)} of an earlier row", _REMEDY, row)
            for row in keys.index[keys.duplicated()]
        ]
        if faults:
            raise InputError(*faults)

    def _keyed(self, cells: pd.DataFrame) -> pd.DataFrame:
        return cells.set_axis(pd.MultiIndex.from_frame(self._typed(cells[list(self._table.key)])))

    def _typed(self, cells: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame({name: _typed(cells[name], self._kinds[name]) for name in cells})


def _typed(text: pd.Series, kind: Kind) -> pd.Series:
    if kind is DATE:
        return pd.to_datetime(text, format="%Y-%m-%d", errors="coerce").astype("datetime64[ms]")
    if kind in (NUMBER, WHOLE_NUMBER):
        # to_numeric only says which are numbers, as it can be out in the last digit.
        return text.where(pd.to_numeric(text, errors="coerce").notna()).astype(float)
    return text.where(text != "")
