"""Where each page lives. An id always gets the same file, whatever other ids there are."""

import hashlib
import re
import unicodedata

HOME = "index.html"
QUALITY = "quality.html"

_PLAIN = re.compile(r"[a-z0-9][a-z0-9_-]{0,59}")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def index_path(index_id: str) -> str:
    return f"indices/{_file_name(index_id)}"


def study_path(study_id: str) -> str:
    return f"studies/{_file_name(study_id)}"


def slug(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9_]+", "-", letters)[:60].strip("-")


def _file_name(name: str) -> str:
    """Lower-case ASCII, so that no disk takes two for one. Only a hashed name has two dots."""
    if _PLAIN.fullmatch(name) and not _WINDOWS_DEVICE.fullmatch(name):
        return f"{name}.html"
    stem = slug(name)
    stem = "page" if not stem or _WINDOWS_DEVICE.fullmatch(stem) else stem
    return f"{stem}.{hashlib.sha256(name.encode()).hexdigest()[:12]}.html"
