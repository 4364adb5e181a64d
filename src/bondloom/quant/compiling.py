"""Compiles numerics with numba, and keeps the machine code wherever it is allowed to."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
# Threads can run it side by side; dividing by 0 gives inf; and it allocates nothing.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}


def called(function: Function, forceinline: bool = False) -> Function:
    """For a function that only compiled code calls."""
    options: dict[str, Any] = {
        "forceinline": forceinline,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
    }
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def inlined(function: Function) -> Function:
    """For one that is short, or is called from one place."""
    return called(function, forceinline=True)


def compiled(function: Function) -> Function:
    """numba keeps it beside the source, or else under HOME. Failing both, so does a temp folder."""
    # numba notices a change to this function's file, but not to the files of those that it calls.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:8]}"
    with suppress(RuntimeError):
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    with suppress(RuntimeError, OSError):
        vars(numba.config)["CACHE_DIR"] = str(_private_folder())
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    return cast(Function, numba.njit(**_OPTIONS)(function))


@contextmanager
def without_blas() -> Iterator[None]:
    """At its first call numba would import scipy.linalg, which is slow, only to see if it can."""
    probed = "scipy.linalg.cython_blas"
    if "scipy.linalg" not in sys.modules:
        sys.modules[probed] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        if sys.modules.get(probed) is None:
            sys.modules.pop(probed, None)


def _private_folder() -> Path:
    """What is in it gets run, so it must be one that nobody else can write to."""
    if not hasattr(os, "getuid"):
        raise OSError("a folder's owner cannot be checked here")
    folder = Path(tempfile.gettempdir(), f"bondloom-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise OSError(f"{folder} is not private")
    return folder
