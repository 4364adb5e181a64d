"""What users can rely on, read from the code and from a build.

Each kind is a dict from a thing's name to its traits. A name is its owner's and one word more.
"""

import ast
import inspect
import json
import re
from typing import get_type_hints

from pydantic import TypeAdapter
from typer.main import get_command

import bondloom
from bondloom.cli import app
from bondloom.importers.run import SOURCES
from bondloom.inputs.rulebook import Rulebook
from bondloom.inputs.tables import TABLES
from bondloom.studies.registry import STUDY_KINDS
from bondloom.workspace.resources import read_seed
from bondloom.workspace.settings import Settings
from support.processes import command
from support.workspaces import CHECKOUT, RULEBOOK, bond, flat_prices, query, write


def traits(**given):
    """Without those that say nothing. Only a default can be false and still say something."""
    return {
        name: value
        for name, value in given.items()
        if value is not None and (name == "default" or (value is not False and value != []))
    }


def _forms(schema, definitions, prefix=""):
    """Each form that a value of a JSON schema can take, with its type in words."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    if "anyOf" in schema:
        for form in schema["anyOf"]:
            yield from _forms(form, definitions, prefix)
    elif "items" in schema:
        yield from _forms(schema["items"], definitions, f"{prefix}list of ")
    elif schema.get("type") != "null":
        yield prefix + schema.get("format", schema.get("type", "any")), schema


def _values(name, schema, definitions=None, **own):
    """A value of a JSON schema, and every key under it."""
    definitions = definitions or schema.get("$defs")
    forms = list(_forms(schema, definitions))
    merged = {key: value for _, form in forms for key, value in form.items()}
    found = {
        "takes": [words for words, _ in forms],
        "default": None if "properties" in merged else schema.get("default"),
        "choices": [merged["const"]] if "const" in merged else merged.get("enum"),
        "low": merged.get("minimum", merged.get("exclusiveMinimum")),
        "high": merged.get("maximum", merged.get("exclusiveMaximum")),
    }
    yield name, traits(**found) | traits(**own)
    for key, inner in merged.get("properties", {}).items():
        required = key in merged.get("required", ())
        yield from _values(f"{name} {key}", inner, definitions, required=required)
    if isinstance(entry := merged.get("additionalProperties"), dict):
        yield from _values(f"{name} NAME", entry, definitions)


def commands(name="bondloom", group=None):
    group = group or get_command(app)
    yield name, {}
    hints, position = get_type_hints(group.callback), 0
    for parameter in group.params:
        own = {"required": parameter.required, "default": parameter.default}
        own |= {"low": getattr(parameter, "min", None), "high": getattr(parameter, "max", None)}
        words = [*parameter.opts, *parameter.secondary_opts]
        if parameter.param_type_name == "argument":
            words, position = [parameter.metavar or parameter.name.upper()], position + 1
            own["position"] = position
        if (name, parameter.name) == ("bondloom import", "source"):
            own["choices"] = list(SOURCES)
        for word in words:
            schema = TypeAdapter(hints[parameter.name]).json_schema()
            yield from _values(f"{name} {word}", schema, **own)
    for word, inner in getattr(group, "commands", {}).items():
        yield from commands(f"{name} {word}", inner)


def _arguments(name, parameters):
    for position, each in enumerate(parameters, start=1):
        is_starred = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        found = traits(
            position=position if each.kind <= each.VAR_POSITIONAL else None,
            passed=None if each.kind == each.POSITIONAL_OR_KEYWORD else each.kind.description,
            required=each.default is each.empty and not is_starred,
            default=None if each.default is each.empty else each.default,
        )
        yield f"{name} {each.name}", found


def python_names():
    for name in bondloom.__all__:
        thing = getattr(bondloom, name)
        is_error = inspect.isclass(thing) and issubclass(thing, Exception)
        bases = [base.__name__ for base in thing.__mro__[1:-2]] if is_error else []
        fields = vars(thing()) if is_error else getattr(thing, "__dataclass_fields__", ())
        yield name, traits(bases=bases, fields=list(fields))
        if inspect.isfunction(thing) or inspect.isfunction(thing.__init__):
            yield from _arguments(name, inspect.signature(thing).parameters.values())


def inputs():
    for table in TABLES:
        one_of = [" and ".join(group) for group in table.one_of]
        own_columns = table.keeps_other_columns
        yield table.name, traits(key=list(table.key), one_of=one_of, own_columns=own_columns)
        for column in table.columns:
            found = traits(
                type=column.kind.sql_type,
                values=column.kind.name,
                required=column.required,
                filled=column.required and not column.may_be_empty,
                default=column.default,
                low=column.limits and column.limits.low,
                high=column.limits and column.limits.high,
                aliases=[alias.strip() for alias in column.aliases.split(",") if alias],
            )
            yield f"{table.name} {column.name}", found


def input_values():
    for kind in dict.fromkeys(column.kind for table in TABLES for column in table.columns):
        yield kind.name, traits(choices=list(dict.fromkeys(kind.choices)))
    for row in read_seed("spellings"):
        yield f"{row['kind']} spelled {row['spelling']}", {"means": row["value"]}


def settings():
    return _values("bondloom.toml", Settings.model_json_schema())


def rulebook():
    return _values("rulebook", Rulebook.model_json_schema())


def studies():
    for kind, model in STUDY_KINDS.items():
        yield from _values(kind, model.model_json_schema())


def _offered(pattern):
    manual = (CHECKOUT / "docs/how-to/own-models.md").read_text(encoding="utf-8")
    return re.findall(pattern, manual.partition("## Macros and audits")[2])


def _sources(pattern):
    return [path.read_text(encoding="utf-8") for path in sorted(CHECKOUT.glob(pattern))]


def macros():
    """From their source, as importing them would register them with SQLMesh."""
    offered = _offered(r"`@(\w+)\(")
    for node in (node for text in _sources("macros/*.py") for node in ast.parse(text).body):
        if isinstance(node, ast.FunctionDef) and node.name in offered and node.decorator_list:
            for argument in ast.walk(node.args):
                argument.annotation = None
            signature = inspect.signature(eval(f"lambda {ast.unparse(node.args)}: None"))
            _evaluator, *parameters = signature.parameters.values()
            yield f"@{node.name}", {}
            yield from _arguments(f"@{node.name}", parameters)


def audits():
    offered = _offered(r"\| `(\w+)\(")
    pattern = r"AUDIT \(\s*name (\w+)([^;]*);([^;]*)"
    for name, header, body in re.findall(pattern, ";".join(_sources("audits/*.sql"))):
        if name in offered:
            yield name, {}
            for argument in sorted(set(re.findall(r"@(?!this_model)(\w+)\b(?!\()", body))):
                yield f"{name} {argument}", traits(required=f"{argument} :=" not in header)


def declared():
    """The kinds that need no build."""
    kinds = (commands, python_names, inputs, input_values, settings, rulebook, studies)
    return {kind.__name__: dict(kind()) for kind in (*kinds, macros, audits)}


def tables(root):
    keys = query(root, "FROM table_keys ORDER BY position").groupby("table_name")["column_name"]
    keys = keys.agg(list)
    columns = query(
        root,
        """SELECT table_name, column_name, data_type FROM information_schema.columns
           WHERE table_schema = 'main' ORDER BY table_name, ordinal_position""",
    )
    for table, rows in columns.groupby("table_name"):
        yield table, traits(key=keys.get(table))
        for _, column, sql_type in rows.itertuples(index=False):
            yield f"{table} {column}", {"type": sql_type}


def _keys(name, value):
    yield name, {}
    for entry in value if isinstance(value, list) else [value]:
        for key, inner in entry.items() if isinstance(entry, dict) else ():
            yield from _keys(f"{name} {key}", inner)


def observed(root):
    """The kinds that only a build shows. It makes a workspace at `root`, with one warning."""
    prices = [*flat_prices(["A"], last="2024-03-27"), *flat_prices(["A"], "2024-03-28", price=80)]
    target = '[exports.files]\nto = "parquet"\ntables = ["bonds"]'
    write(root, {"a": RULEBOOK}, settings=target, bonds=[bond()], prices=prices)
    keys = {}
    for status, word, *arguments in (
        ("valid", "check"),
        ("built", "build"),
        ("unchanged", "build"),
        ("exported", "export"),
        ("explained", "explain", "a", "A"),
        ("bad_input", "explain", "a", "unknown"),
    ):
        done = command(word, root, *arguments, "--json")
        printed = json.loads(done.stdout)
        assert printed["status"] == status, f"{word}: {done.stdout}{done.stderr}"
        keys |= _keys(f"{word}:{status}", printed)
    return {"json_keys": keys, "tables": dict(tables(root))}
