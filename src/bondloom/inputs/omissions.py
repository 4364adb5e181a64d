"""The rows that a build goes without: those of unknown bonds, and those set aside for a fault.

They stay in the store, and are left out afresh by every build. So a row comes back as soon as its
bond is added or mended, and a night's build leaves out what a full one would.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import pyarrow as pa

from bondloom.inputs.duplicates import IS_CONTESTED, is_in_files
from bondloom.inputs.reader import FILE, FILE_NUMBER, ROW
from bondloom.inputs.schema import Table
from bondloom.inputs.tables import BONDS, TABLES
from bondloom.workspace import limits
from bondloom.workspace.database import Connection, identifier
from bondloom.workspace.errors import Fault
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import Settings
from bondloom.workspace.words import counted

# A file, and a stored row's number.
Row = tuple[str, int]

# Without such a row a bond is still valued, but on other terms than its own.
_CONSEQUENCES = {
    "events": "a call, paydown or default, so its cash flows and returns",
    "calls": "a call option, so its yield to worst",
    "sinking_fund": "a repayment, so its cash flows, yield and returns",
    "coupon_steps": "a change of coupon, so its accrued interest, yield and returns",
    "coupon_dates": "a coupon date, so its accrued interest, yield and returns",
    "amounts": "a change of size, so its weight in an index",
    "ratings": "a rating, so its grade and its place in an index",
}
_SAME_KEY = "another row has the same key, with other values"
_OF_A_BOND = "its bond was set aside"
_LEFT_OUT = {"aside": "it was set aside", "bond": _OF_A_BOND, "unknown": "its bond is not in bonds"}


class Omissions:
    """`broken` has the faults of each table's and file's rows that could not even be stored."""

    def __init__(
        self,
        connection: Connection,
        settings: Settings,
        findings: Findings,
        broken: Mapping[tuple[str, str], list[Fault]],
        row_counts: Mapping[tuple[str, str], int],
    ) -> None:
        self._connection, self._findings = connection, findings
        self._broken, self._row_counts = broken, row_counts
        self._versions = {name: dict(files) for name, files in findings.versions.items()}
        described = {label: settings.for_file(label) for _, label in row_counts}
        self._lenient = {label for label, each in described.items() if each.sets_aside}
        self._skipping = {
            label for label, each in described.items() if each.unknown_bonds == "skip"
        }
        self._aside: dict[str, dict[Row, list[Fault]]] = defaultdict(dict)
        self._skipped: dict[str, Counter[str]] = {}
        # A query for each table's rows that are left out with their bond.
        self._with_bonds: dict[str, str] = {}

    def can_set_aside(self, table: Table) -> bool:
        return not self._lenient.isdisjoint(self._versions[table.name])

    def leave_out(self, table: Table, rows: str) -> None:
        """Makes the delivered table of those rows. A file's version then says what it lost."""
        name, connection = table.name, self._connection
        numbers = self._findings.file_numbers[name]
        reasons = {}
        if aside := self._aside[name]:
            places = [(numbers[label] << 32) + row for label, row in aside]
            connection.from_arrow(pa.table({"place": places})).create(f'delivered."{name} aside"')
            reasons["aside"] = (
                f'("{FILE_NUMBER}"::BIGINT << 32) + "{ROW}" IN (FROM delivered."{name} aside")'
            )
        if any(column.refers_to for column in table.columns) and numbers:
            known = "SELECT bond_id FROM delivered.bonds WHERE bond_id IS NOT NULL"
            if self._aside[BONDS.name]:
                gone = f'SELECT bond_id FROM delivered."bonds given" EXCEPT {known}'
                reasons["bond"] = f"bond_id IN ({gone})"
            if skipping := [numbers[label] for label in numbers if label in self._skipping]:
                is_unknown = f"bond_id IS NOT NULL AND bond_id NOT IN ({known})"
                reasons["unknown"] = f"{is_in_files(skipping)} AND {is_unknown}"
        self._findings.versions[name] = dict(self._versions[name])
        self._skipped[name] = Counter()
        if reasons:
            self._create_without(table, rows, reasons)
        else:
            connection.execute(f"CREATE VIEW delivered.{name} AS {rows}")
        self._findings.rows[name] = len(connection.sql(f"FROM delivered.{name}"))

    def _create_without(self, table: Table, rows: str, reasons: dict[str, str]) -> None:
        name, connection = table.name, self._connection
        given = f'delivered."{name} given"'
        cases = " ".join(f"WHEN {condition} THEN '{why}'" for why, condition in reasons.items())
        connection.execute(
            f"""CREATE VIEW {given} AS SELECT *, CASE {cases} END AS "left out" FROM ({rows});
                CREATE VIEW delivered.{name} AS
                SELECT * EXCLUDE ("left out") FROM {given} WHERE "left out" IS NULL"""
        )
        if "bond" in reasons:
            self._with_bonds[name] = f"""FROM {given} WHERE "left out" = 'bond'"""
        for label, why, count, digest, first in connection.sql(
            f"""SELECT "{FILE}", "left out", count(*), sum(hash("{ROW}")), min("{ROW}")
                FROM {given} WHERE "left out" IS NOT NULL GROUP BY ALL ORDER BY ALL"""
        ).fetchall():
            self._findings.versions[name][label] += f" {why} {digest}"
            if table.whole_by:
                cause = (
                    f"{_LEFT_OUT[why]}, so the fund is taken not to own it, and its trades may be "
                    f"wrong ({counted(count, 'such row')} in the file)"
                )
                remedy = "Correct it or add its bond. Leave out cash and futures with keep or drop."
                self._findings.warnings.append(Fault(label, cause, remedy, first))
            if why == "unknown":
                self._skipped[name][label] = count
                self._doubt_skipping(table, label, count)

    def set_aside(self, faults: list[Fault]) -> list[Fault]:
        """Takes the faults of rows that can be set aside, and gives the others."""
        duplicates = [fault for fault in faults if fault.cause.startswith("duplicate of ")]
        is_duplicate = set(duplicates).__contains__
        left = [fault for fault in faults if not (is_duplicate(fault) or self._take(fault))]
        for table in TABLES:
            found = [fault for fault in duplicates if self._table_of(fault) == table.name]
            if found and self.can_set_aside(table):
                found = [fault for fault in self._contested(table, found) if not self._take(fault)]
            left += found
        return left

    @property
    def count(self) -> int:
        return sum(map(len, self._aside.values()))

    def over_the_limit(self) -> list[Fault]:
        """For each file with too many bad rows, a fault that says so, and all of theirs."""
        faults = []
        for (name, label), rows in self._bad_rows().items():
            total = self._row_counts[name, label] + len(self._broken[name, label])
            if 100 * len(rows) > limits.SET_ASIDE_PCT * total:
                cause = (
                    f"has faults in {len(rows):,} of its {counted(total, 'row')} of {name}, and "
                    f"no more than {limits.SET_ASIDE_PCT}% can be set aside"
                )
                remedy = "Correct them, or leave out rows that are not wanted with keep or drop."
                faults += [Fault(label, cause, remedy), *(f for row in rows for f in row)]
        return faults

    def publish(self) -> None:
        """Fills `raw.rejected_rows`, and says what was left out, on every build."""
        findings = self._findings
        faults = [fault for rows in self._bad_rows().values() for row in rows for fault in row]
        seen = {(fault.file, fault.row) for fault in faults}
        for rows in self._with_bonds.values():
            for label, row in self._connection.sql(f'SELECT "{FILE}", "{ROW}" {rows}').fetchall():
                fault = findings.locate(Fault(label, _OF_A_BOND, "", row, "bond_id"))
                faults += [] if (fault.file, fault.row) in seen else [fault]
        faults = list(dict.fromkeys(replace(fault, remedy="") for fault in faults))
        if faults:
            columns = {
                name: [getattr(fault, name) for fault in faults]
                for name in ("file", "row", "column", "cause")
            }
            self._connection.from_arrow(pa.table(columns)).insert_into("raw.rejected_rows")
        counts = Counter(file for file, _ in {(fault.file, fault.row) for fault in faults})
        remedy = "Correct them if they matter. After a build, rejected_rows lists each."
        for file, first in {fault.file: fault for fault in reversed(faults)}.items():
            rows = counted(counts[file], "row")
            cause = f"{rows} set aside, such as row {first.row}: {first.cause}"
            findings.warnings.append(Fault(file, cause, remedy))
        findings.warnings += self._consequences()
        notes = (
            (counts, "Set aside {} of {}; see rejected_rows."),
            (
                sum(self._skipped.values(), Counter()),
                "Skipped {} of {}, whose bonds are not in bonds.",
            ),
        )
        findings.notes[:0] = (
            words.format(counted(rows.total(), "row"), _files(rows))
            for rows, words in notes
            if rows
        )

    def _take(self, fault: Fault) -> bool:
        if fault.file not in self._lenient or fault.row is None:
            return False
        self._aside[self._table_of(fault)].setdefault((fault.file, fault.row), []).append(fault)
        return True

    def _table_of(self, fault: Fault) -> str:
        origin = self._findings.origin_of(fault)
        return origin.table if origin else ""

    def _contested(self, table: Table, duplicates: list[Fault]) -> Iterator[Fault]:
        """Of rows that share a key and have no other fault, none is known to be right."""
        groups = self._connection.sql(
            f"""SELECT list(("{FILE}", "{ROW}") ORDER BY "{FILE}", "{ROW}") AS rows
                FROM delivered.{table.name} WHERE "{IS_CONTESTED}"
                GROUP BY {", ".join(map(identifier, table.key))} ORDER BY rows"""
        )
        reported = {(fault.file, fault.row): fault for fault in duplicates}
        for (group,) in groups.fetchall():
            rows = [row for row in group if row not in self._aside[table.name]]
            is_lenient = any(label in self._lenient for label, _ in rows)
            for label, row in rows if len(rows) > 1 else ():
                if fault := reported.get((label, row)):
                    yield fault
                elif is_lenient:
                    remedy = "Keep the right row and remove the other."
                    yield Fault(label, _SAME_KEY, remedy, row, duplicates[0].column)

    def _bad_rows(self) -> dict[tuple[str, str], list[list[Fault]]]:
        """For each table and file, each bad row's faults, as the file itself has them."""
        rows = defaultdict(list, {k: [[f] for f in v] for k, v in self._broken.items() if v})
        for name, aside in self._aside.items():
            for (label, _), faults in sorted(aside.items()):
                rows[name, label].append([self._findings.locate(fault) for fault in faults])
        return rows

    def _consequences(self) -> Iterator[Fault]:
        remedy = "Correct the row before you rely on them."
        for (name, _), faults in self._broken.items():
            for fault in faults if name in _CONSEQUENCES else ():
                cause = f"set aside: a bond may lack {_CONSEQUENCES[name]} may be wrong"
                yield Fault(fault.file, cause, remedy, fault.row)
        for name in filter(self._aside.get, _CONSEQUENCES):
            for label, row, bond_id in self._connection.sql(
                f"""SELECT "{FILE}", "{ROW}", bond_id FROM delivered."{name} given"
                    WHERE "left out" = 'aside'
                      AND (bond_id IS NULL OR bond_id IN (SELECT bond_id FROM delivered.bonds))"""
            ).fetchall():
                whose = bond_id or "a bond"
                cause = f"set aside: {whose} now lacks {_CONSEQUENCES[name]} may be wrong"
                yield self._findings.locate(Fault(label, cause, remedy, row))

    def _doubt_skipping(self, table: Table, label: str, count: int) -> None:
        remedy = "Check that the file has the same kind of id as bonds, spelled alike."
        near = self._connection.execute(
            f"""SELECT min(bond_id) FROM delivered."{table.name} given"
                WHERE "left out" = 'unknown' AND "{FILE_NUMBER}" = ?
                  AND lower(bond_id) IN (SELECT lower(bond_id) FROM delivered.bonds)""",
            [self._findings.file_numbers[table.name][label]],
        ).fetchall()[0][0]
        if near:
            cause = f"{near!r} was skipped as unknown, though bonds has it in another case"
            self._findings.warnings.append(Fault(label, cause, remedy))
        elif count == self._row_counts[table.name, label]:
            cause = "all its rows were skipped, as none of their bonds is in bonds"
            self._findings.warnings.append(Fault(label, cause, remedy))


def _files(rows: Counter[str]) -> str:
    return next(iter(rows)) if len(rows) == 1 else counted(len(rows), "file")
