"""Reads a workspace's own SQL models, and readies them to be loaded with ours.

A file may be a bare SELECT, and may name tables as the warehouse does. Both are mended by adding
text within a line, so that line numbers in SQLMesh's messages stay true.
"""

import hashlib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from sqlglot import exp
from sqlglot.errors import ParseError, TokenError
from sqlmesh.core import dialect

from bondloom.pipeline.catalogue import folder_of, model_names, published_tables
from bondloom.pipeline.parts import is_in_use
from bondloom.pipeline.publish import warehouse_tables
from bondloom.studies.raw import RAW_TABLES
from bondloom.workspace import Workspace, files_under
from bondloom.workspace.database import Connection, identifier
from bondloom.workspace.errors import Fault, InputError, did_you_mean
from bondloom.workspace.tables import PublishedTable
from bondloom.workspace.toml_files import read_text

OWN_SCHEMA = "own"
_NAME = re.compile("[a-z_][a-z0-9_]*")
# Release 0.1.0 left these names free. A user's model keeps one while ours would be empty.
_LATER_TABLES = re.compile("bond_carbon|index_key_rates|net_zero_trade.*|tracking_.*")


@dataclass
class OwnModels:
    """By model: `labels` gives its file, and `texts` what SQLMesh is to load."""

    labels: dict[str, str] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)

    def key_faults(self, connection: Connection, built: list[PublishedTable]) -> Iterator[Fault]:
        """SQLMesh does not check that a grain names columns of its model."""
        for table in (table for table in built if table.model in self.labels):
            rows = connection.sql(f"FROM {'.'.join(map(identifier, table.model.split('.')))}")
            columns = [column.lower() for column in rows.columns]
            for name in (name for name in table.key if name.lower() not in columns):
                remedy = f"{did_you_mean(name, columns)}Name columns of its SELECT."
                yield Fault(self.labels[table.model], f"its grain has no column {name}", remedy)


@dataclass(frozen=True)
class _Source:
    label: str
    text: str
    statements: list[exp.Expr]
    name: str


def read_own_models(
    workspace: Workspace, parts: Collection[str], bond_columns: list[str]
) -> OwnModels:
    """Raises with every fault that shows without running them."""
    faults: list[Fault] = []
    sources: list[_Source] = []
    for path in files_under(workspace.models):
        try:
            sources.append(_read(path, workspace.label(path)))
        except InputError as error:
            faults += error.faults
    own = OwnModels()
    names = {source.name.partition(".")[2] for source in sources}
    ceded = {table.name for table in published_tables() if _is_ceded(table, names, parts)}
    ours = {table.name: table for table in published_tables() if table.name not in ceded}
    targets = {name: f"published.{name}" for name in ours}
    for source in sources:
        faults += _name_faults(source, own.labels, ceded)
        own.labels[source.name] = source.label
        targets.setdefault(source.name.partition(".")[2], source.name)
    for source in sources:
        text = source.text
        for table in sorted(_tables_read(source), key=lambda t: -t.parts[0].meta["start"]):
            name, place = table.name.lower(), table.parts[0].meta
            if table.db:
                faults += _model_faults(source, table, own.labels, parts)
            elif name not in targets:
                remedy = f"{did_you_mean(name, targets)}Name a published table or a model of yours."
                faults.append(
                    Fault(source.label, f"no table is called {name}", remedy, place["line"])
                )
            else:
                start, schema = place["start"], targets[name].partition(".")[0]
                text = f"{text[:start]}{schema}.{text[start:]}"
                if name in ours:
                    own.texts[f"published.{name}"] = _alias(ours[name], parts, bond_columns)
        if not isinstance(source.statements[0], dialect.Model):
            quoted = ".".join(map(identifier, source.name.split(".")))
            text = f"MODEL (name {quoted}, kind FULL); {text}"
        own.texts[source.name] = text
    if faults:
        raise InputError(*faults)
    return own


def _read(path: Path, label: str) -> _Source:
    if path.suffix != ".sql" or not path.is_file():
        raise InputError(Fault(label, "is not a .sql file", "Keep only SQL models in models/."))
    try:
        text = re.sub("\r\n?", "\n", read_text(path, label))
        statements = [s for s in dialect.parse(text, "duckdb") if not isinstance(s, exp.Semicolon)]
    except UnicodeError:
        raise InputError(Fault(label, "is not Unicode text", "Save it as UTF-8.")) from None
    except (ParseError, TokenError) as error:
        (first, *_) = getattr(error, "errors", None) or [{}]
        cause = (
            f"is not valid SQL near {first['highlight']!r}"
            if first
            else "has an unclosed quote or comment"
        )
        raise InputError(Fault(label, cause, "Correct it.", first.get("line"))) from None
    if not any(isinstance(s, exp.Query) for s in statements):
        raise InputError(
            Fault(label, "has no SELECT", "Write the query that gives the table's rows.")
        )
    name = f"{OWN_SCHEMA}.{path.stem}"
    if isinstance(header := statements[0], dialect.Model):
        given = (item.args["value"] for item in header.expressions if item.name == "name")
        name = next((value.sql().replace('"', "") for value in given), "")
    elif len(statements) > 1:
        raise InputError(
            Fault(label, "has several statements", "Give each SELECT a file of its own.")
        )
    return _Source(label, text, statements, name.lower())


