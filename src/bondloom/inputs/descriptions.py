"""Checks the `[files]` blocks of `bondloom.toml` against the tables, and against what was read."""

from collections.abc import Iterator, Mapping, Set

from bondloom.inputs.schema import Column, Table
from bondloom.inputs.tables import TABLES
from bondloom.reading.kinds import NUMBER
from bondloom.workspace import Workspace
from bondloom.workspace.errors import Fault, InputError, did_you_mean
from bondloom.workspace.settings import Description, Settings, matches
from bondloom.workspace.toml_files import read_toml

# A key, a cause and a remedy.
Problem = tuple[str, str, str]
_NARROW = "Correct it, or remove it."


def tables_of(description: Description) -> list[Table]:
    return [table for table in TABLES if table.name in description.tables]


def given_value(column: Column, value: object) -> object:
    """One of `values`, as the column holds it. None if it is not of the column's kind."""
    parsed = column.kind.parse(str(value).strip()) if str(value).strip() else None
    return parsed if not column.kind.choices or parsed in column.kind.choices else None


def check_descriptions(workspace: Workspace, settings: Settings) -> None:
    """Raises at once, since no file can be read rightly by a wrong one."""
    if faults := [
        fault
        for pattern, description in settings.files.items()
        for fault in _placed(workspace, pattern, _wrong_keys(description))
    ]:
        raise InputError(*faults)


def idle_keys(
    workspace: Workspace, settings: Settings, used: Mapping[str, Set[str]]
) -> list[Fault]:
    """A warning for each pattern and key with no effect. `used` has each file's other keys."""
    warnings: list[Fault] = []
    for pattern, description in settings.files.items():
        matched = [keys for label, keys in used.items() if matches(label, pattern)]
        remedy = 'A pattern is a path under inputs/, in its own case, such as "prices/vendor_*".'
        problems = iter([("", "matches no file that was read, so it has no effect", remedy)])
        if matched:
            problems = _idle(description, set().union(*matched))
        warnings += _placed(workspace, pattern, problems)
    return warnings


def _placed(workspace: Workspace, pattern: str, problems: Iterator[Problem]) -> Iterator[Fault]:
    for key, cause, remedy in problems:
        file = read_toml(workspace.settings, workspace.settings.name)
        yield file.fault(f"files.{pattern}.{key}".removesuffix("."), cause, remedy)


def _wrong_keys(description: Description) -> Iterator[Problem]:
    names = [table.name for table in TABLES]
    for name in description.tables:
        if name not in names:
            remedy = did_you_mean(name, names) or f"The tables are: {', '.join(names)}."
            yield "table", f"{name!r} is not an input table", remedy.strip()
    if description.date_from_name and description.date_from_title:
        yield "date_from_title", "date_from_name gives the date too", "Keep one of them."
    tables = tables_of(description) or TABLES
    known = [name for table in tables for name in table.names]
    for key in ("columns", "values", "scale"):
        for name, value in getattr(description, key).items():
            columns = [column for table in tables if (column := table.column(name))]
            if not columns:
                cause = (
                    f"{name} is not a column of {' or '.join(description.tables) or 'any table'}"
                )
                remedy = f"{did_you_mean(name, known)}Put bondloom's column on the left of the =."
                yield f"{key}.{name}", cause, remedy
            elif key == "scale" and all(column.kind is not NUMBER for column in columns):
                yield f"{key}.{name}", f"{name} is not a figure that can be scaled", "Remove it."
            elif key == "values" and all(given_value(c, value) is None for c in columns):
                kind = columns[0].kind
                yield (
                    f"{key}.{name}",
                    f"{value!r} is not a valid {kind.name}",
                    kind.remedy or _NARROW,
                )


def _idle(description: Description, used: Set[str]) -> Iterator[Problem]:
    for heading, words in description.keep.items():
        for word in words:
            if f"keep.{heading}={word}" not in used:
                yield f"keep.{heading}", f"no row has {word!r}, so it keeps none", _NARROW
    reasons = {
        "drop": "no row has one of these under that heading",
        "columns": "no file's table has that column",
        "values": "no file lacks that column, or has an empty cell in it",
        "scale": "no file has that column",
        "date_from_name": "no file lacks its table's date",
        "date_from_title": "no file lacks its table's date",
        "sheet": "no file is a workbook",
        "unknown_bonds": "no file's table refers to bonds",
    }
    for key, reason in reasons.items():
        value = getattr(description, key)
        names = [f"{key}.{name}" for name in value] if isinstance(value, dict) else [key]
        for name in names if value else ():
            if name not in used:
                yield name, f"has no effect: {reason}", _NARROW
