"""Connects to a target, and keeps its password out of everything that is said about it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg import errors
from psycopg.conninfo import conninfo_to_dict

from bondloom.workspace.errors import BuildError

Postgres = psycopg.Connection[tuple[Any, ...]]

_IN_USE = "Another connection is holding the table. Retry when its transaction has ended."
_REMEDIES: dict[type[psycopg.Error], str] = {
    errors.LockNotAvailable: _IN_USE,
    errors.DeadlockDetected: _IN_USE,
    errors.DependentObjectsStillExist: "This table or column has changed its type or is no "
    "longer published. Drop what depends on it, export, and then make that again.",
    errors.InsufficientPrivilege: "The user needs CREATE on the schema, and must own the tables "
    "that earlier exports wrote.",
}
_HOW_TO_CONNECT = (
    "Check the address and the password, which comes from PGPASSWORD, ~/.pgpass, "
    "or the variable that the target names."
)


class TableInUseError(BuildError):
    """The export gave up waiting for another connection."""


def describe(url: str) -> str:
    """The address, with only those parts that are no secret."""
    parts = conninfo_to_dict(url)
    user = f"{parts['user']}@" if "user" in parts else ""
    host = str(parts.get("host", parts.get("hostaddr", "")))
    port = f":{parts['port']}" if "port" in parts else ""
    place = f"[{host}]" if ":" in host else host
    return f"postgresql://{user}{place}{port}/{parts.get('dbname', '')}"


@contextmanager
def connected(url: str, password_variable: str | None = None) -> Iterator[Postgres]:
    """Any failure of the database becomes a BuildError, with no chained error to be logged."""
    parts: dict[str, Any] = conninfo_to_dict(url)
    if password_variable is not None:
        # The name is not repeated, in case the password itself was put in its place.
        if not os.environ.get(password_variable):
            raise BuildError("The environment variable that is named for the password is not set.")
        parts["password"] = os.environ[password_variable]
    if "PGCONNECT_TIMEOUT" not in os.environ:
        parts.setdefault("connect_timeout", 15)
    parts |= {"client_encoding": "UTF8", "fallback_application_name": "bondloom"}
    try:
        postgres = psycopg.connect(autocommit=True, prepare_threshold=None, **parts)
    except psycopg.Error as error:
        reason = str(error).partition("\n")[0].removeprefix("connection failed: ").rstrip(".")
        raise BuildError(
            f"Cannot connect to {describe(url)}: {reason}. {_HOW_TO_CONNECT}"
        ) from None
    except UnicodeError:
        raise BuildError(f"Cannot connect to {describe(url)}. {_HOW_TO_CONNECT}") from None
    try:
        yield postgres
    except psycopg.Error as error:
        kind = TableInUseError if _REMEDIES.get(type(error)) == _IN_USE else BuildError
        raise kind(f"The export to {describe(url)} failed: {_explain(error)}") from None
    finally:
        postgres.close()


def _explain(error: psycopg.Error) -> str:
    said = error.diag
    parts = (said.message_primary or str(error), said.message_detail, said.context)
    sentences = "; ".join(" ".join(part.split()).rstrip(".") for part in parts if part)
    where = "".join(f", {note}" for note in getattr(error, "__notes__", ()))
    return f"{sentences}{where}. {_REMEDIES.get(type(error), '')}".strip()
