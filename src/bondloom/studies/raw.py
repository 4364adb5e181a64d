"""Every raw table: the inputs', and those in which the studies store their files."""

from bondloom.inputs.raw import RAW_COLUMNS
from bondloom.studies.registry import KINDS
from bondloom.workspace.errors import BuildError

RAW_TABLES = dict(RAW_COLUMNS)
for _study, _kind in KINDS.items():
    for _name, _columns in _kind.raw_tables.items():
        # Studies can share a table, but not with the inputs.
        if _name in RAW_COLUMNS or RAW_TABLES.setdefault(_name, _columns) != _columns:
            raise BuildError(f"The study {_study} needs another name for its table raw.{_name}.")


def raw_definitions() -> list[str]:
    """The statements that make each, empty, unless it is there already."""
    tables = (f"CREATE TABLE IF NOT EXISTS raw.{name} ({of})" for name, of in RAW_TABLES.items())
    return ["CREATE SCHEMA IF NOT EXISTS raw", *tables]
