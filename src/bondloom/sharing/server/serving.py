"""Serves a workspace, and loads each build that is published, until it is told to stop."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from filelock import FileLock, Timeout

from bondloom.sharing.outcome import Exported, export_lines
from bondloom.sharing.postgres.connection import TableInUseError, connected
from bondloom.sharing.postgres.load import load
from bondloom.sharing.refresh import file_stamp
from bondloom.sharing.server import access
from bondloom.sharing.server.cluster import Cluster, remove_leftovers, running_cluster
from bondloom.sharing.server.directions import directions
from bondloom.sharing.server.network import Address
from bondloom.sharing.source import Selection, open_source
from bondloom.workspace import Workspace
from bondloom.workspace.errors import BuildError, InputError
from bondloom.workspace.words import Progress

_LOOK_SECONDS = 0.5
_LONGEST_RETRY_SECONDS = 300


def serve(
    workspace: Workspace,
    host: str,
    port: int,
    selection: Selection,
    ready: Callable[[dict[str, Any]], None],
    report: Progress,
) -> None:
    """`ready` gets what a client needs, once the tables are there. Returns at Ctrl-C or SIGTERM."""
    with _until_stopped(), _only_server(workspace):
        remove_leftovers(str(workspace.root))
        address, password = Address.free(host, port), access.reader_password(workspace)
        # A wrong table name is refused before the wait for a server.
        with open_source(workspace, selection):
            report("Starting PostgreSQL and loading the tables.")
        if not address.is_loopback:
            report("Other machines can connect, and the data crosses the network unencrypted.")
        with running_cluster(address, str(workspace.root), access.RULES) as cluster:
            access.create_database(cluster)
            loaded = _load(workspace, selection, cluster, report)
            with connected(cluster.owner_url(access.DATABASE)) as postgres:
                access.admit_reader(postgres, password)
            ready(directions(address, password))
            _follow(workspace, selection, cluster, report, loaded)


def _follow(
    workspace: Workspace, selection: Selection, cluster: Cluster, report: Progress, loaded: object
) -> None:
    tried, delay, retry_at = loaded, _LOOK_SECONDS, 0.0
    while not _is_stopping():
        time.sleep(_LOOK_SECONDS)
        cluster.check_running()
        stamp = file_stamp(workspace.warehouse)
        if stamp == loaded or (stamp == tried and time.monotonic() < retry_at):
            continue
        try:
            loaded, delay = _load(workspace, selection, cluster, report), _LOOK_SECONDS
        except Exception as error:
            if _is_stopping():
                raise
            kind = "" if isinstance(error, BuildError | InputError) else f"{type(error).__name__}: "
            report(f"Still serving the older tables, and will try again. {kind}{error}")
            tried, delay = stamp, min(2 * delay, _LONGEST_RETRY_SECONDS)
            retry_at = time.monotonic() + delay
            if isinstance(error, TableInUseError):
                with connected(cluster.owner_url(access.DATABASE)) as postgres:
                    access.end_idle_readers(postgres)


def _load(workspace: Workspace, selection: Selection, cluster: Cluster, report: Progress) -> object:
    """Gives the warehouse's stamp from before it was read, so that no later build is missed."""
    stamp = file_stamp(workspace.warehouse)
    with (
        open_source(workspace, selection) as source,
        connected(cluster.owner_url(access.DATABASE)) as postgres,
    ):
        done = Exported("the server", source.build_id, source.rows)
        load(source, postgres, None, None, done, lambda _: None)
    for line in export_lines([done]):
        report(line)
    return stamp


@contextmanager
def _only_server(workspace: Workspace) -> Iterator[None]:
    """This is not the builds' lock, so serving never holds one up."""
    workspace.stamp()
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(workspace.private / "serve.lock", timeout=0))
        except Timeout:
            message = f"{workspace.root} is being served already. Use that server, or stop it."
            raise BuildError(message) from None
        yield


@contextmanager
def _until_stopped() -> Iterator[None]:
    before = {n: signal.signal(n, _interrupt) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    except BaseException:
        if not _is_stopping():
            raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _interrupt(*_: object) -> None:
    """Later signals are ignored, so that they cannot cut the clearing up short."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _is_stopping() -> bool:
    """The error in hand cannot tell: DuckDB and Arrow turn an interruption into their own."""
    return signal.getsignal(signal.SIGTERM) == signal.SIG_IGN
