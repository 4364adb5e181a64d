"""A table's shape in PostgreSQL: the one that is wanted, and the one that is there."""

from dataclasses import dataclass, field

from bondloom.sharing.postgres.connection import Postgres
from bondloom.sharing.postgres.types import postgres_type
from bondloom.sharing.source import Source, Table
from bondloom.workspace.target_names import POSTGRES_COLUMN

# A constraint that is always true marks a table as ours. Its comment has the table's name there
# and in the warehouse, so that a user's copy or renamed archive does not count. A line before
# that has the workspace's stamp.
MARK = "written_by_bondloom"

_FOUND = """
    SELECT t.relname, obj_description(mark.oid, 'pg_constraint'),
        obj_description(t.oid, 'pg_class'),
        (SELECT json_agg(json_build_array(attname, format_type(atttypid, atttypmod),
                col_description(t.oid, attnum)) ORDER BY attnum)
            FROM pg_attribute WHERE attrelid = t.oid AND attnum > 0 AND NOT attisdropped),
        primary_key.conname,
        (SELECT json_agg(attname ORDER BY array_position(primary_key.conkey, attnum))
            FROM pg_attribute WHERE attrelid = t.oid AND attnum = ANY (primary_key.conkey)),
        (SELECT json_agg(conrelid::regclass::text) FROM pg_constraint
            WHERE confrelid = t.oid AND NOT (condeferrable AND confdeltype = 'a'))
    FROM pg_class AS t
    JOIN pg_namespace AS n ON n.oid = t.relnamespace
    LEFT JOIN pg_constraint AS mark ON mark.conrelid = t.oid AND mark.conname = %s
    LEFT JOIN pg_constraint AS primary_key
        ON primary_key.conrelid = t.oid AND primary_key.contype = 'p'
    WHERE n.nspname = %s
"""


@dataclass(frozen=True)
class Shape:
    """`source` is the table's name in the warehouse, or None if it is the user's own.

    `referrers` are tables whose foreign keys would lose rows in a refresh, or stop it.
    """

    name: str
    source: str | None = None
    comment: str | None = None
    types: dict[str, str] = field(default_factory=dict)
    comments: dict[str, str | None] = field(default_factory=dict)
    key: tuple[str, ...] = ()
    key_name: str | None = None
    referrers: tuple[str, ...] = ()
    stamp: str | None = None

    @property
    def mark(self) -> str:
        names = f"{self.name} <- {self.source}"
        return f"{self.stamp}\n{names}" if self.stamp else names

    def is_like(self, other: "Shape") -> bool:
        return (self.types, self.key) == (other.types, other.key)


def found_shapes(postgres: Postgres, schema: str) -> dict[str, Shape]:
    shapes = {}
    for name, mark, comment, columns, key_name, key, referrers in postgres.execute(
        _FOUND, [MARK, schema]
    ):
        start, stamp = f"{name} <- ", None
        if mark and not mark.startswith(start):
            stamp, _, mark = mark.partition("\n")
        shapes[name] = Shape(
            name,
            source=mark.removeprefix(start) if mark and mark.startswith(start) else None,
            comment=comment,
            types={column[0]: column[1] for column in columns or ()},
            comments={column[0]: column[2] for column in columns or ()},
            key=tuple(key or ()),
            key_name=key_name,
            referrers=tuple(referrers or ()),
            stamp=stamp,
        )
    return shapes


def wanted_shape(
    source: Source, table: Table, name: str, stamp: str | None, notes: list[str]
) -> Shape:
    names = POSTGRES_COLUMN.fit((c.name for c in table.columns), notes, f"{table.name}.")
    key = tuple(names[column] for column in table.key if column in names)
    if table.key and not _key_holds(source, table):
        key = ()
        notes.append(
            f"{table.name} has no primary key there: "
            f"({', '.join(table.key)}) is empty or repeated in some rows."
        )
    types = {names[column.name]: postgres_type(column) for column in table.columns}
    comments = {names[column.name]: column.comment or None for column in table.columns}
    return Shape(name, table.name, table.comment or None, types, comments, key, stamp=stamp)


def _key_holds(source: Source, table: Table) -> bool:
    """Nothing makes the key of a user's own model true, and PostgreSQL would refuse its rows."""
    columns = [column.sql for column in table.columns if column.name in table.key]
    key, is_empty = ", ".join(columns), " OR ".join(f"{column} IS NULL" for column in columns)
    return len(columns) == len(table.key) and not source.has_row(
        f"SELECT {key} FROM {table.sql} GROUP BY {key} HAVING count(*) > 1 OR {is_empty}"
    )
