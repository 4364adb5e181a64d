"""Matches a file's header to a table's columns."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache

from bondloom.inputs.schema import Table
from bondloom.reading.layout import WHOLE_HEADER
from bondloom.reading.names import places_of, squeeze
from bondloom.reading.pivots import Pivot
from bondloom.workspace.errors import Fault, did_you_mean, nearest
from bondloom.workspace.settings import Description

# What a title can say that a sheet holds, if not clean prices.
_NO_PRICES = r"(?<!high )\b(yields?|ytm|ytw|yld|spreads?|oas|durations?|dirty|accrued)\b"


def column_name(heading: str) -> str:
    """The name of a user's own column: `Desk Code` and `desk-code` are both desk_code."""
    return re.sub(r"[\s-]+", "_", heading.strip().lower())


class Headings:
    """How a table is found in a file so described, which also fills the tables `beside` it."""

    def __init__(
        self, table: Table, description: Description, beside: Sequence[Table] = ()
    ) -> None:
        self.table, self.beside = table, beside
        named = description.columns.items()
        self.named = {name: heading for name, heading in named if table.column(name)}
        self._taken = [h for name, h in named if any(t.column(name) for t in (table, *beside))]
        self._given = {name for name in description.values if table.column(name)}
        if (description.date_from_name or description.date_from_title) and table.date_column:
            self._given.add(table.date_column)
        self.is_undated = table.date_column in self._given
        self.pivot = None
        if table.wide_value and self._given.isdisjoint(table.key):
            day, series = table.key
            day, series, value = (self.named.get(n, n) for n in (day, series, table.wide_value))
            others = _NO_PRICES if table.wide_value == "price" else ""
            self.pivot = Pivot(day, series, value, self._pivot_column, others)

    def fit(self, cells: list[str]) -> int:
        """How well a row would serve as the table's header."""
        names = self._candidates(cells)
        if not self.missing(names):
            return len(names) + WHOLE_HEADER
        return WHOLE_HEADER if self.pivot and self.pivot.is_wide(cells) else len(names)

    def match(
        self, header: list[str], file: str, row: int | None
    ) -> tuple[dict[str, int], list[Fault]]:
        """The place of each column, the user's own among them, and the faults of doubled ones."""
        table, found = self.table, self._candidates(header)
        used = {place for places in found.values() for place in places}
        used.update(place for heading in self._taken for place in places_of(heading, header))
        for name, places in found.items():
            column = table.column(name)
            if column and len(places) > 1 and name not in self.named:
                ranks = [squeeze(word) for word in (name, *column.aliases.split(","))]
                isins = [at for at in places if squeeze(header[at]).startswith("isin")]
                if column.is_for_comparison:
                    found[name] = [min(places, key=lambda at: ranks.index(squeeze(header[at])))]
                elif name == "bond_id" and isins:
                    used.difference_update(set(places).difference(isins))
                    found[name] = isins
        others = {key for each in self.beside for keys in _headings(each) for key in keys}
        for place, heading in enumerate(header):
            name = column_name(heading)
            if (
                place not in used
                and name
                and not (table.column(name) or squeeze(heading) in others)
            ):
                found[name].append(place)
        faults = [
            Fault(
                file,
                f"is in the header as {' and as '.join(repr(header[at].strip()) for at in places)}",
                "Keep one, or choose one with columns under [files] in bondloom.toml."
                if table.column(name)
                else "Keep one.",
                row,
                name,
            )
            for name, places in found.items()
            if len(places) > 1 and (table.column(name) or table.keeps_other_columns)
        ]
        return {name: places[0] for name, places in found.items()}, faults

    def missing(self, names: Collection[str]) -> list[str]:
        table, there = self.table, {*names, *self._given}
        there.update(table.fillings if table.filled_by in there else ())
        missing = [c.name for c in table.columns if c.required and c.name not in there]
        if table.one_of and not any(set(group) <= there for group in table.one_of):
            missing.append(table.one_of[0][0])
        return missing

    def missing_faults(self, names: Collection[str], file: str, row: int | None) -> list[Fault]:
        table, faults = self.table, []
        for name in self.missing(names):
            found = nearest(name, [other for other in names if not table.column(other)])
            remedy = f"Rename {found} if it is that column, or add it." if found else "Add it."
            if any(name in group for group in table.one_of):
                remedy = f"Add {', or '.join(' and '.join(group) for group in table.one_of[:2])}."
            if name in self.named:
                remedy = (
                    f"bondloom.toml gives it as {self.named[name]!r}, which is no heading here."
                )
            faults.append(Fault(file, "this required column is missing", remedy, row, name))
        return faults

    def doubts(self, names: Collection[str], header: list[str], file: str) -> list[Fault]:
        """A misspelled optional column would otherwise take its default without a word."""
        absent = [name for name in self.table.names if name not in names]
        misspelled = [
            Fault(file, f"looks like {meant}, but was not read as it", _RENAME, None, name)
            for name in names
            if not self.table.column(name) and (meant := _meant(name, absent))
        ]
        if "price" in self.named and "price" in names:
            cause = f"is read too, and where a row has both sides {self.named['price']!r} is unused"
            remedy = "Name bid and ask under columns if they are clean prices, or else rename them."
            sides = [side for side in ("bid", "ask") if side in names and side not in self.named]
            misspelled += (Fault(file, cause, remedy, None, side) for side in sides[:1])
        return misspelled + [
            Fault(
                file,
                f"has no heading {heading!r}, which bondloom.toml gives for {name}",
                f"{did_you_mean(heading, header)}Correct the key, or narrow its pattern.",
            )
            for name, heading in self.named.items()
            if name in absent
        ]

    def _candidates(self, header: list[str]) -> defaultdict[str, list[int]]:
        """For each declared column: its named heading, else its own name, else its aliases."""
        found: defaultdict[str, list[int]] = defaultdict(list)
        taken = {place for heading in self._taken for place in places_of(heading, header)}
        keys = [(at, squeeze(cell)) for at, cell in enumerate(header) if at not in taken]
        for name, heading in self.named.items():
            if places := places_of(heading, header):
                found[name] = places
        for names in _headings(self.table):
            settled = {*found, *self.named}
            for place, key in keys:
                if key in names and names[key] not in settled:
                    found[names[key]].append(place)
        return found

    def _pivot_column(self, heading: str) -> str | None:
        is_dates = squeeze(heading) == "dates"
        name = self.table.date_column if is_dates else next(iter(self._candidates([heading])), None)
        return name and self.named.get(name, name)


_RENAME = "If it is, rename it."
# A bond builds without these, so a heading that may well be one of them must not pass unnoticed.
_HINTS = {
    "issue_date": r"(dated|issu\w+|accrual|start)_?(date|dt|day)|date_(of_)?issu",
    "amount_issued": r"(^|_)(amount|amt|outstanding)(_|$)",
}


@cache
def _headings(table: Table) -> tuple[dict[str, str], dict[str, str]]:
    """The column for each squeezed name, and for each squeezed alias."""
    own = {squeeze(column.name): column.name for column in table.columns}
    aliases = [
        (alias, column.name) for column in table.columns for alias in column.aliases.split(",")
    ]
    return own, {squeeze(alias): name for alias, name in aliases if alias}


def _meant(name: str, absent: list[str]) -> str | None:
    shortened = (full for full in absent if full.startswith(f"{name}_"))
    hinted = (full for full in absent if re.search(_HINTS.get(full, "^$"), name))
    return nearest(name, absent, cutoff=0.8) or next(shortened, None) or next(hinted, None)
