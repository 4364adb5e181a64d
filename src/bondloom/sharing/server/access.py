"""Who may connect to the served database, and what they may do there."""

import os
import re
import secrets

from psycopg.sql import SQL, Identifier, Literal

from bondloom.sharing.postgres.connection import Postgres, connected
from bondloom.sharing.server.cluster import OWNER, Cluster
from bondloom.workspace import Workspace

DATABASE = "bondloom"
READER = "reader"
RULES = f"""
host {DATABASE} {READER} all scram-sha-256
host all {OWNER} all scram-sha-256
"""

# The reader can turn its read-only default off, so it is the missing privileges that stop a write.
_READ_ONLY = """
    CREATE ROLE {reader};
    ALTER ROLE {reader} SET default_transaction_read_only = on;
    REVOKE ALL ON DATABASE {database} FROM PUBLIC;
    REVOKE ALL ON SCHEMA public FROM PUBLIC;
    GRANT CONNECT ON DATABASE {database} TO {reader};
    GRANT USAGE ON SCHEMA public TO {reader};
    ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO {reader}
"""
# PostgreSQL lets everyone make large objects and write messages to its journal.
_WRITING_FUNCTIONS = """
    SELECT oid::regprocedure::text FROM pg_proc
    WHERE proname IN ('lo_creat', 'lo_create', 'lo_from_bytea', 'pg_logical_emit_message')
"""


def reader_password(workspace: Workspace) -> str:
    """Made once, and kept where only its owner can read it."""
    path = workspace.private / "serve_password"
    kept = path.read_text(encoding="utf-8", errors="replace").strip() if path.exists() else ""
    if re.fullmatch(r"[!-~]+", kept):
        path.chmod(0o600)
        return kept
    path.unlink(missing_ok=True)
    password = secrets.token_hex(16)
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        file.write(f"{password}\n")
    return password


def create_database(cluster: Cluster) -> None:
    """The reader has no password yet, so that nobody finds the database empty."""
    names = {"database": Identifier(DATABASE), "reader": Identifier(READER)}
    with connected(cluster.owner_url("postgres")) as postgres:
        postgres.execute(SQL("CREATE DATABASE {database}").format(**names))
    with connected(cluster.owner_url(DATABASE)) as postgres:
        postgres.execute(SQL(_READ_ONLY).format(**names))
        for (function,) in postgres.execute(_WRITING_FUNCTIONS).fetchall():
            postgres.execute(SQL("REVOKE ALL ON FUNCTION {} FROM PUBLIC").format(SQL(function)))


def admit_reader(postgres: Postgres, password: str) -> None:
    statement = SQL("ALTER ROLE {} LOGIN PASSWORD {}")
    postgres.execute(statement.format(Identifier(READER), Literal(password)))


def end_idle_readers(postgres: Postgres) -> None:
    """A transaction that is left open would keep a change of columns waiting for ever."""
    postgres.execute(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
        "WHERE usename = %s AND state LIKE 'idle in transaction%%'",
        [READER],
    )
