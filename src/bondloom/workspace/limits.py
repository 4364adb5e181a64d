"""How large an input file can be. Each limit is far above real use, and is checked early."""

from bondloom.workspace.errors import Fault, InputError

GB = 10**9
PARQUET_BYTES = 8 * GB
OTHER_FILE_BYTES = 1 * GB
UNPACKED_BYTES = 1 * GB
UNPACKED_PARQUET_BYTES = 20 * GB
# Real data packs some 5 to 20 times. Small files are let off.
PACKING_RATIO = 200
PACKING_RATIO_FROM_BYTES = 50 * 10**6
TOML_BYTES = 10**7
PARQUET_ROWS = 200_000_000
# Of one file, in all its sheets and blocks.
ROWS = 250_000_000
SET_ASIDE_PCT = 5
ARCHIVE_FILES = 10_000
COLUMNS = 1000
CELL_CHARACTERS = 10_000
LINE_CHARACTERS = 1_000_000


def file_bytes(name: str) -> int:
    return PARQUET_BYTES if name.lower().endswith(".parquet") else OTHER_FILE_BYTES


def unpacked_bytes(packed: int) -> int:
    return min(UNPACKED_BYTES, max(PACKING_RATIO_FROM_BYTES, PACKING_RATIO * packed))


def enforce(size: int, limit: int, what: str, label: str, row: int | None = None) -> None:
    if size > limit:
        remedy = (
            "If it is the right file, split it into several in a folder, or cut what is unused."
        )
        raise InputError(Fault(label, f"is over the limit of {limit:,} {what}", remedy, row))
