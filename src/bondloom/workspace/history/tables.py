"""The history's tables. The store and the warehouse both have them, and rows are only added."""

from bondloom.workspace.tables import PublishedColumn, PublishedTable

SERIES = ("local", "unhedged", "hedged")
LEVELS = ", ".join(f"{series}_level" for series in SERIES)
_BUILD_ID = ("build_id", "INT", "The build, counted from 1.")


def _table(name: str, description: str, key: str, *columns: tuple[str, str, str]) -> PublishedTable:
    declared = [PublishedColumn(*column) for column in (_BUILD_ID, *columns)]
    return PublishedTable(f"history.{name}", description, ["build_id", *key.split()], declared)


HISTORY_TABLES = (
    _table(
        "builds",
        "One row for each build that published.",
        "",
        ("started_at", "TIMESTAMP", "When it started, in UTC."),
        ("as_of", "DATE", "Its --as-of date, if it had one."),
        ("version", "TEXT", "bondloom's version."),
        ("code_hash", "TEXT", "A hash of bondloom's code and of its main libraries' versions."),
        ("input_hashes", "TEXT", "JSON: each file's SHA-256, or one over an input folder's files."),
        ("files_read", "INT", "The input files that it read, being new or changed."),
        ("rows_read", "BIGINT", "Their rows."),
        ("first_day_rebuilt", "DATE", "The first day that it computed; NULL if it needed none."),
        ("last_day", "DATE", "The last price date."),
        ("days_rebuilt", "INT", "The price dates from the one to the other."),
        ("changes", "TEXT", "What it found changed in days already built, in words."),
    ),
    _table(
        "build_files",
        "One row for each file that a build found added, changed or removed.",
        "file",
        ("file", "TEXT", "The file's path in the workspace."),
        ("change", "TEXT", "added, changed or removed."),
        ("sha256", "TEXT", "Its hash; NULL if it was removed."),
    ),
    _table(
        "index_restatements",
        "One row for each published level that a later build moved or withdrew.",
        "index_id level_date",
        ("index_id", "TEXT", "The index."),
        ("level_date", "DATE", "The day."),
        *(
            (f"{series}_level_{when}", "DOUBLE", f"The {series} level {comment}.")
            for series in SERIES
            for when, comment in (("before", "as published"), ("after", "now; NULL if withdrawn"))
        ),
        ("cause", "TEXT", "The changes that can have reached this level, with their files."),
    ),
    _table(
        "index_levels_history",
        "One row for each level that a build published first, moved or withdrew.",
        "index_id level_date",
        ("published_at", "TIMESTAMP", "When that build published, in UTC."),
        ("index_id", "TEXT", "The index."),
        ("level_date", "DATE", "The day."),
        *((f"{s}_level", "DOUBLE", f"The {s} level; NULL if it was withdrawn.") for s in SERIES),
    ),
)
