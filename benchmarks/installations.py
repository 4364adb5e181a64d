"""The two installations that are compared: the checkout, and the release from its commit."""

import os
import shutil
import subprocess
import sys
import venv
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import Cost, measure

ROOT = Path(__file__).resolve().parents[1]
RELEASE_COMMIT = "adea0ba"


@dataclass(frozen=True)
class Installation:
    """It runs in `folder`, which holds its caches, so that it can import nothing of the other's."""

    name: str
    python: Path
    folder: Path
    source: Path | None = None

    def measure(self, *arguments: str | Path, cap_bytes: int | None = None) -> Cost:
        return measure(
            *arguments,
            python=self.python,
            environment=self._environment,
            folder=self.folder,
            cap_bytes=cap_bytes,
        )

    def run(self, *arguments: str | Path) -> str:
        command = [self.python, *arguments]
        return subprocess.check_output(command, env=self._environment, cwd=self.folder, text=True)

    def empty_caches(self) -> None:
        """Of the compiled kernel and of the rendered plan."""
        shutil.rmtree(self.folder / "caches", ignore_errors=True)

    @property
    def _environment(self) -> dict[str, str]:
        names = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
            names[name] = str(self.folder / "caches" / name.lower())
        return names | ({"PYTHONPATH": str(self.source)} if self.source else {})


def prepare_checkout(folder: Path) -> Installation:
    """Its bytecode is compiled, as pip does for the release."""
    folder.mkdir()
    checkout = Installation("checkout", Path(sys.executable), folder, ROOT / "src")
    checkout.run("-m", "compileall", "-q", *(ROOT / n for n in ("src", "macros", "python_models")))
    return checkout


def prepare_release(folder: Path, python: Path | None) -> Installation:
    folder.mkdir()
    own = folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    release = Installation("release", python.absolute() if python else own, folder)
    if not python:
        print(f"Installing the release from {RELEASE_COMMIT}", flush=True)
        archive, source = folder / "source.tar", folder / "source"
        subprocess.run(["git", "archive", "-o", archive, RELEASE_COMMIT], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, source)
        venv.create(folder / "venv", with_pip=True, symlinks=os.name != "nt")
        release.run("-m", "pip", "install", "-q", "-c", source / "requirements.lock", source)
    found = release.run("-c", "import bondloom; print(bondloom.__file__)").strip()
    if Path(found).resolve().is_relative_to(ROOT / "src"):
        sys.exit(f"{release.python} imports the checkout, not the release.")
    return release
