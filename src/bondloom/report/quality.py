"""The page of warnings, restatements and builds."""

from bondloom.report.agreement import agreement_facts, agreement_sections
from bondloom.studies.pages.blocks import Block, Cell, Column, Page, Section, table
from bondloom.studies.pages.charts import COUNT, lines, series
from bondloom.studies.pages.formats import day, fixed, sentence, span, whole, words
from bondloom.studies.pages.paths import QUALITY, index_path
from bondloom.studies.pages.warehouse import Warehouse, grouped
from bondloom.workspace.database import Row

MOST_ROWS = 50

_KINDS = """
    SELECT check_name, count(*) AS warnings, count(DISTINCT bond_id) AS bonds,
        min(first_date) AS first_date, max(last_date) AS last_date
    FROM data_quality GROUP BY check_name ORDER BY warnings DESC, check_name"""

_WARNINGS = """
    SELECT check_name, message, count(*) OVER kind AS total_rows FROM data_quality
    WINDOW kind AS (PARTITION BY check_name)
    QUALIFY row_number() OVER (kind ORDER BY last_date DESC, message) <= $most
    ORDER BY total_rows DESC, check_name, last_date DESC, message"""

_COVERAGE = """
    SELECT price_date, count(*) AS priced, count(yield_pct) AS with_yield
    FROM bond_analytics GROUP BY price_date ORDER BY price_date"""

_RESTATEMENTS = """
    WITH moves AS (
        SELECT *, greatest(
            abs(local_level_after / local_level_before - 1),
            abs(unhedged_level_after / unhedged_level_before - 1),
            abs(hedged_level_after / hedged_level_before - 1)
        ) AS move
        FROM index_restatements
    )
    SELECT build_id, index_id, count(*) AS levels, min(level_date) AS first_date,
        max(level_date) AS last_date, max(move) AS largest,
        count(*) - count(hedged_level_after) AS withdrawn,
        list(DISTINCT cause ORDER BY cause) AS causes, any_value(parent_id) AS parent_id,
        count(*) OVER () AS total_rows, sum(count(*)) OVER () AS all_levels
    FROM moves LEFT JOIN indices USING (index_id) GROUP BY build_id, index_id
    ORDER BY build_id DESC, coalesce(any_value(parent_id) <> index_id, false), largest DESC,
        index_id
    LIMIT $most"""

_BUILDS = """
    SELECT * EXCLUDE (input_hashes), count(*) OVER () AS total_rows
    FROM builds ORDER BY build_id DESC LIMIT $most"""

_FILES = """
    SELECT file, change, left(sha256, 16) AS hash, count(*) OVER () AS total_rows
    FROM build_files WHERE build_id = $build ORDER BY file LIMIT $most"""


def quality_page(warehouse: Warehouse) -> Page:
    kinds, restated = warehouse.rows(_KINDS), warehouse.rows(_RESTATEMENTS, most=MOST_ROWS)
    builds = warehouse.rows(_BUILDS, most=MOST_ROWS)
    return Page(
        path=QUALITY,
        kind="Workspace",
        title="Data quality and restatements",
        lead="A warning is about something that was built by the rules, but may rest on bad data. "
        "A restatement is a published level that a later build moved or withdrew.",
        as_of=warehouse.build["last_day"],
        facts={
            "Warnings": Cell(whole(sum(row["warnings"] for row in kinds)), "in the latest build"),
            "Levels restated": Cell(whole(restated[0]["all_levels"] if restated else 0), "ever"),
            **agreement_facts(warehouse),
            "Builds": Cell(whole(builds[0]["total_rows"]), "published"),
        },
        sections=[
            Section("Warnings", _warnings(warehouse, kinds)),
            *agreement_sections(warehouse, MOST_ROWS),
            Section("Coverage", _coverage(warehouse)),
            Section("Restatements", _restatements(restated)),
            Section("Builds", _builds(warehouse, builds)),
        ],
    )


def _warnings(warehouse: Warehouse, kinds: list[Row]) -> list[Block]:
    summary = table(
        "Warnings by kind",
        kinds,
        Column("Kind", lambda row: _kind(row["check_name"])),
        Column("Warnings", "warnings", whole),
        Column("Bonds named", "bonds", whole),
        Column("First day", "first_date", day),
        Column("Last day", "last_date", day),
        source="data_quality",
        if_empty="There are no warnings.",
    )
    lists = [
        table(_kind(kind), rows, Column("Latest first", "message"), source="data_quality")
        for kind, rows in grouped(warehouse.rows(_WARNINGS, most=MOST_ROWS), "check_name").items()
    ]
    return [summary, *lists]


def _kind(check_name: str) -> str:
    return sentence(words(check_name).replace("fx", "FX")).removesuffix(".")


def _coverage(warehouse: Warehouse) -> list[Block]:
    rows = warehouse.rows(_COVERAGE)
    counts = [
        series("With a price", rows, "price_date", "priced"),
        series("With a yield", rows, "price_date", "with_yield"),
    ]
    note = "A dip can be a short delivery. A defaulted bond has no yield."
    chart = lines(
        "Bonds valued each day", counts, COUNT, unit="number", source="bond_analytics", notes=[note]
    )
    return [chart] if rows else []


def _restatements(rows: list[Row]) -> list[Block]:
    def index(row: Row) -> Cell:
        return Cell(row["index_id"], link=index_path(row["index_id"]) if row["parent_id"] else "")

    return [
        table(
            "Restated levels",
            rows,
            Column("Build", "build_id"),
            Column("Index", index),
            Column("Days", lambda row: span(row["first_date"], row["last_date"])),
            Column("Levels", "levels", whole),
            Column("Withdrawn", "withdrawn", whole),
            Column("Largest move", "largest", fixed(2, 1e4, " bp")),
            Column("Cause", lambda row: _causes(row["causes"])),
            source="index_restatements",
            notes=["A move is the change in a local, unhedged or hedged level, up or down."]
            if rows
            else [],
            if_empty="No published level has been restated.",
        )
    ]


def _causes(causes: list[str | None]) -> Cell:
    """A later level can have been reached by more changes, so the longest cause says most."""
    known = [cause for cause in causes if cause]
    others = f"Some days have other causes: {len(known) - 1:,}." if len(known) > 1 else ""
    return Cell(max(known, key=len, default=""), others)


def _builds(warehouse: Warehouse, builds: list[Row]) -> list[Block]:
    build = warehouse.build["build_id"]
    history = table(
        "Build history",
        builds,
        Column("Build", "build_id"),
        Column("Started, UTC", lambda row: f"{day(row['started_at'])} {row['started_at']:%H:%M}"),
        Column("Version", "version"),
        Column("As if on", "as_of", day),
        Column("Last price", "last_day", day),
        Column("Files read", "files_read", whole),
        Column("Rows read", "rows_read", whole),
        Column("Days computed", "days_rebuilt", whole),
        Column("Found changed", lambda row: row["changes"] or ""),
        source="builds",
    )
    files = table(
        f"Files that changed for build {build}",
        warehouse.rows(_FILES, build=build, most=MOST_ROWS),
        Column("File", "file"),
        Column("Change", "change"),
        Column("SHA-256 begins", "hash"),
        source="build_files",
        if_empty="No file changed.",
    )
    return [history, files]
