"""The errors of the Python API."""

from bondloom.workspace.errors import BuildError, Fault, InputError

__all__ = ["BuildError", "Fault", "InputError"]
