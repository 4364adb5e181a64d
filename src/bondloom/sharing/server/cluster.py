"""Runs an empty PostgreSQL in a temporary folder, for as long as a `with` block lasts."""

import hashlib
import locale
import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlencode

from bondloom.sharing.server import keeper
from bondloom.sharing.server.network import Address
from bondloom.sharing.server.programs import Account, find_packages
from bondloom.workspace.errors import BuildError

OWNER = "bondloom_owner"
_START_SECONDS = 120
_SETTINGS = """
listen_addresses = '{address.ip}'
port = {address.port}
unix_socket_directories = ''
timezone = 'UTC'
lock_timeout = '3s'
work_mem = '32MB'
maintenance_work_mem = '256MB'
log_min_error_statement = panic
# The data is a copy that is loaded afresh at each start, so it need not survive a power cut.
fsync = off
full_page_writes = off
wal_level = minimal
max_wal_senders = 0
log_checkpoints = off
checkpoint_warning = 0
"""


@dataclass(frozen=True)
class Cluster:
    """The owner's password is new at each start, and is kept only here."""

    address: Address
    folder: Path
    process: subprocess.Popen[bytes]
    password: str = field(repr=False)

    def owner_url(self, database: str) -> str:
        """It spells out what PG* variables, meant for some other server, might otherwise set."""
        parts = {
            **dict.fromkeys(("host", "hostaddr"), self.address.from_here),
            **dict.fromkeys(("sslmode", "gssencmode", "channel_binding"), "disable"),
            "port": self.address.port,
            "password": self.password,
            "options": "",
            "target_session_attrs": "any",
        }
        return f"postgresql://{OWNER}@/{database}?{urlencode(parts)}"

    def check_running(self) -> None:
        if self.process.poll() is not None:
            raise _failure("has stopped", self.folder)


def remove_leftovers(name: str) -> None:
    """Removes what remains of earlier clusters of this name, should their keepers have died."""
    for left in Account.choose().temporary_folder().glob(f"{_prefix(name)}*"):
        with suppress(FileNotFoundError):
            if sys.platform == "win32" or left.lstat().st_uid == os.geteuid():
                keeper.remove_server(left)


@contextmanager
def running_cluster(address: Address, name: str, rules: str) -> Iterator[Cluster]:
    """`rules` are lines of pg_hba.conf."""
    packages, account = find_packages(), Account.choose()
    folder = Path(tempfile.mkdtemp(prefix=_prefix(name), dir=account.temporary_folder()))
    watch = [sys.executable, "-P", keeper.__file__, str(folder)]
    with ExitStack() as stack:
        # This runs last, and makes sure, since an interrupted wait for the keeper is a short one.
        stack.callback(keeper.remove_server, folder)
        stack.enter_context(subprocess.Popen(watch, stdin=subprocess.PIPE, start_new_session=True))
        programs, password = account.programs(packages, folder), secrets.token_hex(32)
        _initialise(programs, folder, account, password)
        with (folder / "data" / "postgresql.conf").open("a", encoding="utf-8") as file:
            file.write(_SETTINGS.format(address=address))
        (folder / "data" / "pg_hba.conf").write_text(rules, encoding="utf-8")
        process = _start([programs / "postgres", "-D", folder / "data"], folder, account)
        _wait_until_ready(process, folder)
        yield Cluster(address, folder, process, password)
    process.wait()


def _prefix(name: str) -> str:
    return f"bondloom-serve-{hashlib.sha256(os.fsencode(name)).hexdigest()[:12]}-"


def _initialise(programs: Path, folder: Path, account: Account, password: str) -> None:
    data, secret = folder / "data", folder / "password"
    data.mkdir(0o700)
    secret.touch(0o600)
    secret.write_text(password)
    command: list[str | Path] = [
        programs / "initdb",
        *("-D", account.give(data), f"--pwfile={account.give(secret)}"),
        *(f"--username={OWNER}", "--auth=scram-sha-256", "--no-sync"),
        *("--encoding=UTF8", "--locale=C", f"--lc-ctype={_letters_locale()}"),
    ]
    status = _start(command, folder, account).wait()
    secret.unlink()
    if status:
        raise _failure("could not be set up", folder)


def _letters_locale() -> str:
    """One in which upper() and ILIKE know letters beyond ASCII, if the system has it."""
    before = locale.setlocale(locale.LC_CTYPE)
    for name in ("C.UTF-8", "en_US.UTF-8"):
        with suppress(locale.Error):
            locale.setlocale(locale.LC_CTYPE, name)
            locale.setlocale(locale.LC_CTYPE, before)
            return name
    return "C"


def _start(command: list[str | Path], folder: Path, account: Account) -> subprocess.Popen[bytes]:
    """In a session of its own, out of reach of Ctrl-C, and with none of our secrets."""
    needed = ("PATH", "LD_LIBRARY_PATH", "SYSTEMROOT", "COMSPEC")
    with (folder / "log").open("wb") as log:
        return subprocess.Popen(
            command,
            cwd=folder,
            env={name: os.environ[name] for name in needed if name in os.environ} | {"LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
            **account.process_options,
        )


def _wait_until_ready(process: subprocess.Popen[bytes], folder: Path) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(FileNotFoundError):
            if (folder / "data" / "postmaster.pid").read_bytes().split()[-1:] == [b"ready"]:
                return
        time.sleep(0.02)
    raise _failure("did not start", folder)


def _failure(what: str, folder: Path) -> BuildError:
    lines = []
    with suppress(OSError):
        lines = (folder / "log").read_text(errors="replace").splitlines()[-6:]
    return BuildError("\n".join([f"PostgreSQL {what}. Its log ends:", *lines]))
