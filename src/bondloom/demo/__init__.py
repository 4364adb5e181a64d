"""A synthetic bond market, made offline from a seed, and a workspace that shows it off."""

import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from bondloom.workspace import Workspace

_WORKER = "import sys, bondloom.demo.inputs as demo; demo.write_inputs(sys.argv[1])"


def write_demo(folder: Path, meanwhile: Callable[[], None] | None = None) -> None:
    """Given something to do `meanwhile`, it has another process make the market."""
    workspace = Workspace.create(folder)
    shutil.copytree(
        Path(__file__).with_name("workspace"),
        workspace.root,
        dirs_exist_ok=True,
        copy_function=shutil.copyfile,
    )
    if meanwhile:
        command = [sys.executable, "-P", "-c", _WORKER, str(workspace.inputs)]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as worker:
            meanwhile()
        # If that process failed, this one says why.
        if worker.returncode == 0:
            return
    from bondloom.demo.inputs import write_inputs

    write_inputs(str(workspace.inputs))
