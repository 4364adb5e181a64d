"""Which countries a net-zero portfolio moves into, and out of."""

from bondloom.studies.pages.blocks import Block, Cell, grid, shaded
from bondloom.studies.pages.charts import FRACTION, GREY, bars, lines, series, series_by
from bondloom.studies.pages.formats import day, fixed
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.workspace.database import Row

SOURCE = "net_zero_weights"
_MOVERS = 4
_UNITS = {
    "consumption_per_capita": "tonnes CO2e consumed a head",
    "production_per_gdp": "tonnes CO2e produced for USD 1m of GDP",
}


def cut_name(cut: float) -> str:
    return f"{cut:g}% cut"


def intensity_unit(study: Study) -> str:
    return _UNITS[study.settings["metric"]]


def portfolio(study: Study, latest: list[Row]) -> list[Block]:
    """The weights of one rebalance, and the intensities behind them."""
    if not latest:
        return []
    as_of = latest[0]["rebalance_date"]
    each = [own[0] for own in grouped(latest, "country").values()]
    each.sort(key=lambda row: -(row["intensity"] or 0))
    intensities = bars(
        "Carbon intensity by country",
        [series("Intensity", each, "country", "intensity")],
        unit=intensity_unit(study),
        source=SOURCE,
        as_of=as_of,
        is_half=True,
    )
    write = fixed(2, 100)
    cells = {(row["country"], "Benchmark"): Cell(write(row["benchmark_weight"])) for row in each}
    for row in latest:
        tint = shaded(row["weight"] - row["benchmark_weight"], write, 0.1).shade
        mark = "*" if row["is_held_at_benchmark"] else ""
        cut = cut_name(row["annual_cut_pct"])
        cells[row["country"], cut] = Cell(write(row["weight"]) + mark, shade=tint)
    is_held = any(row["is_held_at_benchmark"] for row in latest)
    weights = grid(
        f"Weights on {day(as_of)}",
        "Country",
        cells,
        unit="per cent",
        source=SOURCE,
        as_of=as_of,
        notes=[
            "Green is above the benchmark, and orange below it.",
            "* Held at the benchmark's weight, for too short a history." if is_held else "",
        ],
        is_half=True,
    )
    return [weights, intensities]


def largest_moves(rows: list[Row], latest: list[Row]) -> list[Block]:
    ranked = sorted(latest, key=lambda row: -abs(row["weight"] - row["benchmark_weight"]))
    movers = list(grouped(ranked, "country"))[:_MOVERS]
    return [_weight_of(country, where(rows, country=country)) for country in movers]


def _weight_of(country: str, rows: list[Row]) -> Block:
    cuts = grouped(rows, "annual_cut_pct")
    longest = max(cuts.values(), key=len)
    return lines(
        f"Weight of {country}",
        [
            *series_by(cuts, "rebalance_date", "weight", cut_name),
            series("Benchmark", longest, "rebalance_date", "benchmark_weight", colour=GREY),
        ],
        FRACTION,
        unit="among the largest moves",
        source=SOURCE,
        as_of=max(row["rebalance_date"] for row in rows),
        is_half=True,
    )
