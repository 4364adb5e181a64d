"""Runs a user's SQL on the published warehouse."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import duckdb

from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection, attached, connect, read_warehouse, without_query
from bondloom.workspace.errors import Fault, InputError

_LIST_NAMES = "SHOW TABLES lists the tables, and DESCRIBE NAME the columns of one."
_READ_ONLY = "The warehouse is read-only, but CREATE TEMP TABLE and COPY ... TO work."


def new_session() -> Connection:
    """A connection with no warehouse yet. Its temporary tables and settings outlive a build."""
    session = connect()
    # Otherwise a misspelled table could be taken for one of our Python variables.
    session.execute("SET python_enable_replacements = false")
    return session


@contextmanager
def latest_warehouse(session: Connection, workspace: Workspace) -> Iterator[None]:
    """Attaches the file as it is now. Opening it by name could give this process's older one."""
    # Ctrl-C may have cut short the last detaching.
    _detach(session)
    with ExitStack() as stack:
        with _opening(workspace):
            stack.enter_context(attached(session, workspace.warehouse, "warehouse"))
        stack.callback(_detach, session)
        session.execute("USE warehouse")
        yield


def _detach(session: Connection) -> None:
    with suppress(duckdb.TransactionException):
        session.execute("ROLLBACK")
    session.execute("USE memory; DETACH DATABASE IF EXISTS warehouse")


@contextmanager
def _opening(workspace: Workspace) -> Iterator[None]:
    workspace.require_warehouse()
    try:
        yield
    except duckdb.IOException as error:
        remedy = "Run `bondloom build`, which sets it aside and makes it again."
        fault = Fault(workspace.warehouse.name, "is not a readable DuckDB file", remedy)
        raise InputError(fault) from error


@contextmanager
def read_published(workspace: Workspace) -> Iterator[Connection]:
    """For our own SQL, which needs no session."""
    with ExitStack() as stack:
        with _opening(workspace):
            connection = stack.enter_context(read_warehouse(workspace.warehouse))
        yield connection


@contextmanager
def open_warehouse(workspace: Workspace) -> Iterator[Connection]:
    with new_session() as session, latest_warehouse(session, workspace):
        yield session


@contextmanager
def query_errors(session: Connection, place: str = "query") -> Iterator[None]:
    """Makes a mistake in the SQL an InputError, and Ctrl-C a KeyboardInterrupt."""
    try:
        yield
    except (duckdb.InternalError, duckdb.FatalException, duckdb.OutOfMemoryException):
        raise
    except duckdb.Error as error:
        message = without_query(str(error))
        cause, question, guess = message.partition(" Did you mean ")
        remedy = _READ_ONLY if "read-only" in cause else _LIST_NAMES
        fault = Fault(place, cause.rstrip(".!"), f"{question}{guess} {remedy}".lstrip())
        raise InputError(fault) from error
    except OverflowError as error:
        fault = Fault(place, f"a value is out of range: {error}", "Cast it to TEXT.")
        raise InputError(fault) from error
    except RuntimeError as error:
        if not isinstance(error.__cause__, KeyboardInterrupt):
            raise
        # DuckDB has stopped waiting for its threads, but has not stopped them.
        session.interrupt()
        raise KeyboardInterrupt from None


def split_statements(script: str) -> list[tuple[int, str]]:
    """Each statement, with the line on which it starts. A script must have at least one."""
    if "\0" in script or any("\ud800" <= char <= "\udfff" for char in script):
        raise InputError(Fault("query", "is not UTF-8 text", "Save it as UTF-8."))
    text, start, statements = script.encode(), 0, []
    for end in (*_semicolons(script), len(text)):
        piece = text[start:end].decode()
        tokens = duckdb.tokenize(piece)
        if tokens or _syntax_error(piece):
            first = start + (tokens[0][0] if tokens else 0)
            statements.append((text.count(b"\n", 0, first) + 1, piece))
        start = end + 1
    if not statements:
        raise InputError(Fault("query", "is empty", "Try: SHOW TABLES"))
    return statements


def is_finished(script: str) -> bool:
    """Whether it ends with a semicolon that is outside any quotes or comment."""
    tokens = duckdb.tokenize(script)
    if tokens and tokens[-1][0] in _semicolons(script):
        return True
    # The tokens also stop short at some mistakes, such as "", which no further line can mend.
    return script.rstrip().endswith(";") and "zero-length" in _syntax_error(script)


def _semicolons(script: str) -> list[int]:
    """Their places, counted in bytes."""
    text = script.encode()
    return [place for place, _ in duckdb.tokenize(script) if text[place : place + 1] == b";"]


def _syntax_error(script: str) -> str:
    try:
        duckdb.extract_statements(script)
    except duckdb.Error as error:
        return str(error)
    return ""
