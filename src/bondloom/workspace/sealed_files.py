"""Small JSON files that are written in one step, with a checksum, so that damage shows."""

import hashlib
import os
from pathlib import Path


def write_sealed(path: Path, content: bytes) -> None:
    unfinished = path.with_suffix(f".{os.getpid()}")
    try:
        unfinished.write_bytes(_sealed(content))
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def read_sealed(path: Path) -> bytes:
    """Nothing, unless the file is as it was written. It is for what can be made again."""
    try:
        whole = path.read_bytes()
    except OSError:
        return b""
    content = whole[len(_sealed(b"")) - 1 : -1]
    return content if whole == _sealed(content) else b""


def _sealed(content: bytes) -> bytes:
    return b'{"sha256": "%b", "content": %b}' % (
        hashlib.sha256(content).hexdigest().encode(),
        content,
    )
