"""Replaces an import's files, so that no kill or full disk leaves half of one."""

from contextlib import suppress
from pathlib import Path

from bondloom.sharing.staging import move_into_place
from bondloom.workspace.errors import BuildError

_UNFINISHED = ".{}.new"


def save(contents: dict[Path, bytes]) -> None:
    """Writes them all, under names that builds pass over, and then moves them in their order."""
    moves = {path.with_name(_UNFINISHED.format(path.name)): path for path in contents}
    try:
        for unfinished, path in moves.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            unfinished.write_bytes(contents[path])
        move_into_place(moves)
    except OSError as error:
        raise BuildError(
            f"The import could not be saved ({error}). Every input file is whole. "
            "Put that right, and import again."
        ) from error
    finally:
        for unfinished in moves:
            with suppress(OSError):
                unfinished.unlink()


def remove_unfinished(folder: Path, pattern: str) -> None:
    """Frees the room that a killed import took. Call it with the workspace locked."""
    for path in folder.glob(_UNFINISHED.format(pattern)):
        path.unlink()
