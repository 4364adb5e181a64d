"""Gets the files that the user named onto the disk, and out of their zip archives."""

import http.client
import io
import urllib.request
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp
from urllib.parse import urlsplit

from bondloom import __version__
from bondloom.errors import Fault, InputError
from bondloom.inputs import limits

_TIMEOUT_SECONDS = 60


@dataclass(frozen=True)
class Download:
    """`path` ends in the suffix that its content calls for: .csv, .xlsx or .xml."""

    label: str
    path: Path


def fetch(name: str, folder: Path) -> list[Download]:
    parts = urlsplit(name) if "://" in name else None
    # A URL's password and query can be secrets, so messages leave them out.
    label = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}" if parts else name
    try:
        if parts:
            content = _download(name, label)
        else:
            limits.enforce(Path(name).stat().st_size, limits.OTHER_FILE_BYTES, "bytes", label)
            content = Path(name).read_bytes()
        return _unpack(content, label, folder)
    except (
        OSError,
        ValueError,
        RuntimeError,
        EOFError,
        zlib.error,
        zipfile.BadZipFile,
        http.client.HTTPException,
    ) as error:
        reason = getattr(error, "strerror", None) or error
        remedy = (
            "Check the address, or download the file and import that."
            if parts
            else "Check the path, and that the file is whole."
        )
        raise InputError(Fault(label, f"cannot be read ({reason})", remedy)) from error


def _download(url: str, label: str) -> bytes:
    if urlsplit(url).scheme not in ("http", "https") or "@" in urlsplit(url).netloc:
        raise ValueError("only http and https addresses with no password are fetched")
    request = urllib.request.Request(url, headers={"User-Agent": f"bondloom/{__version__}"})
    with urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS) as response:
        promised = int(response.headers.get("Content-Length", 0))
        limits.enforce(promised, limits.OTHER_FILE_BYTES, "bytes", label)
        content: bytes = response.read(limits.OTHER_FILE_BYTES + 1)
    limits.enforce(len(content), limits.OTHER_FILE_BYTES, "bytes", label)
    if len(content) < promised:
        raise ValueError(f"the server sent {len(content):,} of {promised:,} bytes")
    return content


def _unpack(content: bytes, label: str, folder: Path) -> list[Download]:
    if not content.startswith(b"PK"):
        return [_save(content, label, folder)]
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "[Content_Types].xml" in archive.namelist():
        return [_save(content, label, folder)]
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
    return [_save(archive.read(member), f"{label}/{member.filename}", folder) for member in members]


def _save(content: bytes, label: str, folder: Path) -> Download:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(Fault(label, "is an old Excel workbook", "Save it as .xlsx."))
    starts = {b"PK": ".xlsx", b"<": ".xml", b"\x1f\x8b": ".csv.gz"}
    opening = content[:1000].lstrip(b"\xef\xbb\xbf \r\n\t")
    suffix = next((suffix for start, suffix in starts.items() if opening.startswith(start)), ".csv")
    path = Path(mkdtemp(dir=folder), f"download{suffix}")
    path.write_bytes(content)
    return Download(label, path)
