"""Reads the SQLMesh project's files: models, macros and audits. It imports SQLMesh."""

import runpy
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.audit import load_multiple_audits
from sqlmesh.core.audit.builtin import BUILT_IN_AUDITS
from sqlmesh.core.dialect import parse

from bondloom.pipeline.python_models import PythonModel
from bondloom.workspace.resources import project_root


@cache
def read_sql(path: Path) -> list[exp.Expr]:
    """The file's statements, which the caller must not change."""
    statements = parse(path.read_text(encoding="utf-8"), default_dialect="duckdb")
    return [each for each in statements if not isinstance(each, exp.Semicolon)]


@cache
def read_python(path: Path) -> PythonModel:
    declared: PythonModel = runpy.run_path(str(path))["MODEL"]
    return declared


@cache
def read_audits() -> dict[str, Any]:
    """Ours and SQLMesh's, by name."""
    paths = sorted(project_root().glob("audits/*.sql"))
    found = (load_multiple_audits(read_sql(path), path=path, dialect="duckdb") for path in paths)
    return BUILT_IN_AUDITS | {audit.name: audit for audits in found for audit in audits}


@contextmanager
def macros_in_force() -> Iterator[None]:
    """SQLMesh has one register of macros for the whole process, which is left as it was."""
    earlier, root = macro.get_registry(), project_root()
    _forget_macros()
    sys.path.insert(0, str(root))
    try:
        for path in sorted(root.glob("macros/[!_]*.py")):
            import_module(f"macros.{path.stem}")
        yield
    finally:
        sys.path.remove(str(root))
        macro.set_registry(earlier)
        _forget_macros()


def _forget_macros() -> None:
    for name in [name for name in sys.modules if name.partition(".")[0] == "macros"]:
        del sys.modules[name]
