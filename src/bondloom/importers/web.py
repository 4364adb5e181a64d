"""Gets a file over HTTP, and tries again after a failure that may pass."""

import http.client
import ssl
import time
import urllib.request
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

from bondloom.workspace import limits
from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.version import __version__
from bondloom.workspace.words import Progress

TIMEOUT_SECONDS = 60
_PAUSES_SECONDS = (1, 3, 9)
_LONGEST_PAUSE_SECONDS = 60


def download(url: str, label: str, progress: Progress) -> tuple[bytes, bool]:
    """The content, and whether the server marked its end, without which a cut goes unseen.

    A failure that may pass is a BuildError, so that a scheduler runs the command again.
    """
    pauses = list(_PAUSES_SECONDS)
    while True:
        try:
            return _get(url, label)
        except (OSError, ValueError, http.client.HTTPException) as error:
            reason = getattr(error, "strerror", None) or error
            if not _may_pass(error):
                remedy = "Check the address, or download the file and import that."
                raise InputError(Fault(label, f"cannot be read ({reason})", remedy)) from error
            if not pauses:
                raise BuildError(
                    f"{label} could not be downloaded in {len(_PAUSES_SECONDS) + 1} tries "
                    f"({reason}). Nothing was imported. Try again later, or check the address."
                ) from error
            pause = max(pauses.pop(0), _pause_asked_for(error))
            progress(f"Trying again in {pause} s: {label} ({reason})")
            time.sleep(pause)


def _get(url: str, label: str) -> tuple[bytes, bool]:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or "@" in parts.netloc or not parts.hostname:
        raise ValueError("only http and https addresses with a host and no password are fetched")
    request = urllib.request.Request(url, headers={"User-Agent": f"bondloom/{__version__}"})
    with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as response:
        promised = int(response.headers.get("Content-Length", 0))
        limits.enforce(promised, limits.OTHER_FILE_BYTES, "bytes", label)
        content: bytes = response.read(limits.OTHER_FILE_BYTES + 1)
        is_chunked = response.headers.get("Transfer-Encoding", "").lower() == "chunked"
    limits.enforce(len(content), limits.OTHER_FILE_BYTES, "bytes", label)
    if len(content) < promised:
        raise ConnectionError(f"the server sent {len(content):,} of {promised:,} bytes")
    if not content:
        raise ConnectionError("the server sent nothing")
    return content, is_chunked or promised > 0


def _may_pass(error: object) -> bool:
    if isinstance(error, HTTPError):
        return error.code in (408, 425, 429) or (error.code >= 500 and error.code not in (501, 505))
    if isinstance(error, URLError):
        return _may_pass(error.reason)
    if isinstance(error, ssl.SSLCertVerificationError | http.client.InvalidURL):
        return False
    return isinstance(error, OSError | http.client.HTTPException)


def _pause_asked_for(error: Exception) -> int:
    asked = error.headers.get("Retry-After", "").strip() if isinstance(error, HTTPError) else ""
    return min(int(asked), _LONGEST_PAUSE_SECONDS) if asked.isdecimal() else 0
