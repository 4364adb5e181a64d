"""SQLMesh cannot load a project from site-packages, so each workspace gets a copy."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from bondloom.resources import PROJECT_FOLDERS, code_hash, project_root

OWN_FOLDER = "models/own"


def install_project(project: Path, own_files: Mapping[str, bytes]) -> None:
    """`own_files` are the workspace's own models, by their paths under its models folder."""
    stamp = project / "code_hash"
    if not stamp.exists() or stamp.read_text() != code_hash():
        shutil.rmtree(project, ignore_errors=True)
        for name in PROJECT_FOLDERS:
            skipped = shutil.ignore_patterns("__pycache__")
            shutil.copytree(project_root() / name, project / name, ignore=skipped)
        stamp.write_text(code_hash())
    shutil.rmtree(project / OWN_FOLDER, ignore_errors=True)
    for name, content in own_files.items():
        path = project / OWN_FOLDER / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
