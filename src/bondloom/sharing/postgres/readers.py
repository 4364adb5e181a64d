"""Picks the moment to commit.

At PostgreSQL's usual isolation level, each query of a transaction sees the latest commit. So a
reader that is between two tables when an export commits would get one from each build.
"""

import time
from collections.abc import Iterable

from psycopg import errors
from psycopg.sql import SQL, Identifier

from bondloom.sharing.postgres.connection import Postgres

PATIENCE_SECONDS = 5


def wait_for_readers(postgres: Postgres, schema: str, names: Iterable[str]) -> bool:
    """Locks the tables once no open transaction has read any. False if that never comes."""
    tables = SQL(", ").join(Identifier(schema, name) for name in names)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            # New readers queue behind a waiting lock, so each try is short, and is undone whole.
            with postgres.transaction():
                postgres.execute("SET LOCAL lock_timeout = '100ms'")
                postgres.execute(SQL("LOCK TABLE {} IN ACCESS EXCLUSIVE MODE").format(tables))
            return True
        except (errors.LockNotAvailable, errors.DeadlockDetected):
            if time.monotonic() > deadline:
                return False
            time.sleep(0.1)
