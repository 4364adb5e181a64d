"""Loads a build's tables into one schema, in one transaction."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

import psycopg
from psycopg.sql import SQL, Identifier

from bondloom.sharing.outcome import Exported
from bondloom.sharing.ownership import Claim
from bondloom.sharing.postgres.connection import Postgres
from bondloom.sharing.postgres.readers import wait_for_readers
from bondloom.sharing.postgres.shapes import Shape, found_shapes, wanted_shape
from bondloom.sharing.postgres.table import TableWriter
from bondloom.sharing.postgres.types import copy_value
from bondloom.sharing.source import Selection, Source
from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.target_names import POSTGRES
from bondloom.workspace.words import Progress

# A change of columns waits for readers, and later readers wait behind it, so the wait is bounded.
_PREPARE = """
    SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
    SET CONSTRAINTS ALL DEFERRED;
    SET LOCAL row_security = off;
    SET LOCAL IntervalStyle = postgres;
    SELECT set_config('lock_timeout', '30s', true) WHERE current_setting('lock_timeout') = '0'
"""


def load(
    source: Source,
    postgres: Postgres,
    schema: str | None,
    claim: Claim | None,
    done: Exported,
    progress: Progress,
) -> None:
    """A database that no other workspace can reach needs no `claim`."""
    stamp = str(claim.stamp) if claim else None
    names = POSTGRES.fit((table.name for table in source.tables), done.notes)
    wanted = {t: wanted_shape(source, t, names[t.name], stamp, done.notes) for t in source.tables}
    with postgres.transaction():
        postgres.execute(_PREPARE)
        schema = _take_schema(postgres, schema)
        done.target += f", schema {schema}"
        found = found_shapes(postgres, schema)
        if claim:
            done.notes += claim.check(done.target, _stamps(found, source.selection))
        _check_clashes(schema, wanted.values(), found)
        # A table whose columns change is closed to readers until the commit, so those go last.
        for table, shape in sorted(wanted.items(), key=lambda pair: _is_reshaped(pair[1], found)):
            progress(f"Exporting: {table.name}")
            batches = source.batches(table, map(copy_value, table.columns))
            with _writing(postgres, schema, shape.name) as writer:
                writer.refresh(found.get(shape.name), shape, batches)
        ours = {shape.source: name for name, shape in found.items() if shape.source}
        for name in source.sort_out(ours, done.notes):
            with _writing(postgres, schema, ours[name]) as writer:
                writer.drop()
        if not wait_for_readers(postgres, schema, names.values()):
            done.notes.append(
                "A reader kept a transaction open. Unless that is REPEATABLE READ, "
                "its earlier queries saw the old tables and its later ones see the new."
            )
    # The export is complete, and whatever is missed here autovacuum does later.
    with suppress(psycopg.Error):
        for name in names.values():
            TableWriter(postgres, schema, name).tidy()


def check_schema(postgres: Postgres, schema: str | None) -> tuple[str, bool]:
    """The schema's name and whether it exists. Raises if the user cannot make tables in it."""
    ((name, may_write, may_create, is_read_only),) = postgres.execute(
        """SELECT name, has_schema_privilege(oid, 'CREATE'),
            has_database_privilege(current_database(), 'CREATE'),
            current_setting('transaction_read_only')::boolean
        FROM coalesce(%s::text, current_schema(), 'public') AS name
        LEFT JOIN pg_namespace ON nspname = name""",
        [schema],
    )
    exists = may_write is not None
    if is_read_only or not (may_write if exists else may_create):
        where = f"schema {name}" if exists else f"the database, to make schema {name}"
        raise BuildError(
            f"The user {postgres.info.user} cannot write there. It needs a connection that is "
            f"not read-only, and CREATE on {where}. Or name another schema."
        )
    return name, exists


def check_owner(postgres: Postgres, schema: str, selection: Selection, claim: Claim) -> None:
    claim.check(f"schema {schema}", _stamps(found_shapes(postgres, schema), selection))


def _stamps(found: dict[str, Shape], selection: Selection) -> list[str | None]:
    return [s.stamp for s in found.values() if s.source and selection.takes(s.source)]


def _take_schema(postgres: Postgres, schema: str | None) -> str:
    """Waits for any other export to the schema, and makes it if it is new."""
    name, _ = check_schema(postgres, schema)
    lock = zlib.crc32(f"bondloom {name}".encode())
    try:
        postgres.execute("SELECT pg_advisory_xact_lock(%s::bigint)", [lock])
    except psycopg.errors.LockNotAvailable:
        raise BuildError(f"Another export is writing to schema {name}. Retry later.") from None
    if not check_schema(postgres, name)[1]:
        postgres.execute(SQL("CREATE SCHEMA {}").format(Identifier(name)))
    return name


def _check_clashes(schema: str, wanted: Iterable[Shape], found: dict[str, Shape]) -> None:
    faults = []
    for shape in (found[shape.name] for shape in wanted if shape.name in found):
        if shape.source is None:
            cause = "is there already, and was not written by bondloom"
            remedy = "Name another schema, or leave this table out."
        elif shape.referrers:
            cause = f"has a foreign key to it from {', '.join(shape.referrers)}"
            remedy = "Make that key ON DELETE NO ACTION DEFERRABLE, so that rows can be replaced."
        else:
            continue
        faults.append(Fault(f"{schema}.{shape.name}", cause, remedy))
    if faults:
        raise InputError(*faults)


def _is_reshaped(shape: Shape, found: dict[str, Shape]) -> bool:
    return shape.name in found and not shape.is_like(found[shape.name])


@contextmanager
def _writing(postgres: Postgres, schema: str, name: str) -> Iterator[TableWriter]:
    try:
        yield TableWriter(postgres, schema, name)
    except psycopg.Error as error:
        error.add_note(f"while writing {name}. Nothing there was changed")
        raise
