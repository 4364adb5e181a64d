"""Gets the files that the user named onto the disk, and out of their zip archives."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp
from urllib.parse import urlsplit

from bondloom.importers import web
from bondloom.workspace import limits
from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.words import Progress

# The DMO's reports end with this, and no line break.
_PAGE_FOOTER = re.compile(r"Page -?\d+ of \d+")
_WEB_PAGE = re.compile(rb"(<[?!][^>]*>\s*)*<(!doctype html|html|head|body)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Download:
    """`path` ends in the suffix that its content calls for: .csv, .xlsx, .xls or .xml.

    It `is_whole` if a server's length or an archive's checksum shows that.
    """

    label: str
    path: Path
    is_whole: bool

    def unfinished_line(self) -> str | None:
        """A text file's last line, if nothing shows that it is whole."""
        if self.is_whole or self.path.suffix != ".csv":
            return None
        # Without its zeros, UTF-16 has the same line breaks as any other text.
        ending = self.path.read_bytes()[-100_000:].replace(b"\0", b"").decode(errors="replace")
        line = re.split(r"[\r\n]", ending)[-1].strip(" \t\x1a")
        # A closed quote, or empty cells, show that the last figure is whole.
        is_closed = line.endswith(",,") or (line.endswith('"') and line.count('"') % 2 == 0)
        return line if line and not is_closed and not _PAGE_FOOTER.match(line) else None


@contextmanager
def fetched(name: str, folder: Path, progress: Progress) -> Iterator[list[Download]]:
    """Faults in a download that may have been cut become a BuildError, as a retry can mend them."""
    label, is_whole = _label(name), False
    if is_url := "://" in name:
        content, is_whole = web.download(name, label, progress)
    else:
        with _as_fault(label):
            limits.enforce(Path(name).stat().st_size, limits.OTHER_FILE_BYTES, "bytes", label)
            content = Path(name).read_bytes()
    try:
        with _as_fault(label):
            files = _unpack(content, label)
        is_whole = is_whole or content.startswith(b"PK")
        yield [Download(inner, _save(data, inner, folder), is_whole) for data, inner in files]
    except InputError as error:
        if is_whole or not is_url or content.endswith((b"\n", b"\r")):
            raise
        raise BuildError(
            f"{error.faults[0]}\nThe server gave no length, so the download may have been cut. "
            "Nothing was imported. Try again."
        ) from error


def _label(name: str) -> str:
    """A URL's password and query can be secrets, so messages leave them out."""
    if "://" not in name:
        return name
    with _as_fault("the address"):
        parts = urlsplit(name)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


@contextmanager
def _as_fault(label: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, RuntimeError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        reason = getattr(error, "strerror", None) or error
        remedy = "Check the path, and that the file is whole."
        raise InputError(Fault(label, f"cannot be read ({reason})", remedy)) from error


def _unpack(content: bytes, label: str) -> list[tuple[bytes, str]]:
    if not content.startswith(b"PK"):
        return [(content, label)]
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "[Content_Types].xml" in archive.namelist():
        return [(content, label)]
    # The World Bank's archives hold notes on countries and indicators beside the data.
    members = [
        member
        for member in archive.infolist()
        if not (member.is_dir() or member.filename.startswith(("Metadata_", "__MACOSX")))
    ]
    size, limit = sum(member.file_size for member in members), limits.unpacked_bytes(len(content))
    limits.enforce(size, limit, "bytes when unpacked, for a file of its size", label)
    if not members:
        raise ValueError("the archive is empty")
    return [(archive.read(member), f"{label}/{member.filename}") for member in members]


def _save(content: bytes, label: str, folder: Path) -> Path:
    starts = {b"PK": ".xlsx", b"\xd0\xcf\x11\xe0": ".xls", b"<": ".xml", b"\x1f\x8b": ".csv.gz"}
    opening = content[:1000].lstrip(b"\xef\xbb\xbf \r\n\t")
    if not content.strip(b"\xef\xbb\xbf \r\n\t"):
        raise InputError(Fault(label, "is empty", "Download it again."))
    if _WEB_PAGE.match(opening):
        cause = "is a web page, such as an error or a request to log in, and not the data"
        raise InputError(Fault(label, cause, "Download the file in a browser, and import that."))
    suffix = next((suffix for start, suffix in starts.items() if opening.startswith(start)), ".csv")
    path = Path(mkdtemp(dir=folder), f"download{suffix}")
    path.write_bytes(content)
    return path
