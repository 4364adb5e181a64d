"""Bond indices and climate analytics as SQL tables, from your own files."""

import os

from bondloom.api import build, query
from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.version import __version__ as __version__

__all__ = ["BuildError", "Fault", "InputError", "build", "query"]

# SQLMesh and Great Expectations read these when they are imported, and phone home otherwise.
os.environ["SQLMESH__DISABLE_ANONYMIZED_ANALYTICS"] = "true"
os.environ["GX_ANALYTICS_ENABLED"] = "false"
