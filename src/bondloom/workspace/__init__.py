"""A workspace folder: where everything in it lives, its format stamp and its build lock."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from bondloom.workspace.errors import BuildError, Fault, InputError

FORMAT_VERSION = 2


def is_visible(name: str) -> bool:
    """False for notes, dot files, and what editors and file managers leave. It is in lower case."""
    left_behind = ("~", ".md", "thumbs.db", "desktop.ini")
    return not (name.startswith((".", "~$")) or name.endswith(left_behind))


def visible_entries(folder: Path) -> list[Path]:
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in paths if is_visible(path.name.lower())]


def files_under(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return [file for entry in visible_entries(path) for file in files_under(entry)]


def refuse_newer_format(file: str, stamp: str) -> None:
    if stamp not in map(str, range(1, FORMAT_VERSION + 1)):
        cause = (
            f"the workspace has format {stamp!r}, and this bondloom reads up to {FORMAT_VERSION}"
        )
        raise InputError(Fault(file, cause, "Upgrade bondloom."))


def _usable_path(folder: Path) -> Path:
    if "?" in str(folder.resolve()).removeprefix("\\\\?\\"):
        cause = "has a ? in its path, and DuckDB cannot keep a database there"
        raise InputError(Fault(str(folder.resolve()), cause, "Rename that folder."))
    return folder.resolve()


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def open(cls, folder: Path) -> "Workspace":
        """An existing workspace in a format that this version understands."""
        workspace = cls(_usable_path(folder))
        if not (workspace.inputs.is_dir() or workspace.warehouse.is_file()):
            cause = "has no inputs folder" if folder.is_dir() else "is not a folder"
            remedy = "Check the path, or start a workspace with `bondloom init`."
            raise InputError(Fault(str(folder), cause, remedy))
        if stamp := workspace._stamped:
            refuse_newer_format(workspace.label(workspace._stamp_file), stamp)
        elif stamp := workspace._format_of_history:
            refuse_newer_format(workspace.history.name, stamp)
        return workspace

    @classmethod
    def create(cls, folder: Path) -> "Workspace":
        """A new workspace, in a folder where it overwrites nothing."""
        workspace = cls(_usable_path(folder))
        if folder.exists() and not folder.is_dir():
            raise InputError(Fault(str(folder), "is a file", "Name a new or empty folder."))
        folders = [workspace.inputs, workspace.indices, workspace.studies]
        if (
            workspace._has_published
            or workspace.settings.exists()
            or any(any(path.glob("*")) for path in folders)
        ):
            cause = "already holds a workspace, which was left as it is"
            raise InputError(Fault(str(folder), cause, "Name a new or empty folder."))
        for path in folders:
            path.mkdir(parents=True, exist_ok=True)
        workspace.stamp()
        return workspace

    @property
    def inputs(self) -> Path:
        return self.root / "inputs"

    @property
    def indices(self) -> Path:
        return self.root / "indices"

    @property
    def studies(self) -> Path:
        return self.root / "studies"

    @property
    def models(self) -> Path:
        return self.root / "models"

    @property
    def settings(self) -> Path:
        return self.root / "bondloom.toml"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def history(self) -> Path:
        """What each build published. The warehouse has a copy of it."""
        return self.root / "bondloom-history.duckdb"

    @property
    def private(self) -> Path:
        return self.root / ".bondloom"

    @property
    def work_database(self) -> Path:
        """The raw tables, and the models that the warehouse does not hold."""
        return self.private / "work.duckdb"

    @property
    def manifest(self) -> Path:
        """What the last build was made from."""
        return self.private / "manifest.json"

    @property
    def plan(self) -> Path:
        """The models as plain SQL."""
        return self.private / "plan.json"

    @property
    def store(self) -> Path:
        """The rows of every input file that has been read and found valid."""
        return self.private / "store.duckdb"

    @property
    def scratch(self) -> Path:
        """Emptied before and after each build."""
        return self.private / "scratch"

    @property
    def log(self) -> Path:
        return self.private / "logs" / "build.log"

    def label(self, path: Path) -> str:
        """A path as messages show it."""
        return path.relative_to(self.root).as_posix()

    def require_warehouse(self) -> None:
        if not self.warehouse.is_file():
            remedy = "Run `bondloom build` first."
            raise InputError(Fault(self.warehouse.name, "does not exist yet", remedy))

    @property
    def format(self) -> int:
        """Without a stamp, it may be as old as the first release."""
        return int(self._stamped or (1 if self._has_published else FORMAT_VERSION))

    def stamp(self, version: int | None = None) -> None:
        self.private.mkdir(exist_ok=True)
        if version or not self._stamped:
            unfinished = self._stamp_file.with_suffix(".new")
            unfinished.write_text(f"{version or self.format}\n")
            unfinished.replace(self._stamp_file)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keeps other builds out. The system frees the lock if this process dies."""
        from filelock import FileLock, Timeout

        self.stamp()
        lock = FileLock(self.private / "build.lock", timeout=0)
        try:
            lock.acquire()
        except Timeout:
            message = f"Another build or import is running in {self.root}. Retry when it ends."
            raise BuildError(message) from None
        try:
            yield
        finally:
            lock.release()

    @property
    def _stamp_file(self) -> Path:
        return self.private / "format_version"

    @property
    def _stamped(self) -> str:
        """Nothing if it is not even text. The history store records the format too."""
        if not self._stamp_file.exists():
            return ""
        stamp = self._stamp_file.read_bytes().strip().decode("latin-1")
        return stamp if stamp.isascii() and stamp.isprintable() else ""

    @property
    def _format_of_history(self) -> str:
        """It is all that a backup has to show. Nothing, if it cannot be read."""
        if not self.history.is_file():
            return ""
        import duckdb

        from bondloom.workspace.database import read_warehouse

        with suppress(duckdb.Error, OSError), read_warehouse(self.history) as connection:
            return "".join(str(version) for (version,) in connection.sql("FROM format").fetchall())
        return ""

    @property
    def _has_published(self) -> bool:
        return self.warehouse.exists() or self.history.exists()
