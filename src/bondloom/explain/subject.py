"""The index, bond and day that were asked about, as the warehouse has them."""

import json
from dataclasses import dataclass
from datetime import date

from bondloom.workspace.database import Connection, Row, identifier, records
from bondloom.workspace.errors import Fault, InputError, did_you_mean

_MOST_NAMED = 8


@dataclass(frozen=True)
class Subject:
    connection: Connection
    index: Row
    bond: Row
    rulebook: Row

    @classmethod
    def find(cls, connection: Connection, index_id: str, bond_id: str) -> "Subject":
        index = _find_index(connection, index_id)
        return cls(
            connection, index, _find_bond(connection, bond_id), json.loads(index["rulebook"])
        )

    @property
    def is_sub_index(self) -> bool:
        return bool(self.index["index_id"] != self.index["parent_id"])

    @property
    def is_quarterly(self) -> bool:
        return self.rulebook.get("rebalance") == "quarterly"

    def rows(self, sql: str, *parameters: object) -> list[Row]:
        return records(self.connection, sql, parameters)

    def own_rows(
        self, table: str, date_column: str, day: date, of_parent: bool = False
    ) -> list[Row]:
        """The bond's rows for a day, in a table about indices."""
        sql = f"FROM {table} WHERE index_id = ? AND bond_id = ? AND {date_column} = ? ORDER BY ALL"
        index_id = self.index["parent_id" if of_parent else "index_id"]
        return self.rows(sql, index_id, self.bond["bond_id"], day)

    def cell(self, column: str) -> str | None:
        """The bond's value in a column, as the text that rulebooks see."""
        sql = f"SELECT {identifier(column)}::TEXT AS cell FROM bonds WHERE bond_id = ?"
        cell: str | None = self.rows(sql, self.bond["bond_id"])[0]["cell"]
        return cell


@dataclass(frozen=True)
class Dates:
    """`start` chose the bonds held during `day`; the base date has none. `end` is the first day
    from `day` on for which bonds' returns are published."""

    day: date
    start: date | None
    end: date
    is_rebalance: bool
    is_last_day: bool


def find_dates(subject: Subject, asked: date | None) -> Dates:
    parent = subject.index["parent_id"]
    rows = subject.rows("SELECT level_date FROM index_levels WHERE index_id = ? ORDER BY 1", parent)
    days: list[date] = [row["level_date"] for row in rows]
    if not days:
        cause = f"{parent} has no days yet"
        raise InputError(Fault("DATE", cause, "Build it with prices from its base date on."))
    first, last = days[0], days[-1]
    if asked and not first <= asked <= last:
        side = "before the index's base date" if asked < first else "after the index's last day"
        raise InputError(Fault("DATE", f"{asked} is {side}", f"Give one from {first} to {last}."))
    day = max(known for known in days if known <= (asked or last))
    ends = sorted({first, *{(known.year, known.month): known for known in days}.values()})
    rebalances = [e for e in ends if e == first or e.month % 3 == 0 or not subject.is_quarterly]
    # The last day is a rebalance only if bonds were chosen or turned down on it.
    is_last_a_rebalance = last == first or subject.rows(
        """SELECT bond_id FROM index_constituents WHERE index_id = $1 AND rebalance_date = $2
           UNION ALL
           SELECT bond_id FROM index_exclusions WHERE index_id = $1 AND rebalance_date = $2
           LIMIT 1""",
        parent,
        last,
    )
    return Dates(
        day=day,
        start=max((start for start in rebalances if start < day), default=None),
        end=min(end for end in ends if end >= day),
        is_rebalance=bool(is_last_a_rebalance) if day == last else day in rebalances,
        is_last_day=day == last,
    )


def _find_index(connection: Connection, index_id: str) -> Row:
    known = {row["index_id"]: row for row in records(connection, "FROM indices ORDER BY index_id")}
    if index_id not in known:
        parents = [name for name, row in known.items() if name == row["parent_id"]]
        listed = f"The rulebooks built are: {_some(parents) or 'none'}."
        remedy = f"{did_you_mean(index_id, known)}{listed}"
        raise InputError(Fault("INDEX", f"{index_id!r} is not in the table indices", remedy))
    if "rulebook" not in known[index_id]:
        cause = "was built by an earlier version"
        raise InputError(Fault("warehouse.duckdb", cause, "Run `bondloom build`."))
    return known[index_id]


def _find_bond(connection: Connection, bond_id: str) -> Row:
    bonds = connection.execute("SELECT bond_id, issuer, name FROM bonds ORDER BY 1").fetchall()
    ids = [bond[0] for bond in bonds]
    if bond_id in ids:
        return records(connection, "FROM bonds WHERE bond_id = ?", [bond_id])[0]
    wanted = bond_id.casefold()
    named = [found for found, *names in bonds if wanted in (str(n).casefold() for n in names)]
    hint = (
        f"Bonds of that name or issuer: {_some(named)}. " if named else did_you_mean(bond_id, ids)
    )
    cause = f"{bond_id!r} is not in the table bonds"
    raise InputError(Fault("BOND", cause, f"{hint}Give a bond_id."))


def _some(names: list[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")
