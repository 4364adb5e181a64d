"""Spark. Tables travel as Parquet files, never through the driver.

The working database holds the raw tables that are sent, and views of the rows that come back.
"""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd
import pyarrow as pa
from sqlglot import exp

from bondloom.engines.local import FRAME, VALUED, DuckDBEngine, Since
from bondloom.engines.spark_adapter import AppendingAdapter
from bondloom.engines.spark_files import Folder
from bondloom.engines.spark_session import start_spark, storage_url
from bondloom.engines.spark_valuing import valued
from bondloom.studies.raw import RAW_TABLES
from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection, identifier, literal
from bondloom.workspace.settings import Engine

# Under this many prices, compiling code for speed takes longer than it saves.
SMALL_PRICES = 100_000


class SparkEngine(DuckDBEngine):
    dialect = "spark"
    writes_warehouse = False

    def __init__(
        self, connection: Connection, workspace: Workspace, settings: Engine, is_new: bool
    ) -> None:
        super().__init__(connection, settings)
        self._scratch = workspace.scratch / "spark"
        if is_new:
            shutil.rmtree(workspace.private / "spark", ignore_errors=True)
        is_small = len(connection.table("raw.prices")) < SMALL_PRICES
        self._spark = start_spark(workspace, settings, is_small)
        self._storage = Folder(self._spark, storage_url(workspace, settings))
        if is_new:
            self._storage.delete("")

    def execute(self, statement: str) -> None:
        self._spark.sql(statement)

    def count(self, query: str) -> int:
        return int(self._spark.sql(query).count())

    @contextmanager
    def in_batches(self, room: float = 1) -> Iterator[None]:
        yield

    def replace(self, model: str, query: str, dated_by: str | None = None) -> None:
        rows = self._rows(query, dated_by)
        self.execute(f"DROP TABLE IF EXISTS {model}")
        # A build that was killed can leave files that belong to no table.
        self._storage.delete(f"tables/{model.replace('.', '.db/')}")
        rows.write.saveAsTable(model, format="parquet")

    def append(self, model: str, query: str, dated_by: str) -> None:
        self._rows(query, dated_by).write.insertInto(model)

    def delete(self, model: str, dated_by: str, first: date) -> None:
        self.adapter.delete_from(model, exp.column(dated_by) >= first)

    def digest(self, model: str, condition: str) -> object:
        # Spark's hash passes over a NULL, so it would not see a value move to the next column.
        row = "xxhash64(to_json(struct(*)))::DECIMAL(38)"
        query = f"SELECT count(*), sum({row}) FROM {model} WHERE {condition}"
        return self._spark.sql(query).collect()

    def frame(self, table: str) -> pd.DataFrame:
        if table.startswith("raw."):
            return super().frame(table)
        # Spark gives dates as objects, where DuckDB gives times.
        rows = self._spark.table(table)
        dates = [name for name, kind in rows.dtypes if kind == "date"]
        return rows.toPandas().astype(dict.fromkeys(dates, "datetime64[us]"))

    def offer_rows(self, rows: pa.Table) -> None:
        self._spark.createDataFrame(rows).createOrReplaceTempView(FRAME)

    def offer_valued(self, query: str, since: date) -> None:
        valued(self._spark, query).createOrReplaceTempView(VALUED)

    def send(self, stale: Mapping[str, date]) -> None:
        self._spark.sql("CREATE SCHEMA IF NOT EXISTS raw")
        self._scratch.mkdir(exist_ok=True)
        for name in RAW_TABLES:
            if (day := stale.get(f"raw.{name}")) is None:
                continue
            if name == "prices":
                self._send_prices(day)
            else:
                self._send_file(f"FROM raw.{name}", f"raw/{name}/all.parquet")
            self._declare(name)

    def fetch(self, models: Mapping[str, Since]) -> None:
        for model, since in models.items():
            rows = self._spark.table(model)
            if since:
                rows = rows.where(rows[since[0]] >= since[1])
            rows.write.parquet(self._storage.url(f"results/{model}"), mode="overwrite")
            self._storage.move_out(f"results/{model}", self._scratch / model)
            schema, name = map(identifier, model.split("."))
            files = [str(path) for path in sorted((self._scratch / model).glob("*.parquet"))]
            self.connection.execute(
                f"""CREATE SCHEMA IF NOT EXISTS {schema};
                    CREATE OR REPLACE VIEW {schema}.{name} AS FROM read_parquet(
                        [{", ".join(map(literal, files))}], hive_partitioning = false)"""
            )

    def close(self) -> None:
        self._spark.stop()

    @cached_property
    def adapter(self) -> Any:
        from sqlmesh.engines.spark.db_api.spark_session import connection

        return AppendingAdapter(lambda: connection(self._spark), register_comments=False)

    def _rows(self, query: str, dated_by: str | None) -> Any:
        """Files of few months let a night skip most of them, and a correction rewrite few."""
        order = f" DISTRIBUTE BY last_day({dated_by}) SORT BY {dated_by}" if dated_by else ""
        return self._spark.sql(query + order)

    def _send_prices(self, first_day: date) -> None:
        """A file for each month, so that a night sends one."""
        first = f"{first_day.isoformat()[:7]}.parquet"
        for name in self._storage.names("raw/prices"):
            if name >= first:
                self._storage.delete(f"raw/prices/{name}")
        self._send_file("FROM raw.prices LIMIT 0", "raw/prices/0000.parquet")
        query = "SELECT DISTINCT last_day(price_date) FROM raw.prices"
        for (end,) in self.connection.sql(query).fetchall():
            if end >= first_day:
                rows = (
                    f"FROM raw.prices WHERE price_date BETWEEN '{end.replace(day=1)}' AND '{end}'"
                )
                self._send_file(rows, f"raw/prices/{end:%Y-%m}.parquet")

    def _send_file(self, query: str, target: str) -> None:
        file = self._scratch / "sent.parquet"
        self.connection.sql(query).write_parquet(str(file))
        self._storage.move_in(file, target)

    def _declare(self, name: str) -> None:
        rows = self.connection.sql(f"FROM raw.{name}")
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
