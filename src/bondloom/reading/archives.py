"""The files in a .zip. They are read in memory, one at a time, so nothing is ever written."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from bondloom.reading.names import backup_mark, natural_order
from bondloom.workspace import is_visible, limits
from bondloom.workspace.errors import Fault, InputError

_PACKED = (".zip", ".gz")
_NOTES = ("readme", "licence", "license", "disclaimer")
_WHEN_UNPACKED = "bytes when unpacked, for a file of its size"


def members(
    path: Path, label: str, suffixes: tuple[str, ...], unread: list[Fault]
) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file with one of the `suffixes`. The others go in `unread`."""
    limit = limits.unpacked_bytes(path.stat().st_size)
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            limits.enforce(len(entries), limits.ARCHIVE_FILES, "files in an archive", label)
            # zipfile gives no more of a file than the size that the archive states.
            unpacked = sum(entry.file_size for entry in entries)
            limits.enforce(unpacked, limit, _WHEN_UNPACKED, label)
            wanted = [entry for entry in entries if _is_wanted(entry, label, suffixes, unread)]
            if not wanted:
                remedy = "Unpack it, and save its table as .csv, .xlsx or .parquet."
                raise InputError(Fault(label, "holds no file that can be read", remedy))
            for entry in sorted(wanted, key=lambda entry: natural_order(entry.filename)):
                with archive.open(entry) as file:
                    content = file.read(entry.file_size + 1)
                if content.startswith(b"PK\3\4"):
                    inner = zipfile.ZipFile(io.BytesIO(content)).infolist()
                    unpacked += sum(part.file_size for part in inner)
                    limits.enforce(unpacked, limit, _WHEN_UNPACKED, label)
                yield entry.filename, content
    except (zipfile.BadZipFile, RuntimeError, ValueError) as error:
        remedy = "Fetch it again, or unpack it yourself. It must have no password."
        raise InputError(Fault(label, f"is not a readable archive ({error})", remedy)) from error


def _is_wanted(
    entry: zipfile.ZipInfo, label: str, suffixes: tuple[str, ...], unread: list[Fault]
) -> bool:
    name, place = PurePosixPath(entry.filename).name.lower(), f"{label}/{entry.filename}"
    if entry.is_dir() or not is_visible(name):
        return False
    if name.endswith(_PACKED):
        raise InputError(Fault(place, "is an archive within an archive", "Unpack the outer one."))
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        remedy = "Unpack it yourself, or zip it again in the usual way."
        raise InputError(Fault(place, "is packed by another method than deflate", remedy))
    if mark := backup_mark(entry.filename):
        cause = f"has {mark!r} in its name, so it was taken for a backup and not read"
    elif not name.endswith(suffixes) or name.startswith(_NOTES):
        cause = "is not a table's file, so it was not read"
    else:
        return True
    unread.append(Fault(place, cause, "If it has rows of this table, save it as a .csv."))
    return False
