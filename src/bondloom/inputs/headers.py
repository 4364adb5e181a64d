"""Matches a file's header to a table's columns."""

import re
from collections import defaultdict
from collections.abc import Set
from functools import cache

from bondloom.inputs.schema import Table
from bondloom.reading.layout import WHOLE_HEADER
from bondloom.workspace.errors import Fault, InputError, nearest


def column_name(heading: str) -> str:
    """The name of a user's own column: `Desk Code` and `desk-code` are both desk_code."""
    return re.sub(r"[\s-]+", "_", heading.strip().lower())


def squeeze(heading: str) -> str:
    """A heading without its case, spaces, punctuation or per cent sign."""
    return re.sub(r"[\W_]", "", heading.casefold())


def header_fit(table: Table, cells: list[str]) -> int:
    """How well a row would serve as the table's header."""
    own, other = _headings(table)
    names = {own.get(key) or other.get(key) for key in map(squeeze, cells)} - {None}
    return len(names) + (0 if _missing(table, names) else WHOLE_HEADER)


def match_header(table: Table, header: list[str], file: str, row: int | None) -> list[str]:
    """The column name of each heading. Raises if one is doubled or a needed one is absent."""
    own, other = _headings(table)
    exact = {own.get(squeeze(heading)) for heading in header}
    names, headings_of = [], defaultdict(list)
    for heading in header:
        alias = other.get(squeeze(heading))
        name = own.get(squeeze(heading)) or (None if alias in exact else alias)
        names.append(name or column_name(heading))
        headings_of[names[-1]].append(repr(heading.strip()))
    faults = [
        Fault(file, f"is in the header as {' and as '.join(headings)}", "Keep one.", row, name)
        for name, headings in headings_of.items()
        if len(headings) > 1 and name and (table.column(name) or table.keeps_other_columns)
    ]
    for name in _missing(table, set(names)):
        found = nearest(name, [other for other in names if other and not table.column(other)])
        remedy = f"Rename {found} if it is that column, or add it." if found else "Add it."
        if any(name in group for group in table.one_of):
            remedy = f"Add {', or '.join(' and '.join(group) for group in table.one_of)}."
        faults.append(Fault(file, "this required column is missing", remedy, row, name))
    if faults:
        raise InputError(*faults)
    return names


def likely_misspellings(table: Table, names: list[str], file: str) -> list[Fault]:
    """A misspelled optional column would otherwise take its default without a word."""
    absent = [name for name in table.names if name not in names]
    remedy = "If it is, rename it."
    return [
        Fault(file, f"looks like {meant}, but was not read as it", remedy, None, name)
        for name in names
        if name and not table.column(name) and (meant := _meant(name, absent))
    ]


@cache
def _headings(table: Table) -> tuple[dict[str, str], dict[str, str]]:
    """The column for each squeezed name, and for each squeezed alias."""
    own = {squeeze(column.name): column.name for column in table.columns}
    aliases = [
        (alias, column.name) for column in table.columns for alias in column.aliases.split(",")
    ]
    return own, {squeeze(alias): name for alias, name in aliases if alias}


def _missing(table: Table, names: Set[str | None]) -> list[str]:
    there = {*names, *(table.fillings if table.filled_by in names else ())}
    missing = [c.name for c in table.columns if c.required and c.name not in there]
    if table.one_of and not any(set(group) <= names for group in table.one_of):
        missing.append(table.one_of[0][0])
    return missing


def _meant(name: str, absent: list[str]) -> str | None:
    shortened = (full for full in absent if full.startswith(f"{name}_"))
    return nearest(name, absent, cutoff=0.8) or next(shortened, None)
