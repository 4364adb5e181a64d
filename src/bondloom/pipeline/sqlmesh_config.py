"""The configuration of plain `sqlmesh` in a checkout."""

from collections.abc import Generator
from contextlib import suppress
from pathlib import Path

import duckdb
from sqlmesh.core.config import Config, DuckDBConnectionConfig, GatewayConfig, ModelDefaultsConfig
from sqlmesh.core.loader import SqlMeshLoader

from bondloom.database import OFFLINE, bulk_settings, connect
from bondloom.inputs.raw import first_day, raw_definitions
from bondloom.pipeline.job import NO_DATA_DAY
from bondloom.pipeline.parts import ALL_PARTS, sql_model_names
from bondloom.resources import code_hash


class ProjectLoader(SqlMeshLoader):
    """Finds Python models in `python_models/` as well as in `models/`."""

    def _glob_paths(
        self, path: Path, ignore_patterns: list[str] | None = None, extension: str | None = None
    ) -> Generator[Path, None, None]:
        yield from super()._glob_paths(path, ignore_patterns, extension)
        if path == self.config_path / "models" and extension == ".py":
            yield from super()._glob_paths(path.with_name("python_models"), ignore_patterns, ".py")


def checkout_config(database: Path) -> Config:
    """The database's file name is in SQLMesh's views, so a copy of it must keep that name."""
    start = None
    if database.exists():
        with connect(database) as connection, suppress(duckdb.CatalogException):
            start = first_day(connection, "raw")
    gateway = GatewayConfig(
        connection=DuckDBConnectionConfig(
            database=str(database), connector_config={**OFFLINE, **bulk_settings(None)}
        ),
        test_connection=DuckDBConnectionConfig(connector_config=dict(OFFLINE)),
    )
    return Config(
        gateways={"duckdb": gateway},
        default_gateway="duckdb",
        model_defaults=ModelDefaultsConfig(dialect="duckdb", start=str(start or NO_DATA_DAY)),
        loader=ProjectLoader,
        before_all=raw_definitions(),
        # Python models read the hash, so that a change in the library's code rebuilds them.
        variables={"code_hash": code_hash(), "models": sql_model_names(ALL_PARTS)},
        disable_anonymized_analytics=True,
    )
