"""What each model reads, as SQLMesh finds it, and diagrams of that."""

import re
import runpy
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlmesh import Context
from sqlmesh.core import constants
from sqlmesh.core.model import Model

from bondloom.inputs.tables import TABLES
from bondloom.studies.raw import raw_definitions

CHECKOUT = Path(__file__).resolve().parents[1]
Edge = tuple[str, str]

_NOT_TABLES = {
    "raw.bases": "rulebooks",
    "raw.calendars": "bonds",
    "raw.horizon": "prices",
    "raw.input_warnings": "checks on every file",
    "raw.thresholds": "bondloom.toml",
}
_BY_FIRST_COLUMN = {"bond_id": "bonds", "index_id": "rulebooks", "study_id": "study files"}
_STYLES = [
    "classDef input fill:#fdf1d6,stroke:#b98a1e,color:#000",
    "classDef layer fill:#eeeeee,stroke:#888888,color:#000",
    "classDef published fill:#d5efdc,stroke:#2d7d46,color:#000",
]


@dataclass(frozen=True)
class Node:
    layer: str
    is_published: bool
    inputs: frozenset[str]
    models: frozenset[str]


@cache
def graph() -> dict[str, Node]:
    """Every model, by name."""
    # Forking a process in which DuckDB has started threads can deadlock.
    constants.MAX_FORK_WORKERS = 1
    config = runpy.run_path(str(CHECKOUT / "config.py"))["config"]
    config.model_defaults.optimize_query = False
    with TemporaryDirectory() as config.cache_dir:
        context = Context(paths=CHECKOUT, config=config, load=False).load(update_schemas=False)
        nodes = {model.name: _node(model) for model in context.models.values()}
        context.close()
    return dict(sorted(nodes.items()))


def _node(model: Model) -> Node:
    read = {name.replace('"', "").partition(".")[2] for name in model.depends_on}
    raw = {name for name in read if name.startswith("raw.")}
    # The studies share a schema, and each is a layer, named for its folder.
    folders = Path(str(model._path)).relative_to(CHECKOUT).parts[1:-1]
    study = next((folder for folder in folders if folder != "studies"), "studies")
    return Node(
        layer=study if model.schema_name == "studies" else model.schema_name,
        is_published="published" in model.tags,
        inputs=frozenset(map(_input_of, raw)),
        models=frozenset(read - raw - {model.name}),
    )


def _input_of(raw_table: str) -> str:
    """A raw table is an input table, or its first column tells what it is made from."""
    name = raw_table.removeprefix("raw.")
    if name in (table.name for table in TABLES):
        return name
    first = re.search(rf"{re.escape(raw_table)} \(\s*(\w+)", " ".join(raw_definitions()))
    return _NOT_TABLES.get(raw_table) or _BY_FIRST_COLUMN.get(first[1] if first else "", name)


@cache
def _lineage(model: str) -> frozenset[str]:
    return frozenset([model]).union(*map(_lineage, graph()[model].models))


def inputs_of(model: str) -> list[str]:
    """The inputs that it reads, itself or through other models."""
    return sorted({name for source in _lineage(model) for name in graph()[source].inputs})


def layers() -> dict[str, list[str]]:
    """Each layer's models. The layers that draw on the fewest others come first."""
    found: dict[str, list[str]] = {}
    for name, node in graph().items():
        found.setdefault(node.layer, []).append(name)

    def reach(layer: str) -> tuple[int, str]:
        return len({graph()[m].layer for name in found[layer] for m in _lineage(name)}), layer

    return {layer: found[layer] for layer in sorted(found, key=reach)}


def overview() -> Iterator[str]:
    """Inputs, and layers with what they publish. Inputs to the same layers share a box."""
    edges = {(graph()[m].layer, node.layer) for node in graph().values() for m in node.models}
    edges |= {(f"input {name}", node.layer) for node in graph().values() for name in node.inputs}
    edges = _needed(edges)
    alike: dict[frozenset[str], list[str]] = {}
    for source in sorted({source for source, _ in edges if source.startswith("input ")}):
        targets = frozenset(target for start, target in edges if start == source)
        alike.setdefault(targets, []).append(source)
    boxes = {
        names[0]: _box([name.removeprefix("input ") for name in names], "input")
        for names in alike.values()
    }
    for layer, names in layers().items():
        published = [_table(name) for name in names if graph()[name].is_published]
        boxes[layer] = _box([f"<b>{layer}</b>", *published], "published" if published else "layer")
    return _diagram("LR", boxes, edges)


def layer_diagram(layer: str) -> Iterator[str]:
    """A layer's models, with each other layer that they read as one box."""
    boxes, edges = {}, set()
    for name in layers()[layer]:
        node = graph()[name]
        boxes[name] = _box([_table(name)], "published" if node.is_published else None)
        for source in sorted(node.inputs):
            boxes[f"input {source}"] = _box([source], "input")
            edges.add((f"input {source}", name))
        for source in sorted(node.models):
            if (other := graph()[source].layer) != layer:
                boxes[source := other] = _box([other], "layer")
            edges.add((source, name))
    is_wide = len(boxes) - len(layers()[layer]) > 8
    return _diagram("LR" if is_wide else "TD", boxes, _needed(edges))


def _needed(edges: set[Edge]) -> set[Edge]:
    """Without the arrows that a longer path implies. Layers that read each other imply none."""
    mutual = {(a, b) for a, b in edges if (b, a) in edges}
    kept = edges - mutual
    for edge in sorted(kept):
        reached, others = {edge[0]}, kept - {edge}
        while more := {end for start, end in others if start in reached} - reached:
            reached |= more
        if edge[1] in reached:
            kept = others
    return kept | {(a, b) for a, b in mutual if a != b}


def _table(model: str) -> str:
    return model.partition(".")[2]


def _box(lines: list[str], style: str | None) -> str:
    label = '"' + "<br>".join(lines) + '"'
    shape = (
        f"[[{label}]]" if style == "layer" else f"({label})" if style == "input" else f"[{label}]"
    )
    return f"{shape}:::{style}" if style else shape


def _diagram(direction: str, boxes: dict[str, str], edges: set[Edge]) -> Iterator[str]:
    ids = {name: re.sub(r"\W", "_", name) for name in boxes}
    yield from ("", "```mermaid", f"flowchart {direction}")
    yield from (f"  {ids[name]}{box}" for name, box in boxes.items())
    yield from (f"  {ids[a]} --> {ids[b]}" for a, b in sorted(edges) if a in ids)
    yield from (f"  {style}" for style in _STYLES)
    yield "```"