def _is_ceded(table: PublishedTable, own_names: set[str], parts: Collection[str]) -> bool:
    is_wanted = table.name in own_names and _LATER_TABLES.fullmatch(table.name)
    return bool(is_wanted) and not is_in_use(folder_of(table.model), parts)


def _name_faults(source: _Source, taken: dict[str, str], ceded: set[str]) -> Iterator[Fault]:
    schema, _, table = source.name.partition(".")
    twin = next((label for name, label in taken.items() if name.endswith(f".{table}")), None)
    reserved = {name.partition(".")[0] for name in model_names()} | {
        "raw",
        "published",
        "sqlmesh",
        "main",
        "work",
    }
    if not (_NAME.fullmatch(schema) and _NAME.fullmatch(table)):
        cause = f"{source.name!r} cannot name a model"
        remedy = "Use letters, digits and underscores: my_table.sql, or own.my_table in MODEL."
    elif schema in reserved:
        cause, remedy = f"the schema {schema} is bondloom's", f"Name it {OWN_SCHEMA}.{table}."
    elif twin or table in {each.name for each in warehouse_tables()} - ceded:
        cause, remedy = (
            f"{twin or 'bondloom'} publishes a table called {table} already",
            "Rename it.",
        )
    else:
        return
    yield Fault(source.label, cause, remedy)


def _tables_read(source: _Source) -> Iterator[exp.Table]:
    """The named tables, less the statement's own WITH clauses and what macros will fill in."""
    for statement in source.statements:
        if not isinstance(statement, dialect.Model):
            for table in statement.find_all(exp.Table):
                is_named = isinstance(table.this, exp.Identifier) and "start" in table.parts[0].meta
                if is_named and (table.db or table.name.lower() not in _local_names(table)):
                    yield table


def _local_names(node: exp.Expr) -> Iterator[str]:
    """The WITH clauses that a node can see. One sees those before it, and itself if recursive."""
    while parent := node.parent:
        if isinstance(parent, exp.With):
            seen = parent.expressions if parent.recursive else parent.expressions[: node.index]
            yield from (cte.alias.lower() for cte in seen)
        elif isinstance(parent, exp.Query) and not isinstance(node, exp.With):
            yield from (cte.alias.lower() for cte in parent.ctes)
        node = parent


def _model_faults(
    source: _Source, table: exp.Table, own: Collection[str], parts: Collection[str]
) -> Iterator[Fault]:
    name, line = f"{table.db}.{table.name}".lower(), table.parts[0].meta["line"]
    known = {*own, *(f"raw.{each}" for each in RAW_TABLES), *model_names()}
    if name not in known:
        remedy = f"{did_you_mean(name, known)}Name a published table or a model."
        yield Fault(source.label, f"no model is called {name}", remedy, line)
    elif name in model_names() and not is_in_use(folder_of(name), parts):
        remedy = "Add the rulebook or study that it belongs to."
        yield Fault(source.label, f"{name} is not built in this workspace", remedy, line)


def _alias(table: PublishedTable, parts: Collection[str], bond_columns: list[str]) -> str:
    """A model with the rows that the warehouse's table of that name will have."""
    columns = ", ".join(f'"{column.name}"' for column in table.columns)
    rows = f"SELECT {columns} FROM {table.model}"
    if not is_in_use(folder_of(table.model), parts):
        nulls = ", ".join(f'NULL::{column.type} AS "{column.name}"' for column in table.columns)
        rows = f"SELECT {nulls} WHERE FALSE"
    elif table.name == "bonds":
        # The hash makes it another model when the user's columns change, without naming them here.
        digest = hashlib.sha256(repr(bond_columns).encode()).hexdigest()
        rows = f"""SELECT * FROM staging.bonds JOIN raw.bond_extras USING (bond_id)
                   WHERE '{digest}' <> ''"""
    return f"MODEL (name published.{table.name}, kind EMBEDDED);\n{rows}"
