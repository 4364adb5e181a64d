"""DuckDB, the default engine, and what a build asks of any engine."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from bondloom.workspace.database import Connection, identifier, memory_limit
from bondloom.workspace.settings import Engine

if TYPE_CHECKING:
    from bondloom.engines.valuing import Valuer

# A date column, and the first day wanted.
Since = tuple[str, date] | None
# The models that the kernel reads, and the names under which SQL finds what Python has made.
SOURCES = ("bonds.cash_flows", "bonds.curve_points")
VALUED, FRAME = "valued_quotes", "python_rows"


class DuckDBEngine:
    """The connection is to the working database, with the next warehouse attached.

    A model's table is in the one, or, if it is to be published, in the other alone.
    """

    dialect = "duckdb"
    writes_warehouse = True

    def __init__(self, connection: Connection, settings: Engine) -> None:
        self.connection, self.settings = connection, settings
        self._places: dict[str, str] = {}
        self._valuer: Valuer | None = None

    def execute(self, statement: str) -> None:
        self.connection.execute(statement)

    def count(self, query: str) -> int:
        return int(self.connection.sql(f"SELECT count(*) FROM ({query})").fetchall()[0][0])

    @contextmanager
    def in_batches(self, room: float = 1) -> Iterator[None]:
        """A daily model's batch needs little memory, which DuckDB's cache would fill regardless."""
        memory_gb = self.settings.memory_gb
        self.execute(f"SET memory_limit = '{memory_limit(memory_gb, 1.5 * room - 1)}'")
        self.execute("SET preserve_insertion_order = false")
        yield
        self.connection.unregister(VALUED)
        self.execute(f"SET memory_limit = '{memory_limit(memory_gb)}'")
        self.execute("SET preserve_insertion_order = true")

    def keep_in_warehouse(self, model: str) -> None:
        self._places[model] = f"warehouse.main.{identifier(model.partition('.')[2])}"

    def replace(self, model: str, query: str, dated_by: str | None = None) -> None:
        self.execute(f"CREATE OR REPLACE TABLE {self._places.get(model, model)} AS {query}")
        if model in self._places:
            self.define(model, f"FROM {self._places[model]}")

    def append(self, model: str, query: str, dated_by: str) -> None:
        self.execute(f"INSERT INTO {self._places.get(model, model)} {query}")

    def delete(self, model: str, dated_by: str, first: date) -> None:
        self.execute(f"DELETE FROM {self._places.get(model, model)} WHERE {dated_by} >= '{first}'")

    def define(self, model: str, query: str) -> None:
        self.execute(f"CREATE OR REPLACE VIEW {model} AS {query}")

    def drop(self, models: list[str]) -> None:
        """With the tables that SQLMesh made for any of them."""
        for model in models:
            schema, name = model.split(".")
            found = [each for each in self.adapter.get_data_objects(schema) if each.name == name]
            versions = self.adapter.get_data_objects(f"sqlmesh__{schema}")
            found += (v for v in versions if v.name.rpartition("__")[0] == f"{schema}__{name}")
            for each in found:
                self.adapter.drop_data_object(each)

    def digest(self, model: str, condition: str) -> object:
        """Something that differs if those of the model's rows do."""
        query = f"SELECT count(*), sum(hash(hash(*COLUMNS(*)))) FROM {model} WHERE {condition}"
        return self.connection.sql(query).fetchall()

    def frame(self, table: str) -> pd.DataFrame:
        return self.connection.sql(f"FROM {table}").df()

    def offer_rows(self, rows: pa.Table) -> None:
        """Makes them readable as FRAME."""
        self.connection.register(FRAME, rows)

    def offer_valued(self, query: str, since: date) -> None:
        """Makes the query's quotes, of that day or later, readable as `@valued` expects."""
        from bondloom.engines.valuing import Valuer

        if not self._valuer or self._valuer.since > since:
            # Another model may start a few days sooner, at an index's last business day.
            self._valuer = Valuer(self.connection, *SOURCES, since - timedelta(10))
        self._valuer.register(query)

    def send(self, stale: Mapping[str, date]) -> None:
        """Gives the engine the stale raw tables."""

    def fetch(self, models: Mapping[str, Since]) -> None:
        """Makes those models' rows readable in the working database."""

    def close(self) -> None:
        pass

    @cached_property
    def adapter(self) -> Any:
        """SQLMesh's way to this engine, for a user's own models."""
        from sqlmesh.core.engine_adapter import DuckDBEngineAdapter

        return DuckDBEngineAdapter(
            self.connection.cursor, default_catalog="work", register_comments=False
        )
