"""SQLMesh's configuration, the same for a build and for plain `sqlmesh` in a checkout."""

from collections.abc import Collection, Generator
from contextlib import suppress
from datetime import date
from pathlib import Path

import duckdb
from sqlmesh.core.config import Config, ModelDefaultsConfig
from sqlmesh.core.loader import SqlMeshLoader

from bondloom.database import connect
from bondloom.engines.local import DuckDBEngine
from bondloom.inputs.raw import first_day, raw_definitions
from bondloom.inputs.settings import Engine
from bondloom.pipeline.parts import ALL_PARTS, ignore_patterns, sql_model_names
from bondloom.resources import code_hash

# Stands for the first and last day of a workspace with no prices.
NO_DATA_DAY = date(2020, 1, 1)


class ProjectLoader(SqlMeshLoader):
    """Finds Python models in `python_models/` as well as in `models/`."""

    def _glob_paths(
        self, path: Path, ignore_patterns: list[str] | None = None, extension: str | None = None
    ) -> Generator[Path, None, None]:
        yield from super()._glob_paths(path, ignore_patterns, extension)
        if path == self.config_path / "models" and extension == ".py":
            yield from super()._glob_paths(path.with_name("python_models"), ignore_patterns, ".py")


def make_config(
    engine: DuckDBEngine, start: date | None, parts: Collection[str] = ALL_PARTS
) -> Config:
    """Only the models of those parts are loaded.

    A build is seconds quicker for skipping what only a checkout needs: analysing the queries,
    commenting the tables and making the raw ones.
    """
    return Config(
        gateways={engine.settings.name: engine.gateway()},
        default_gateway=engine.settings.name,
        model_defaults=ModelDefaultsConfig(
            dialect="duckdb",
            start=(start or NO_DATA_DAY).isoformat(),
            optimize_query=not engine.is_build,
        ),
        loader=ProjectLoader,
        before_all=None if engine.is_build else raw_definitions(),
        # Python models read the hash, so that a change in the library's code rebuilds them.
        variables={
            "code_hash": code_hash(),
            "models": sql_model_names(parts),
            "has_calls": "calls" in parts,
        },
        ignore_patterns=ignore_patterns(parts),
        disable_anonymized_analytics=True,
    )


def checkout_config(database: Path) -> Config:
    """The database's file name is in SQLMesh's views, so a copy of it must keep that name."""
    start = None
    if database.exists():
        with connect(database) as connection, suppress(duckdb.CatalogException):
            start = first_day(connection)
    return make_config(DuckDBEngine(database, Engine(), is_build=False), start)
