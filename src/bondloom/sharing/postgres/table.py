"""Brings one table up to date, in place, so that its grants, views and indexes stay.

Old rows are deleted. TRUNCATE or a new table would be quicker, but both block readers, and both
show an empty table to a reader whose transaction began before the export committed.
"""

import io
from collections.abc import Iterable
from typing import Any

from psycopg.sql import SQL, Composable, Identifier, Literal
from pyarrow import csv

from bondloom.sharing.postgres.connection import Postgres
from bondloom.sharing.postgres.shapes import MARK, Shape


class TableWriter:
    def __init__(self, postgres: Postgres, schema: str, name: str) -> None:
        self._postgres, self._schema, self._name = postgres, schema, name

    def refresh(self, found: Shape | None, wanted: Shape, batches: Iterable[Any]) -> None:
        found = found or self._create(wanted)
        if (found.source, found.stamp) != (wanted.source, wanted.stamp):
            mark = Identifier(MARK), Literal(wanted.mark)
            self._run("COMMENT ON CONSTRAINT {} ON {table} IS {}", *mark)
        self._run("DELETE FROM ONLY {table}")
        keeps_key = found.key == wanted.key and all(
            found.types[column] == wanted.types[column] for column in wanted.key
        )
        if not keeps_key:
            self._drop_key(found)
        kept = self._match_columns(found, wanted)
        self._copy(wanted, batches)
        if wanted.key and not keeps_key:
            self._run("ALTER TABLE {table} ADD PRIMARY KEY ({})", _listed(wanted.key))
        if wanted.comment != found.comment:
            self._run("COMMENT ON TABLE {table} IS {}", Literal(wanted.comment))
        for column, comment in wanted.comments.items():
            if comment != (found.comments.get(column) if column in kept else None):
                self._run("COMMENT ON COLUMN {table}.{} IS {}", _listed([column]), Literal(comment))

    def drop(self) -> None:
        self._run("DROP TABLE {table}")

    def tidy(self) -> None:
        """Outside the transaction: frees the old rows' room, and tells the planner of the new."""
        self._run("VACUUM (ANALYZE, SKIP_LOCKED, TRUNCATE false) {table}")

    def _create(self, wanted: Shape) -> Shape:
        columns = SQL(", ").join(_declared(*column) for column in wanted.types.items())
        mark = Identifier(MARK)
        self._run("CREATE TABLE {table} ({}, CONSTRAINT {} CHECK (true))", columns, mark)
        return Shape(wanted.name, types=wanted.types)

    def _drop_key(self, found: Shape) -> None:
        if found.key_name:
            self._run("ALTER TABLE {table} DROP CONSTRAINT {}", Identifier(found.key_name))
        for column in found.key:
            self._run("ALTER TABLE {table} ALTER {} DROP NOT NULL", Identifier(column))

    def _match_columns(self, found: Shape, wanted: Shape) -> set[str]:
        """Gives the columns that needed no change."""
        kept = {column for column, _ in found.types.items() & wanted.types.items()}
        for column in found.types.keys() - kept:
            self._run("ALTER TABLE {table} DROP COLUMN {}", Identifier(column))
        for column, kind in wanted.types.items():
            if column not in kept:
                self._run("ALTER TABLE {table} ADD COLUMN {}", _declared(column, kind))
        return kept

    def _copy(self, wanted: Shape, batches: Iterable[Any]) -> None:
        statement = self._statement("COPY {table} ({}) FROM STDIN CSV", _listed(wanted.types))
        with self._postgres.cursor() as cursor, cursor.copy(statement) as copy:
            for batch in batches:
                # Arrow quotes all text, and that is how PostgreSQL tells '' from NULL.
                csv.write_csv(batch, rows := io.BytesIO(), csv.WriteOptions(include_header=False))
                copy.write(rows.getvalue())

    def _run(self, template: str, *parts: Composable) -> None:
        self._postgres.execute(self._statement(template, *parts))

    def _statement(self, template: str, *parts: Composable) -> Any:
        return SQL(template).format(*parts, table=Identifier(self._schema, self._name))


def _listed(columns: Iterable[str]) -> Composable:
    return SQL(", ").join(map(Identifier, columns))


def _declared(column: str, kind: str) -> Composable:
    return SQL("{} {}").format(Identifier(column), SQL(kind))
