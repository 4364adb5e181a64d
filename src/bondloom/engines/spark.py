"""Spark, through SQLMesh's gateway. Tables travel as Parquet files, never through the driver.

SQLMesh keeps its state in the working database, which also holds the raw tables that are sent.
"""

import shutil
from collections.abc import Mapping
from datetime import date

from sqlglot import exp
from sqlmesh.core.config import GatewayConfig

from bondloom.database import Connection, connect_for_bulk, identifier, literal
from bondloom.engines.local import DuckDBEngine, Since
from bondloom.engines.spark_adapter import AppendingConnectionConfig
from bondloom.engines.spark_files import Folder
from bondloom.engines.spark_session import start_spark, storage_url
from bondloom.inputs.raw import RAW_TABLES
from bondloom.inputs.settings import Engine
from bondloom.workspace import Workspace

# Under this many prices, compiling code for speed takes longer than it saves.
SMALL_PRICES = 100_000


class SparkEngine(DuckDBEngine):
    def __init__(self, workspace: Workspace, settings: Engine) -> None:
        super().__init__(workspace.work_database, settings)
        self._scratch = workspace.scratch / "spark"
        with self._connect() as connection:
            is_new = not len(connection.sql("FROM duckdb_tables() WHERE schema_name = 'sqlmesh'"))
            is_small = len(connection.table("raw.prices")) < SMALL_PRICES
        if is_new:
            shutil.rmtree(workspace.private / "spark", ignore_errors=True)
        self._spark = start_spark(workspace, settings, is_small)
        self._storage = Folder(self._spark, storage_url(workspace, settings))
        if is_new:
            self._storage.delete("")

    def gateway(self) -> GatewayConfig:
        """SQLMesh joins the session that is running."""
        connection = AppendingConnectionConfig(register_comments=False, concurrent_tasks=2)
        return GatewayConfig(connection=connection, state_connection=self.work_connection())

    def send(self, stale: Mapping[str, date]) -> None:
        self._spark.sql("CREATE SCHEMA IF NOT EXISTS raw")
        self._scratch.mkdir(exist_ok=True)
        with self._connect() as connection:
            for name in RAW_TABLES:
                if (day := stale.get(f"raw.{name}")) is None:
                    continue
                if name == "prices":
                    self._send_prices(connection, day)
                else:
                    self._send_file(connection, f"FROM raw.{name}", f"raw/{name}/all.parquet")
                self._declare(connection, name)

    def fetch(self, models: Mapping[str, Since]) -> None:
        with self._connect() as connection:
            for model, since in models.items():
                rows = self._spark.table(model)
                if since:
                    rows = rows.where(rows[since[0]] >= since[1])
                rows.write.parquet(self._storage.url(f"results/{model}"), mode="overwrite")
                self._storage.move_out(f"results/{model}", self._scratch / model)
                schema, name = map(identifier, model.split("."))
                files = [str(path) for path in sorted((self._scratch / model).glob("*.parquet"))]
                connection.execute(
                    f"""CREATE SCHEMA IF NOT EXISTS {schema};
                        CREATE OR REPLACE VIEW {schema}.{name} AS FROM read_parquet(
                            [{", ".join(map(literal, files))}], hive_partitioning = false)"""
                )

    def close(self) -> None:
        self._spark.stop()

    def _connect(self) -> Connection:
        return connect_for_bulk(self.work, self.settings.memory_gb)

    def _send_prices(self, connection: Connection, first_day: date) -> None:
        """A file for each month, so that a night sends one."""
        first = f"{first_day.isoformat()[:7]}.parquet"
        for name in self._storage.names("raw/prices"):
            if name >= first:
                self._storage.delete(f"raw/prices/{name}")
        self._send_file(connection, "FROM raw.prices LIMIT 0", "raw/prices/0000.parquet")
        query = "SELECT DISTINCT last_day(price_date) FROM raw.prices"
        for (end,) in connection.sql(query).fetchall():
            if end >= first_day:
                rows = (
                    f"FROM raw.prices WHERE price_date BETWEEN '{end.replace(day=1)}' AND '{end}'"
                )
                self._send_file(connection, rows, f"raw/prices/{end:%Y-%m}.parquet")

    def _send_file(self, connection: Connection, query: str, target: str) -> None:
        file = self._scratch / "sent.parquet"
        connection.sql(query).write_parquet(str(file))
        self._storage.move_in(file, target)

    def _declare(self, connection: Connection, name: str) -> None:
        rows = connection.sql(f"FROM raw.{name}")
        columns = ", ".join(
            exp.ColumnDef(
                this=exp.to_identifier(column, True), kind=exp.DataType.build(str(kind))
            ).sql("spark")
            for column, kind in zip(rows.columns, rows.types, strict=True)
        )
        location = exp.Literal.string(self._storage.url(f"raw/{name}")).sql("spark")
        if name == "bond_extras":
            self._spark.sql(f"DROP TABLE IF EXISTS raw.{name}")
        self._spark.sql(
            f"CREATE TABLE IF NOT EXISTS raw.{name} ({columns}) USING parquet LOCATION {location}"
        )
