"""Runs the demo, the tests or the linters, in an environment that it makes for itself.

python3 tasks.py demo [DIR]
python3 tasks.py test [--slow] [PYTEST ARGUMENTS]
python3 tasks.py lint
python3 tasks.py install
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
# Each has all of those before it.
EXTRAS = ["", "[test]", "[dev]"]


def run(program: str, *arguments: str, folder: Path | None = ROOT) -> None:
    command = (
        [SCRIPTS / program] if program == "lint-imports" else [SCRIPTS / "python", "-m", program]
    )
    status = subprocess.run([*command, *arguments], cwd=folder).returncode
    if status:
        sys.exit(status)


def install(extras: str = "") -> None:
    """Installs the checkout at the locked versions, unless that is done already."""
    wanted = hashlib.sha256(str(ROOT).encode())
    for name in ("pyproject.toml", "requirements.lock"):
        wanted.update((ROOT / name).read_bytes())
    stamps = [ENVIRONMENT / f"installed{each}" for each in EXTRAS[EXTRAS.index(extras) :]]
    if any(stamp.exists() and stamp.read_text() == wanted.hexdigest() for stamp in stamps):
        return
    print(f"Installing into {ENVIRONMENT}; this takes a minute or two, once.", flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    options = ["--quiet", "--no-compile", "--constraint=requirements.lock"]
    run("pip", "install", *options, f"--editable=.{extras}")
    # pip would use one core for this. Some packages ship files that do not compile.
    folders = [*ENVIRONMENT.glob("[Ll]ib"), ROOT / "src"]
    subprocess.run([SCRIPTS / "python", "-Wignore", "-m", "compileall", "-qq", "-j0", *folders])
    stamps[0].write_text(wanted.hexdigest())


def demo(arguments: list[str]) -> None:
    install()
    folder = arguments[0] if arguments else "demo"
    is_there = (Path(folder) / "SYNTHETIC.md").exists()
    run("bondloom", "build" if is_there else "demo", folder, folder=None)
    if is_there:
        run("bondloom", "report", folder, folder=None)
    print(f"\nThe bondloom command is {os.path.relpath(SCRIPTS / 'bondloom')}")


def test(arguments: list[str]) -> None:
    """The tests that need only Python, or with --slow the others."""
    is_slow, arguments = "--slow" in arguments, [each for each in arguments if each != "--slow"]
    install("[dev]" if is_slow else "[test]")
    # Or each of the many processes that the tests start would compile the source again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    in_parallel = ["--numprocesses=2", "--dist=loadfile", "--no-loadscope-reorder"]
    run("pytest", "-m", "slow" if is_slow else "not slow", *(arguments or in_parallel))


def lint(arguments: list[str]) -> None:
    install("[dev]")
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    run("lint-imports", "--no-cache", "--no-logo")
    run("mypy")


if __name__ == "__main__":
    tasks = {"demo": demo, "test": test, "lint": lint, "install": lambda _: install("[dev]")}
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("bondloom needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        sys.exit(__doc__)
    tasks[sys.argv[1]](sys.argv[2:])
