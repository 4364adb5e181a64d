"""The parts of the project. Each model costs time even with no rows, so a build loads few."""

from collections.abc import Collection
from pathlib import Path

from bondloom.database import Connection
from bondloom.pipeline.catalogue import model_names

_FOLDERS = {
    "bonds": ("staging", "bonds", "indices", "quality/bonds"),
    "overnight rates": ("bonds/overnight",),
    "inflation": ("bonds/inflation",),
    "continuous calls": ("bonds/continuous_calls",),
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
           UNION SELECT 'overnight rates' FROM raw.bonds WHERE rate_method <> 'term'
           UNION SELECT 'inflation' FROM raw.bonds WHERE inflation_index IS NOT NULL
           UNION SELECT 'continuous calls' FROM raw.calls WHERE is_continuous
           UNION SELECT 'wealth from an index' FROM raw.wealth_series WHERE is_index
           UNION SELECT 'countries' FROM raw.country_studies
           UNION SELECT 'countries from an index' FROM raw.country_studies WHERE benchmark <> ''"""
    )
    return sorted(part for (part,) in rows.fetchall())


def ignore_patterns(parts: Collection[str]) -> list[str]:
    unused = [part for part in _FOLDERS if part not in parts]
    folders = [f"models/{folder}" for part in unused for folder in _FOLDERS[part]]
    return [f"{folder}/*" for folder in (*folders, *(f"python_models/{part}" for part in unused))]


def is_in_use(model_file: Path, parts: Collection[str]) -> bool:
    return not any(map(model_file.match, ignore_patterns(parts)))


def sql_model_names(parts: Collection[str]) -> list[str]:
    files = model_names().items()
    return sorted(name for name, path in files if path.suffix == ".sql" and is_in_use(path, parts))
