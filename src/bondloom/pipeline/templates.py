"""The commented templates of a new workspace, made from the declarations."""

import json
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path

from pydantic import BaseModel

from bondloom.inputs.rulebook import Rulebook
from bondloom.inputs.schema import Column, Table
from bondloom.inputs.tables import TABLES
from bondloom.studies.registry import STUDY_KINDS
from bondloom.workspace import Workspace
from bondloom.workspace.settings import Acceptance, Settings
from bondloom.workspace.targets import Target

_MOST_CHOICES_LISTED = 10
_NAMED_SECTIONS: dict[str, tuple[str, type[BaseModel]]] = {
    "accept": ("known_jump", Acceptance),
    "exports": ("dashboards", Target),
}


def write_templates(workspace: Workspace) -> None:
    for table in TABLES:
        _write(workspace.inputs / f"{table.name}.csv", _table_template(table))
    heading = [
        "# The file's name, without .toml, is the id of the index or study.",
        "# Take the # off each line that you need. While every line has one, the file is ignored.",
    ]
    note = "# The workspace's settings. Take the # off each line that you need."
    _write(workspace.settings, [note, *_toml_template(Settings)])
    _write(workspace.indices / "example.toml", [*heading, *_toml_template(Rulebook)])
    for kind, settings in STUDY_KINDS.items():
        _write(workspace.studies / f"{kind}.toml", [*heading, *_toml_template(settings)])


def describe_values(column: Column) -> str:
    """What may go in a column, in words."""
    kind = column.kind
    is_short_list = 0 < len(kind.choices) <= _MOST_CHOICES_LISTED
    words = " or ".join(map(str, kind.choices)) if is_short_list else kind.name
    limits = f" {column.limits}" if column.limits else ""
    default = "" if column.default is None else f"; default {column.default}"
    return words + limits + default


def _write(path: Path, lines: Iterable[str]) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _table_template(table: Table) -> Iterator[str]:
    yield f"# {table.description}"
    yield "# Add rows under the header. Columns without a * can be left out, or added."
    for column in table.columns:
        star = "*" if column.required else ""
        yield f"# {column.name}{star}: {column.description} [{describe_values(column)}]"
    yield ",".join(column.name for column in table.columns if not column.is_for_comparison)


def _toml_template(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for attribute, field in model.model_fields.items():
        name = field.alias or attribute
        example = field.examples[0] if field.examples else field.default
        if isinstance(example, BaseModel):
            yield from ("", f"# [{prefix}{name}]")
            yield from _toml_template(type(example), f"{prefix}{name}.")
            continue
        yield ""
        yield f"## {field.description}{' Required.' if field.is_required() else ''}"
        if named := _NAMED_SECTIONS.get(prefix + name):
            yield f"# [{name}.{named[0]}]"
            yield from _toml_template(named[1], f"{name}.")
        elif isinstance(example, dict):
            yield f"# [{prefix}{name}]"
            yield from (f"# {_toml_line(key, value)}" for key, value in example.items())
        else:
            yield f"# {_toml_line(name, example)}"


def _toml_line(key: str, value: object) -> str:
    key = key if key.isidentifier() else json.dumps(key)
    if isinstance(value, dict):
        return f"{key} = {{ {', '.join(_toml_line(*item) for item in value.items())} }}"
    return f"{key} = {value if isinstance(value, date) else json.dumps(value)}"
