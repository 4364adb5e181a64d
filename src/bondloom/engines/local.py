"""DuckDB, the default engine, and what a build asks of any engine."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from sqlmesh.core.config import DuckDBConnectionConfig, GatewayConfig

from bondloom.database import OFFLINE, bulk_settings
from bondloom.inputs.settings import Engine

# A date column, and the first day wanted.
Since = tuple[str, date] | None


class DuckDBEngine:
    """The models run in the working database, beside the raw tables, so nothing needs moving."""

    def __init__(self, work: Path, settings: Engine, is_build: bool = True) -> None:
        self.work, self.settings, self.is_build = work, settings, is_build

    def gateway(self) -> GatewayConfig:
        return GatewayConfig(
            connection=self.work_connection(),
            test_connection=DuckDBConnectionConfig(connector_config=dict(OFFLINE)),
        )

    def work_connection(self) -> DuckDBConnectionConfig:
        return DuckDBConnectionConfig(
            database=str(self.work),
            register_comments=not self.is_build,
            connector_config={**OFFLINE, **bulk_settings(self.settings.memory_gb)},
        )

    def send(self, stale: Mapping[str, date]) -> None:
        """Gives the engine the stale raw tables."""

    def fetch(self, models: Mapping[str, Since]) -> None:
        """Makes those models' rows readable in the working database."""

    def close(self) -> None:
        pass
