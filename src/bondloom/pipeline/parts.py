"""The parts of the project. Each model costs time even with no rows, so a build loads few."""

import re
from collections.abc import Collection

from bondloom.database import Connection
from bondloom.resources import project_root

_FOLDERS = {
    "bonds": ("staging", "bonds", "indices", "quality/bonds"),
    "countries": ("countries",),
    "countries from an index": ("countries/from_index", "studies/net_zero/from_index"),
    "performance": ("studies/performance",),
    "net_zero": ("studies/net_zero",),
    "carbon_returns": ("studies/carbon_returns",),
    "factors": ("studies/factors",),
    "green": ("studies/green",),
    "wealth": ("studies/wealth",),
    "wealth from an index": ("studies/wealth/from_index",),
}
ALL_PARTS = tuple(_FOLDERS)


def parts_in_use(connection: Connection) -> list[str]:
    rows = connection.sql(
        """SELECT 'bonds' FROM raw.bonds UNION SELECT kind FROM raw.studies
           UNION SELECT 'bonds' FROM raw.rulebooks UNION SELECT 'bonds' FROM raw.green_studies
           UNION SELECT 'wealth from an index' FROM raw.wealth_series WHERE is_index
           UNION SELECT 'countries' FROM raw.country_studies
           UNION SELECT 'countries from an index' FROM raw.country_studies WHERE benchmark <> ''"""
    )
    return sorted(part for (part,) in rows.fetchall())


def ignore_patterns(parts: Collection[str]) -> list[str]:
    unused = [part for part in _FOLDERS if part not in parts]
    folders = [f"models/{folder}" for part in unused for folder in _FOLDERS[part]]
    return [f"{folder}/*" for folder in (*folders, *(f"python_models/{part}" for part in unused))]


def sql_model_names(parts: Collection[str]) -> list[str]:
    ignored = ignore_patterns(parts)
    paths = (project_root() / "models").rglob("*.sql")
    texts = (path.read_text("utf-8") for path in paths if not any(map(path.match, ignored)))
    return sorted(match[1] for text in texts if (match := re.search(r"  name ([\w.]+),", text)))
