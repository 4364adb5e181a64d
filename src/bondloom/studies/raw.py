"""Every raw table: the inputs', and those in which the studies store their files."""

from bondloom.inputs.raw import RAW_COLUMNS
from bondloom.studies.registry import KINDS

RAW_TABLES = RAW_COLUMNS | {
    name: columns for kind in KINDS.values() for name, columns in kind.raw_tables.items()
}


def raw_definitions() -> list[str]:
    """The statements that make each, empty, unless it is there already."""
    tables = (f"CREATE TABLE IF NOT EXISTS raw.{name} ({of})" for name, of in RAW_TABLES.items())
    return ["CREATE SCHEMA IF NOT EXISTS raw", *tables]
