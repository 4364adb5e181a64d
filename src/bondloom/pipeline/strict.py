"""Finds the warnings that stop a strict build: those that are neither known nor accepted."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

from bondloom.workspace.database import Connection
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.settings import Acceptance

# A warning that ended this shortly before the last price may only have paused for a weekend.
_PAUSE = timedelta(4)
_LINE = re.compile(r"(?<=\.toml), line \d+")


class _Warning(NamedTuple):
    check_name: str
    index_id: str | None
    bond_id: str | None
    first_date: date | None
    last_date: date | None
    message: str

    @property
    def subject(self) -> tuple[object, ...]:
        return self.check_name, self.index_id, self.bond_id, self.first_date


def refuse_new_warnings(connection: Connection, accepted: Mapping[str, Acceptance]) -> None:
    """The store is in use, without this build, and `warehouse` is the next one."""
    found = [w for w in _new_warnings(connection) if not _accepting(w, accepted)]
    if found:
        raise InputError(*map(_fault, found))


def unused_acceptances(connection: Connection, accepted: Mapping[str, Acceptance]) -> list[str]:
    warnings = _read(connection, "warehouse.data_quality") if accepted else []
    used = {name for warning in warnings for name in _accepting(warning, accepted)}
    words = "bondloom.toml: [accept.{}] matches no warning. Correct it, or remove it."
    return [words.format(name) for name in accepted if name not in used]


def _new_warnings(connection: Connection) -> list[_Warning]:
    """A known one has the same words as before, or was going on and has only gone on longer."""
    now = _read(connection, "warehouse.data_quality")
    if ("last_warnings",) not in connection.sql("SHOW TABLES").fetchall():
        return now
    before = _read(connection, "last_warnings")
    (last_day,) = connection.sql("SELECT max_by(last_day, build_id) FROM builds").fetchall()[0]
    going_on = defaultdict(list)
    for old in set(before).difference(now):
        if old.last_date and last_day and old.last_date >= last_day - _PAUSE:
            going_on[old.subject].append(old.last_date)
    new = []
    for warning in sorted(set(now).difference(before), key=lambda each: each.message):
        ends = going_on[warning.subject]
        if not (ends and warning.last_date and ends.pop() < warning.last_date):
            new.append(warning)
    return new


def _read(connection: Connection, table: str) -> list[_Warning]:
    query = f"SELECT {', '.join(_Warning._fields)} FROM {table} ORDER BY message"
    # A warning is no other for moving to another line of a rulebook.
    rows = connection.sql(query).fetchall()
    return [_Warning(*row)._replace(message=_LINE.sub("", row[-1])) for row in rows]


def _accepting(warning: _Warning, accepted: Mapping[str, Acceptance]) -> list[str]:
    def fits(entry: Acceptance) -> bool:
        given = (entry.check_name, entry.index_id, entry.bond_id, entry.first_date)
        is_about = all(
            part in (None, its) for part, its in zip(given, warning.subject, strict=True)
        )
        return is_about and (entry.words or "") in warning.message

    return [name for name, entry in accepted.items() if fits(entry)]


def _fault(warning: _Warning) -> Fault:
    keys = dict(zip(_Warning._fields, warning.subject, strict=False))
    if not (warning.index_id or warning.bond_id):
        keys["words"] = warning.message.partition(". ")[0]
    lines = (
        f"{key} = {value if isinstance(value, date) else json.dumps(value, ensure_ascii=False)}"
        for key, value in keys.items()
        if value
    )
    remedy = f"Correct it, or add [accept.NAME] to bondloom.toml with {', '.join(lines)}."
    return Fault("New warning, so nothing was published", warning.message.rstrip("."), remedy)
