"""What an index holds from its latest rebalance."""

from datetime import date

from bondloom.report.factsheet.index import Index
from bondloom.report.factsheet.queries import Details
from bondloom.studies.pages import formats
from bondloom.studies.pages.blocks import Block, Cell, Column, Notice, Section, Table, table
from bondloom.studies.pages.formats import day, in_percent, number, percent, whole
from bondloom.studies.pages.warehouse import grouped
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

SOURCE = "index_constituents, bonds"
MOST_GROUPS = 10

# Each breakdown's heading, and its name for the bonds that have no value.
_BREAKDOWNS = {
    "sector": ("Sector", "Unclassified"),
    "currency": ("Currency", ""),
    "rating": ("Rating", "Unrated"),
    "maturity": ("Years left", ""),
    "country": ("Country", "Unclassified"),
    "label": ("Label", "No label"),
}


def composition(index: Index, details: Details) -> Section:
    as_of, groups = index.calendar.rebalances[-1], grouped(details["breakdowns"], "breakdown")
    if not groups:
        return Section("Composition", [Notice(f"No bond was chosen on {day(as_of)}.")])
    blocks: list[Block] = [
        _breakdown(f"By {name}", heading, unnamed, groups[name], as_of)
        for name, (heading, unnamed) in _BREAKDOWNS.items()
        if name not in ("country", "label") or any(row["name"] for row in groups[name])
    ]
    top_bonds = table(
        "Largest bonds",
        details["top_bonds"],
        Column("Bond", lambda row: Cell(row["bond_id"], detail=row["name"] or "")),
        Column("Issuer", "issuer"),
        Column("Currency", "currency"),
        Column("Type", "coupon_type"),
        Column("Rating", lambda row: formats.rating(row["rating_score"])),
        Column("Coupon", "coupon_pct", in_percent),
        Column(
            "Maturity",
            lambda row: day(row["maturity_date"]) if row["maturity_date"] else "Perpetual",
        ),
        Column("Yield", "yield_pct", in_percent),
        Column("Mod. duration", "modified_duration", number),
        Column("Weight", "weight", percent),
        source=f"{SOURCE}, bond_analytics",
        as_of=as_of,
        notes=[
            f"These weigh {percent(sum(row['weight'] for row in details['top_bonds']))} together. "
            "The yield is at the index's price. Coupon and duration need a price on the day."
        ],
    )
    issuers = _breakdown("Largest issuers", "Issuer", "", groups["issuer"], as_of, is_half=False)
    return Section("Composition", [*blocks, top_bonds, issuers])


def _breakdown(
    title: str, heading: str, unnamed: str, rows: list[Row], as_of: date, is_half: bool = True
) -> Table:
    shown = rows if len(rows) <= MOST_GROUPS + 1 else rows[:MOST_GROUPS]
    longest = max(row["weight"] for row in shown)
    shown = [row | {"bar": row["weight"] / longest} for row in shown]
    if rest := rows[len(shown) :]:
        sums = {key: sum(row[key] for row in rest) for key in ("bonds", "weight")}
        shown.append(sums | {"name": f"{len(rest):,} others", "bar": None})
    return table(
        title,
        shown,
        Column(heading, lambda row: row["name"] or unnamed),
        Column("Bonds", "bonds", whole),
        Column("Weight", lambda row: Cell(percent(row["weight"]), bar=row["bar"]), percent),
        unit=f"{counted(sum(row['bonds'] for row in rows), 'bond')}, at the latest rebalance",
        source=SOURCE,
        as_of=as_of,
        is_half=is_half,
    )
