"""Reaches files through Spark's own file systems, so any URL that Spark can read will do."""

from pathlib import Path
from typing import Any


class Folder:
    def __init__(self, spark: Any, url: str) -> None:
        self._base, self._jvm = url, spark._jvm
        self._files = self._path("").getFileSystem(spark._jsc.hadoopConfiguration())

    def url(self, name: str) -> str:
        return f"{self._base}/{name}"

    def names(self, folder: str) -> list[str]:
        path = self._path(folder)
        entries = self._files.listStatus(path) if self._files.exists(path) else []
        return [entry.getPath().getName() for entry in entries]

    def delete(self, name: str) -> None:
        self._files.delete(self._path(name), True)

    def rename(self, name: str, new_name: str) -> None:
        if not self._files.rename(self._path(name), self._path(new_name)):
            raise OSError(f"{self.url(name)} could not be moved.")

    def read_text(self, name: str) -> str:
        stream = self._files.open(self._path(name))
        try:
            return bytes(stream.readAllBytes()).decode()
        finally:
            stream.close()

    def write_text(self, name: str, text: str) -> None:
        """The file appears whole, or not at all."""
        stream = self._files.create(self._path(f"{name}.new"), True)
        stream.write(bytearray(text.encode()))
        stream.close()
        self.rename(f"{name}.new", name)

    def move_in(self, file: Path, name: str) -> None:
        self._files.copyFromLocalFile(True, True, self._local(file), self._path(name))

    def move_out(self, name: str, folder: Path) -> None:
        self._files.copyToLocalFile(True, self._path(name), self._local(folder), True)

    def _path(self, name: str) -> Any:
        return self._jvm.org.apache.hadoop.fs.Path(self.url(name))

    def _local(self, path: Path) -> Any:
        return self._jvm.org.apache.hadoop.fs.Path(f"file:{path.as_posix()}")
