"""The quality page's account of how far our figures agree with the vendor's."""

from bondloom.studies.pages.blocks import Cell, Column, Section, table
from bondloom.studies.pages.formats import day, fixed, whole
from bondloom.studies.pages.warehouse import Warehouse
from bondloom.workspace.database import Row
from bondloom.workspace.words import share_in_words

_FIGURES = {
    "accrued": "Accrued interest",
    "dirty_price": "Dirty price",
    "yield_pct": "Yield, %",
    "modified_duration": "Modified duration",
}
_TOTALS = "SELECT sum(COLUMNS(* EXCLUDE price_date)) FROM reconciliation_days HAVING count(*) > 0"
_HINTS = """
    SELECT hint, count(DISTINCT bond_id) AS bonds, count(*) AS figures, min(bond_id) AS example,
        count(*) OVER () AS total_rows
    FROM reconciliation GROUP BY hint ORDER BY bonds DESC, hint LIMIT $most"""
_LARGEST = """
    SELECT *, count(*) OVER () AS total_rows FROM reconciliation
    WHERE price_date = (SELECT max(price_date) FROM reconciliation)
    ORDER BY abs(difference) DESC NULLS FIRST, bond_id, figure LIMIT $most"""


def agreement_facts(warehouse: Warehouse) -> dict[str, Cell]:
    if not (totals := _totals(warehouse)):
        return {}
    agreeing, checked = totals[0]["prices_agreeing"], totals[0]["prices_checked"]
    counts = f"{whole(agreeing)} of {whole(checked)} prices"
    return {"Agree with the vendor": Cell(share_in_words(agreeing, checked), counts)}


def agreement_sections(warehouse: Warehouse, most: int) -> list[Section]:
    if not _totals(warehouse):
        return []
    hints = table(
        "Differences by hint",
        warehouse.rows(_HINTS, most=most),
        Column("Hint", lambda row: row["hint"] or "None found, or not tried"),
        Column("Bonds", "bonds", whole),
        Column("Figures", "figures", whole),
        Column("Such as", "example"),
        source="reconciliation",
        if_empty="Every published figure agrees with ours.",
    )
    rows = warehouse.rows(_LARGEST, most=most)
    largest = table(
        "The largest differences on the last day that has any",
        rows,
        Column("Day", "price_date", day),
        Column("Bond", "bond_id"),
        Column("Figure", lambda row: _FIGURES[row["figure"]]),
        Column("Published", "published", fixed(4)),
        Column("Computed", "computed", fixed(4)),
        Column("Difference", "difference", fixed(4)),
        Column("Hint", lambda row: row["hint"] or ""),
        source="reconciliation",
    )
    return [Section("Against the vendor", [hints, largest] if rows else [hints])]


def _totals(warehouse: Warehouse) -> list[Row]:
    """A warehouse of an earlier version lacks the table."""
    is_there = warehouse.rows("FROM duckdb_tables() WHERE table_name = 'reconciliation_days'")
    return warehouse.rows(_TOTALS) if is_there else []
