"""The first page: every index and study, and the state of the data."""

from collections.abc import Sequence

from bondloom.report.factsheet.index import Index
from bondloom.report.factsheet.listing import linked, listing
from bondloom.studies.pages.blocks import Block, Cell, Column, Notice, Page, Section, table
from bondloom.studies.pages.charts import COLOURS, Series, lines
from bondloom.studies.pages.formats import day, whole
from bondloom.studies.pages.paths import HOME, QUALITY
from bondloom.studies.pages.warehouse import Warehouse
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

_COUNTS = """
    SELECT (SELECT count(*) FROM indices WHERE index_id <> parent_id) AS sub_indices,
        (SELECT count(*) FROM bonds) AS bonds,
        (SELECT count(*) FROM bond_analytics) AS prices,
        (SELECT count(*) FROM data_quality) AS warnings,
        (SELECT count(*) FROM index_restatements WHERE build_id = $build) AS restated"""


def overview_page(warehouse: Warehouse, indices: Sequence[Index], studies: Sequence[Page]) -> Page:
    build = warehouse.build
    counts = warehouse.row(_COUNTS, build=build["build_id"])
    notices = []
    if counts["restated"]:
        restated = counted(counts["restated"], "published level")
        notices.append(Notice(f"The latest build restated {restated}.", QUALITY))
    if not indices:
        notices.append(Notice("No index was built. Each needs a rulebook in indices/."))
    return Page(
        path=HOME,
        kind="Overview",
        title="Indices and studies",
        lead=f"From the workspace {warehouse.name}. Each name leads to its own page.",
        as_of=build["last_day"],
        facts={
            "Indices": Cell(whole(len(indices)), f"sub-indices: {counts['sub_indices']:,}"),
            "Studies": Cell(whole(len(studies))),
            "Bonds": Cell(whole(counts["bonds"]), f"{counted(counts['prices'], 'price')} valued"),
            "Warnings": Cell(whole(counts["warnings"]), "about the data", QUALITY),
            "Build": Cell(whole(build["build_id"]), day(build["started_at"]), QUALITY),
        },
        notices=notices,
        sections=[Section("Indices", _indices(indices)), Section("Studies", _studies(studies))],
    )


def _indices(indices: Sequence[Index]) -> list[Block]:
    if not indices:
        return []
    name = Column("Index", lambda row: linked(row["index"], row["name"], _base(row)))
    started = [index for index in indices if index.calendar.days]
    drawn = started[: len(COLOURS)]
    chart = lines(
        "Hedged total return",
        [Series(i.about["name"], i.calendar.labels, 100 * i.hedged / i.hedged[0]) for i in drawn],
        unit="100 on each index's base date, in its own base currency",
        source="index_levels",
        notes=[f"The first {len(drawn)} of {len(started)} indices."]
        if len(started) > len(drawn)
        else [],
    )
    return [listing("Latest figures", indices, name), chart]


def _base(index: Row) -> str:
    return f"{index['index_id']}, in {index['base_currency']} from {day(index['base_date'])}"


def _studies(studies: Sequence[Page]) -> list[Block]:
    def findings(page: Page) -> str:
        if page.finding:
            return page.finding.sentence
        facts = [f"{name}: {c.text} ({c.detail})" for name, c in page.facts.items()][:2]
        return ". ".join(facts) + "." if facts else "It has no results; its page says why."

    listed = table(
        "Main results",
        [{"page": page} for page in studies],
        Column("Study", lambda row: Cell(row["page"].title, row["page"].kind, row["page"].path)),
        Column("Results", lambda row: findings(row["page"])),
        Column("As of", lambda row: row["page"].as_of, day),
        Column("Warnings", lambda row: "see its page" if row["page"].notices else "none"),
        source="each study's tables",
    )
    return [listed] if studies else []
