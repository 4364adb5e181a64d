"""Rewrites the generated part of each reference page: python docs/make_reference.py"""

import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from pydantic import BaseModel

from bondloom.inputs.rulebook import Rulebook
from bondloom.inputs.tables import TABLES
from bondloom.pipeline.publish import warehouse_tables
from bondloom.pipeline.templates import describe_values
from bondloom.studies.registry import STUDY_KINDS
from bondloom.workspace.settings import Settings

sys.path.append(str(Path(__file__).parents[1]))
from docs import lineage

MARK = "<!-- Below here, make_reference.py writes this page from the declarations. -->"


def markdown_table(header: list[str], rows: Iterable[list[str]]) -> Iterator[str]:
    yield ""
    for row in (header, ["---"] * len(header), *rows):
        yield f"| {' | '.join(row)} |"


def inputs() -> Iterator[str]:
    for table in TABLES:
        yield from ("", f"## {table.name}", "", table.description)
        yield f"Key: {', '.join(table.key)}."
        rows = (
            [
                f"**{c.name}**" if c.required else c.name,
                describe_values(c),
                c.description,
                c.aliases,
            ]
            for c in table.columns
        )
        yield from markdown_table(["Column", "Values", "Meaning", "Other headings"], rows)


def key_rows(model: type[BaseModel], prefix: str = "") -> Iterator[list[str]]:
    for name, field in model.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from key_rows(type(field.default), f"{prefix}{name}.")
        elif field.is_required():
            yield [f"**{prefix}{name}**", "required", str(field.description)]
        else:
            default = "" if field.default in (None, [], {}) else f"`{json.dumps(field.default)}`"
            yield [prefix + name, default, str(field.description)]


def keys(model: type[BaseModel]) -> Iterator[str]:
    return markdown_table(["Key", "Default", "Meaning"], key_rows(model))


def sources(model: str) -> str:
    if model not in lineage.graph():
        return "The build writes it as it publishes."
    layer = lineage.graph()[model].layer
    return (
        f"From the inputs: {', '.join(lineage.inputs_of(model))} ([lineage](lineage.md#{layer}))."
    )


def diagrams() -> Iterator[str]:
    yield from ("", "## Overview", *lineage.overview())
    for layer in lineage.layers():
        yield from ("", f"## {layer}", *lineage.layer_diagram(layer))


def tables() -> Iterator[str]:
    for table in warehouse_tables():
        yield from ("", f"## {table.name}", "", table.description, "", sources(table.model))
        rows = (
            [f"**{c.name}**" if c.name in table.key else c.name, c.type, c.comment]
            for c in table.columns
        )
        yield from markdown_table(["Column", "Type", "Meaning"], rows)


def pages() -> dict[Path, str]:
    generated = {
        "reference/inputs.md": inputs(),
        "reference/rulebook.md": keys(Rulebook),
        "reference/settings.md": keys(Settings),
        "reference/tables.md": tables(),
        "reference/lineage.md": diagrams(),
    }
    for kind, settings in STUDY_KINDS.items():
        generated[f"method/{kind.replace('_', '-')}.md"] = keys(settings)
    texts = {}
    for name, lines in generated.items():
        path = Path(__file__).parent / name
        by_hand = path.read_text(encoding="utf-8").partition(MARK)[0]
        texts[path] = "\n".join([by_hand + MARK, *lines, ""])
    return texts


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
