"""Matches a file's header to a table's columns."""

import re
from collections import Counter

from bondloom.errors import Fault, InputError, nearest
from bondloom.inputs.schema import Table


def column_name(heading: str) -> str:
    """`Bond ID` and `bond-id` both name bond_id."""
    return re.sub(r"[\s-]+", "_", heading.strip().lower())


def match_header(table: Table, header: list[str], file: str, row: int | None) -> list[str]:
    """The column name of each heading. Raises if one is doubled or a needed one is absent."""
    names = [column_name(heading) for heading in header]
    others = [name for name in names if name and not table.column(name)]
    faults = [
        Fault(file, f"appears {count} times in the header", "Keep one.", row, name)
        for name, count in Counter(names).items()
        if name and count > 1
    ]
    for column in table.columns:
        if column.required and column.name not in names:
            found = nearest(column.name, others)
            remedy = f"Rename {found} if it is that column, or add it." if found else "Add it."
            faults.append(Fault(file, "this required column is missing", remedy, row, column.name))
    if table.one_of and not any(set(group) <= set(names) for group in table.one_of):
        wanted = ", or ".join(" and ".join(group) for group in table.one_of)
        cause = "a required column is missing"
        faults.append(Fault(file, cause, f"Add {wanted}.", row, table.one_of[0][0]))
    if faults:
        raise InputError(*faults)
    return names


def likely_misspellings(table: Table, names: list[str], file: str) -> list[Fault]:
    """A misspelled optional column would otherwise take its default without a word."""
    absent = [name for name in table.names if name not in names]
    return [
        Fault(
            file, f"looks like {meant}, but was not read as it", "If it is, rename it.", None, name
        )
        for name in names
        if name and not table.column(name) and (meant := _meant(name, absent))
    ]


def _meant(name: str, absent: list[str]) -> str | None:
    shortened = (full for full in absent if full.startswith(f"{name}_"))
    return nearest(name, absent, cutoff=0.8) or next(shortened, None)
