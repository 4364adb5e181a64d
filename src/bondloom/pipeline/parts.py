"""The parts of the project. Each model costs time even with no rows, so a build runs few.

A part is named for its folder of models/. A model in any other folder always runs.
"""

from collections.abc import Collection
from pathlib import PurePath

from bondloom.studies.registry import KINDS
from bondloom.workspace.database import Connection, literal

_HAS_CARBON = ("FROM raw.issuer_facts", "FROM raw.sovereign_bonds")
# Each part, with a query that has a row if a build needs it.
_NEEDS = [
    ("bonds", "FROM raw.bonds"),
    ("bonds", "FROM raw.rulebooks"),
    ("bonds/overnight", "FROM raw.bonds WHERE rate_method <> 'term'"),
    ("bonds/inflation", "FROM raw.bonds WHERE inflation_index IS NOT NULL"),
    ("bonds/continuous_calls", "FROM raw.calls WHERE is_continuous"),
    ("indices/risk/curves", "FROM raw.curves WHERE EXISTS (FROM raw.rulebooks)"),
    ("indices/cash", "FROM raw.rulebooks WHERE cash_rate IS NOT NULL"),
    ("indices/quarterly", "FROM raw.rulebooks WHERE rebalance = 'quarterly'"),
    *(("carbon", query) for query in _HAS_CARBON),
    *(("carbon/indices", f"{query}, raw.rulebooks") for query in _HAS_CARBON),
    *(
        ("quality/vendor", f"FROM raw.prices WHERE published_{figure} IS NOT NULL")
        for figure in ("accrued", "dirty_price", "yield_pct", "duration")
    ),
    *((f"studies/{name}", f"FROM raw.studies WHERE kind = {literal(name)}") for name in KINDS),
    *(need for kind in KINDS.values() for need in kind.parts.items()),
]
# The folders that go with a part of another name.
_PART_OF = {
    **dict.fromkeys(["staging", "indices", "quality/bonds"], "bonds"),
    **{part: part for part, _ in _NEEDS},
}


def parts_in_use(connection: Connection) -> list[str]:
    needs = (f"SELECT {literal(part)} WHERE EXISTS ({query})" for part, query in _NEEDS)
    return sorted(part for (part,) in connection.sql(" UNION ".join(needs)).fetchall())


def is_in_use(folder: PurePath, parts: Collection[str]) -> bool:
    """Whether the models of that folder run. The nearest part around it decides."""
    names = (each.as_posix() for each in (folder, *folder.parents))
    return next((_PART_OF[name] in parts for name in names if name in _PART_OF), True)
