"""Brings a workspace that an earlier release stored up to today's format, a step at a time.

The stamp moves only once a step is done, and a step can be run again, so a kill does no harm.
"""

import logging
import shutil
from collections.abc import Callable

from bondloom.workspace import FORMAT_VERSION, Workspace
from bondloom.workspace.recovery import recover

log = logging.getLogger(__name__)


def _keep_history_apart(workspace: Workspace) -> None:
    """Format 1 had its history in the warehouse alone, and a copy of the models."""
    recover(workspace)
    shutil.rmtree(workspace.private / "project", ignore_errors=True)


# By the format that each leads to.
STEPS: dict[int, Callable[[Workspace], None]] = {2: _keep_history_apart}


def migrate(workspace: Workspace) -> None:
    """Call it with the workspace locked."""
    for version in range(workspace.format + 1, FORMAT_VERSION + 1):
        log.info("Bringing the workspace up to format %s", version)
        STEPS[version](workspace)
        workspace.stamp(version)
