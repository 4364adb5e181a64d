"""The cores and memory that this process may use, which can be far less than its host has."""

import os
import sys
from functools import cache

import duckdb

_UNITS = {"bytes": 1, "KiB": 2**10, "MiB": 2**20, "GiB": 2**30, "TiB": 2**40, "PiB": 2**50}
# DuckDB's default limit is this share of the container's memory.
DUCKDBS_SHARE = 0.8


def usable_cores() -> int:
    quota = int(_duckdb_defaults()[0])
    return min(quota, len(os.sched_getaffinity(0))) if sys.platform == "linux" else quota


def usable_gb() -> float:
    number, unit = _duckdb_defaults()[1].split()
    return min([float(number) * _UNITS[unit] / DUCKDBS_SHARE, *_address_limits()]) / 1e9


def has_addresses_to_spare() -> bool:
    """Whether memory that is reserved, and never touched, counts against no limit."""
    return sys.platform == "linux" and not _address_limits()


def limit_library_threads() -> None:
    """Arrow and BLAS count the host's cores, unless this is called before they are loaded."""
    os.environ.setdefault("OMP_NUM_THREADS", str(usable_cores()))
    # The studies' matrices are small, and on a busy machine more threads only wait for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _address_limits() -> list[int]:
    if sys.platform == "win32":
        return []
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return [limit for limit in limits if limit > 0]


@cache
def _duckdb_defaults() -> tuple[int, str]:
    """They follow the quotas of the process's container."""
    with duckdb.connect() as connection:
        query = "SELECT current_setting('threads'), current_setting('memory_limit')"
        threads, memory = connection.sql(query).fetchall()[0]
    return threads, memory
