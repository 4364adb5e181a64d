"""Reads a target's address. It may hold a password, so no message here ever quotes it."""

import re
from pathlib import Path
from typing import Literal
from urllib.parse import unquote

from bondloom.workspace import Workspace

Kind = Literal["postgresql", "excel", "parquet"]

KINDS = "Name a postgresql://USER@HOST:PORT/DATABASE address, a folder, or an .xlsx file."
_SCHEMES = ("postgresql://", "postgres://")
_LIKE_AN_ADDRESS = re.compile(
    r"(?i)://|^\s*(jdbc|postgres\w*):|\b(host|dbname|password)\s*=|^[^:/]{2,}:.*@"
)
_USER_AND_PASSWORD = re.compile(r"(?s)://[^:/[]*:(?!\d+[/?,]).*@")
_PASSWORD_PARAMETER = re.compile(r"(?i)password\s*=")
_OTHER_FORMATS = (".csv", ".db", ".duckdb", ".json", ".ods", ".sqlite", ".xls", ".xlsb", ".xlsm")


def kind_of(address: str) -> Kind:
    if address.startswith(_SCHEMES):
        return "postgresql"
    return "excel" if address.lower().endswith(".xlsx") else "parquet"


def path_of(address: str, start: Path) -> Path:
    return (start / Path(address).expanduser()).resolve()


def holds_password(text: str) -> bool:
    return bool(_USER_AND_PASSWORD.search(text) or _PASSWORD_PARAMETER.search(unquote(text)))


def address_problem(address: str, start: Path, workspace: Workspace) -> tuple[str, str] | None:
    """A cause and a remedy, if the address cannot be a target. A path is taken from `start`."""
    if kind_of(address) == "postgresql":
        return _url_problem(address)
    if not address.strip() or "\0" in address or _LIKE_AN_ADDRESS.search(address):
        return "this is not a kind of target that bondloom writes", KINDS
    try:
        path = path_of(address, start)
    except RuntimeError:
        return "this path leads nowhere", "Write it in full."
    if path.suffix.lower() in _OTHER_FORMATS:
        return f"bondloom does not write {path.suffix} files", KINDS
    for name in ("inputs", "indices", "studies", "models", workspace.private.name):
        if path.is_relative_to((workspace.root / name).resolve()):
            return f"this is inside {name}/, which builds read", "Name a place outside it."
    return None


def _url_problem(url: str) -> tuple[str, str] | None:
    from psycopg import Error
    from psycopg.conninfo import conninfo_to_dict

    problem = (
        "this PostgreSQL address cannot be read",
        "Write postgresql://USER@HOST:PORT/DATABASE, with no password, and %40 for @ in a name.",
    )
    try:
        parts = conninfo_to_dict(url)
    except (Error, ValueError):
        return problem
    # A password with a bare @ or / is read as part of the host or database, which messages show.
    has_strayed = any("@" in str(parts.get(key, "")) for key in ("host", "dbname"))
    if has_strayed or not re.fullmatch(r"[0-9,]*", str(parts.get("port", ""))):
        return problem
    return None
