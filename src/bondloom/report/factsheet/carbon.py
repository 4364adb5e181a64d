"""A factsheet's carbon intensity, for an index with any data on it."""

from bondloom.report.factsheet.index import Index
from bondloom.studies.pages.blocks import Block, Notice, Section
from bondloom.studies.pages.charts import FRACTION, Axis, lines, series
from bondloom.studies.pages.formats import day, fixed, rough_percent
from bondloom.workspace.database import Row

_METHOD = (
    "The mean over the bonds that have a figure, by weight. A company's is for its enterprise "
    "value including cash, and a country's for its GDP at purchasing power parity. A year's "
    "figures count from its 1 January, though they are published later."
)
# Under this share of the weight, the mean may say little about the whole index.
_FAIR_COVERAGE = 0.8


def carbon(index: Index, history: list[Row]) -> Section:
    # An earlier version's warehouse has no such columns.
    if all(row.get("carbon_intensity") is None for row in history):
        return Section("Carbon", [])
    last = history[-1]
    when, covered = day(last["level_date"]), rough_percent(last["carbon_coverage"])
    blocks: list[Block] = [
        lines(
            "Carbon intensity",
            [series("Intensity", history, "level_date", "carbon_intensity")],
            Axis(digits=1),
            unit="tonnes CO2e for USD 1m",
            notes=[f"On {when}: {fixed(1)(last['carbon_intensity'])}.", _METHOD],
            source="index_statistics",
            is_half=True,
        ),
        lines(
            "Weight with carbon data",
            [series("With data", history, "level_date", "carbon_coverage")],
            FRACTION,
            unit="daily" if index.is_top_level else "at month ends",
            notes=[f"On {when}: {covered}."],
            source="index_statistics",
            is_half=True,
        ),
    ]
    if last["carbon_coverage"] is not None and last["carbon_coverage"] < _FAIR_COVERAGE:
        blocks.insert(0, Notice(f"Only {covered} of its weight has carbon data on {when}."))
    return Section("Carbon", blocks)
