"""Turns rulebooks into raw tables, checking them against the bonds on the way."""

from dataclasses import dataclass
from datetime import date

from bondloom.inputs.headers import column_name
from bondloom.inputs.rulebook import Rulebook, Value
from bondloom.inputs.tables import BONDS
from bondloom.reading.kinds import BOOLEAN, DATE, NUMBER, TEXT, Kind
from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection, identifier
from bondloom.workspace.errors import did_you_mean, nearest
from bondloom.workspace.findings import Findings
from bondloom.workspace.toml_files import TomlFile, read_folder


@dataclass(frozen=True)
class Index:
    file: TomlFile
    rules: Rulebook


def read_rulebooks(workspace: Workspace, findings: Findings) -> list[Index]:
    indices = []
    for file in read_folder(workspace, workspace.indices, findings):
        if rules := file.parse(Rulebook, findings):
            indices.append(Index(file, rules))
            _check_cap(file, rules, findings)
    return indices


def store_rulebooks(connection: Connection, indices: list[Index], findings: Findings) -> None:
    """Fills raw.rulebooks, its filters and breakdowns, and the bonds' values that they use."""
    for index in indices:
        rules, file = index.rules, index.file
        sections = {"eligibility", "weighting", "breakdowns", "name"}
        row = {
            "index_id": file.id,
            "name": rules.name or file.id,
            **rules.model_dump(exclude=sections),
            **rules.eligibility.model_dump(exclude={"include", "exclude"}),
            **rules.weighting.model_dump(),
            "definition": rules.model_dump_json(exclude={"name"}),
        }
        connection.execute("INSERT INTO raw.rulebooks BY NAME SELECT unnest(?)", [row])
        if rules.weighting.cap_by:
            store_attribute(connection, file, "weighting.cap_by", rules.weighting.cap_by, findings)
        for column in dict.fromkeys(rules.breakdowns):
            store_attribute(connection, file, "breakdowns", column, findings)
            connection.execute("INSERT INTO raw.breakdowns VALUES (?, ?)", [file.id, column])
        for mode in ("include", "exclude"):
            for heading, values in getattr(rules.eligibility, mode).items():
                _store_filter(connection, file, mode, heading, values, findings)


def _check_cap(file: TomlFile, rules: Rulebook, findings: Findings) -> None:
    given = [key for key, value in rules.weighting if value is not None]
    if len(given) == 1:
        remedy = "Give both cap_by and cap_pct, or neither."
        findings.faults.append(file.fault(f"weighting.{given[0]}", "is only half a cap", remedy))


def store_attribute(
    connection: Connection, file: TomlFile, key: str, column: str, findings: Findings
) -> list[str] | None:
    """Copies a column of bonds into raw.bond_attributes, and gives its distinct values."""
    own_columns = connection.table("raw.bond_extras").columns
    if column not in (*BONDS.names, *own_columns):
        if "bonds" not in findings.incomplete:
            remedy = f"{did_you_mean(column, BONDS.names + own_columns)}Name a column of bonds."
            findings.faults.append(file.fault(key, f"bonds has no column {column!r}", remedy))
        return None
    connection.execute("DELETE FROM raw.bond_attributes WHERE attribute = ?", [column])
    stored = connection.execute(
        f"""INSERT INTO raw.bond_attributes
            SELECT bond_id, ?, CAST({identifier(column)} AS VARCHAR)
            FROM raw.{"bonds" if BONDS.column(column) else "bond_extras"} RETURNING value""",
        [column],
    ).fetchall()
    cells = sorted({cell for (cell,) in stored if cell is not None})
    if stored and not cells:
        cause = f"{column} is empty for every bond"
        findings.warnings.append(file.fault(key, cause, "Fill that column in bonds."))
    return cells


def _store_filter(
    connection: Connection,
    file: TomlFile,
    mode: str,
    heading: str,
    values: list[Value],
    findings: Findings,
) -> None:
    key, column = f"eligibility.{mode}.{heading}", column_name(heading)
    cells = store_attribute(connection, file, key, column, findings)
    if cells is None:
        return
    matches = [[cell for cell in cells if _is_same(column, cell, value)] for value in values]
    declared, unlisted = BONDS.column(column), set(cells).difference(*matches)
    for value, matched in zip(values, matches, strict=True):
        text = _as_text(value)
        if declared and not (_means_any(column, value) or _is_possible(declared.kind, text)):
            cause = f"{text!r} is not a valid {declared.kind.name}"
            findings.faults.append(file.fault(key, cause, declared.kind.remedy))
        elif (
            cells
            and not (matched or isinstance(value, bool))
            and (not any(matches) or nearest(text, unlisted, cutoff=0.75))
        ):
            remedy = f"{did_you_mean(text, cells)}If it is spelled as meant, no change is needed."
            findings.warnings.append(file.fault(key, f"no bond has {column} {text!r}", remedy))
    listed = ", ".join(map(_as_text, values))
    connection.executemany(
        "INSERT INTO raw.filters VALUES (?, ?, ?, ?, ?)",
        [[file.id, mode, column, listed, cell] for cell in set().union(*matches) or [None]],
    )


def _as_text(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value).strip()


def _is_possible(kind: Kind, text: str) -> bool:
    value = kind.parse(text)
    return value is not None and (not kind.choices or value in kind.choices)


def _means_any(column: str, value: Value) -> bool:
    """On a term that is a date or a number, `true` asks only that the bond have it."""
    declared = BONDS.column(column)
    return value is True and declared is not None and declared.kind in (DATE, NUMBER)


def _is_same(column: str, cell: str, wanted: Value) -> bool:
    """Text matches in any case. A column of the user's own is read as the rule's type of value."""
    if _means_any(column, wanted):
        return True
    if declared := BONDS.column(column):
        kind = declared.kind
    else:
        by_type = {bool: BOOLEAN, int: NUMBER, float: NUMBER, date: DATE}
        kind = by_type.get(type(wanted), TEXT)
    found, asked = kind.parse(cell), kind.parse(_as_text(wanted))
    return found is not None and str(found).casefold() == str(asked).casefold()
