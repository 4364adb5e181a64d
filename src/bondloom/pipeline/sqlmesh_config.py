"""The configuration of plain `sqlmesh` in a checkout."""

from collections.abc import Generator
from contextlib import suppress
from pathlib import Path

import duckdb
from sqlmesh.core.config import Config, DuckDBConnectionConfig, GatewayConfig, ModelDefaultsConfig
from sqlmesh.core.loader import SqlMeshLoader

from bondloom.inputs.raw import first_day
from bondloom.pipeline.catalogue import model_names
from bondloom.pipeline.job import NO_DATA_DAY
from bondloom.studies.raw import raw_definitions
from bondloom.workspace.database import OFFLINE, bulk_settings, connect
from bondloom.workspace.resources import project_root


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
    files = model_names().items()
    ours = [name for name, path in files if path.is_relative_to(project_root() / "models")]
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
        variables={"models": sorted(ours)},
        disable_anonymized_analytics=True,
    )
