"""What was mended in a workspace. It is kept until a build has ended well, and can say so."""

import logging
from datetime import UTC, datetime
from pathlib import Path

from bondloom.workspace import Workspace

log = logging.getLogger(__name__)


def give_notice(workspace: Workspace, words: str) -> None:
    log.warning("%s", words)
    with _path(workspace).open("a", encoding="utf-8") as file:
        file.write(f"{' '.join(words.split())}\n")


def take_notices(workspace: Workspace) -> list[str]:
    if not _path(workspace).exists():
        return []
    lines = _path(workspace).read_text(encoding="utf-8", errors="replace").splitlines()
    _path(workspace).unlink()
    return list(dict.fromkeys(lines))


def set_aside(workspace: Workspace, path: Path, why: str) -> None:
    """Moves a file to where nothing reads it or deletes it."""
    place = workspace.private / "set-aside" / f"{datetime.now(UTC):%Y%m%dT%H%M%S.%f}" / path.name
    place.parent.mkdir(parents=True)
    give_notice(workspace, f"{path.name} {why}. It was moved to {workspace.label(place)}.")
    path.replace(place)


def _path(workspace: Workspace) -> Path:
    return workspace.private / "notices.txt"
