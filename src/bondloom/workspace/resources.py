"""The SQLMesh project that ships with the package: models, macros, audits and seeds."""

import csv
import hashlib
from functools import cache
from importlib.metadata import entry_points, version
from importlib.util import find_spec
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
PROJECT_FOLDERS = ("audits", "macros", "models", "python_models", "seeds")


def project_root() -> Path:
    """The folder inside an installed package, or else the top of the checkout."""
    installed = PACKAGE / "sqlmesh_project"
    return installed if installed.is_dir() else PACKAGE.parents[1]


@cache
def outside_studies() -> dict[str, str]:
    """The kinds of study that other installed packages add, each with its package's name."""
    return {point.name: point.module for point in entry_points(group="bondloom.studies")}


def model_roots() -> list[Path]:
    """The folders that have a models/ and a python_models/: ours, and each outside study's."""
    specs = map(find_spec, outside_studies().values())
    return [project_root(), *(Path(spec.origin).parent for spec in specs if spec and spec.origin)]


def read_seed(name: str) -> list[dict[str, str]]:
    with (project_root() / "seeds" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def code_hash() -> str:
    """Changes with anything but the inputs that can change a result."""
    digest = hashlib.sha256()
    for library in ("duckdb", "holidays", "sqlglot", "sqlmesh"):
        digest.update(version(library).encode())
    ours, *outside = model_roots()
    for folder in (PACKAGE, *(ours / name for name in PROJECT_FOLDERS), *outside):
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".sql", ".csv"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
