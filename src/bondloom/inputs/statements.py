"""A statement is a fund's rows of one date. They are all of it, so two files' can be at odds."""

from collections.abc import Iterator

import pyarrow as pa

from bondloom.inputs.reader import FILE_NUMBER
from bondloom.inputs.schema import Table
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import Fault
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import Settings

# What each file has of one statement, in the files' order.
Parts = dict[str, frozenset[str]]


def standing_rows(
    connection: Connection, table: Table, settings: Settings, findings: Findings
) -> str:
    """The stored table, less the statements that a later file replaces."""
    stored, numbers = f"stored.{table.name}", findings.file_numbers[table.name]
    if not table.whole_by or len(numbers) < 2:
        return stored
    whole, replaced = ", ".join(table.whole_by), []
    for *statement, pairs in connection.sql(
        f"""SELECT {whole}, list(("{FILE_NUMBER}", held)) FROM (
                SELECT {whole}, "{FILE_NUMBER}", list({table.key[-1]}) AS held FROM {stored}
                WHERE COLUMNS({list(table.key)}) IS NOT NULL GROUP BY ALL)
            GROUP BY {whole} HAVING count(*) > 1 ORDER BY {whole}"""
    ).fetchall():
        given, name = dict(pairs), " on ".join(map(str, statement))
        parts = {label: frozenset(given[n]) for label, n in numbers.items() if n in given}
        if settings.duplicates == "later_file_wins":
            for label in list(_replaced(parts, name, findings)):
                del parts[label]
                cells = (*statement, numbers[label])
                replaced.append(dict(zip((*table.whole_by, FILE_NUMBER), cells, strict=True)))
        findings.warnings += _joined(parts, name)
    if not replaced:
        return stored
    gone = f'delivered."{table.name} replaced"'
    connection.from_arrow(pa.Table.from_pylist(replaced)).create(gone)
    return f'(FROM {stored} ANTI JOIN {gone} USING ({whole}, "{FILE_NUMBER}"))'


def _replaced(parts: Parts, name: str, findings: Findings) -> Iterator[str]:
    """Those that have a holding in common with a later one. The others may be parts of one fund."""
    labels = list(parts)
    for place, label in enumerate(labels, start=1):
        if later := [other for other in labels[place:] if parts[other] & parts[label]]:
            findings.notes.append(f"{label}: {later[-1]} replaces its rows of {name}.")
            if sold := sorted(parts[label].difference(*map(parts.__getitem__, labels[place:]))):
                names = ", ".join(sold[:5]) + f" and {len(sold) - 5} more" * (len(sold) > 5)
                cause = f"it replaces {label}, so {name} is taken no longer to own {names}"
                remedy = "A correction must list the whole fund. If it does, remove the other file."
                findings.warnings.append(Fault(later[-1], cause, remedy))
            yield label


def _joined(parts: Parts, name: str) -> Iterator[Fault]:
    *others, last = parts
    if differing := [label for label in others if parts[label] != parts[last]]:
        cause = f"{name} has other holdings in {differing[0]}, and is taken to own those of both"
        remedy = (
            "If this file corrects that one, remove that one, or put "
            'duplicates = "later_file_wins" at the top of bondloom.toml.'
        )
        yield Fault(last, cause, remedy)
