"""The SQLMesh project that ships with the package: models, macros, audits and seeds."""

import csv
import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

PACKAGE = Path(__file__).parent
PROJECT_FOLDERS = ("audits", "macros", "models", "python_models", "seeds")


def project_root() -> Path:
    """The folder inside an installed package, or else the top of the checkout."""
    installed = PACKAGE / "sqlmesh_project"
    return installed if installed.is_dir() else PACKAGE.parents[1]


def read_seed(name: str) -> list[dict[str, str]]:
    with (project_root() / "seeds" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def code_hash() -> str:
    """Changes with anything but the inputs that can change a result."""
    digest = hashlib.sha256()
    for library in ("duckdb", "holidays", "sqlglot", "sqlmesh"):
        digest.update(version(library).encode())
    for folder in (PACKAGE, *(project_root() / name for name in PROJECT_FOLDERS)):
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".sql", ".csv"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
