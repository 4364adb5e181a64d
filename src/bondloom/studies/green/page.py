"""Green against conventional bonds: the greenium, the sample, and the volatility tree."""

from bondloom.studies.green.page_finding import best_p, finding, leading
from bondloom.studies.green.page_regressions import effects, models, sound_effects
from bondloom.studies.pages.blocks import (
    Block,
    Cell,
    Column,
    Notice,
    Page,
    Section,
    reasons,
    table,
)
from bondloom.studies.pages.charts import BASIS_POINTS, GREEN, GREY, Axis, Series, lines, series
from bondloom.studies.pages.formats import chance, day, fixed, in_percent, number, whole
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

_LEAD = (
    "Whether green bonds cost more than conventional ones, and whether they are steadier. "
    "After Lichtenberger, Braga and Semmler (2022), Green Bonds for the Transition to a "
    "Low-Carbon Economy, with sound models and a daily greenium added."
)
_SAMPLE = "green_cross_section"
_BASIS_POINTS = fixed(1, suffix=" bp")

_DAILY = """
    SELECT price_date, count(greenium_bp) AS bonds, median(greenium_bp) AS median,
        quantile_cont(greenium_bp, 0.25) AS low, quantile_cont(greenium_bp, 0.75) AS high
    FROM greenium WHERE study_id = $study GROUP BY price_date ORDER BY price_date"""

_METHODS = """
    SELECT method, reason, count(*) AS bonds, avg(greenium_bp) AS mean,
        median(greenium_bp) AS median, min(greenium_bp) AS least, max(greenium_bp) AS most,
        max(bracket_width_years) AS widest
    FROM greenium WHERE study_id = $study AND price_date = $day
    GROUP BY method, reason ORDER BY method = 'none', method DESC, reason"""

_COUNTS = """
    SELECT place, category, min(name) AS name, count(*) FILTER (is_green) AS green,
        count(*) FILTER (NOT is_green) AS conventional
    FROM green_cross_section, LATERAL (VALUES
        (1, 'Sector', coalesce(sector, 'Unclassified')),
        (2, 'Currency', currency),
        (3, 'Grade', CASE is_high_yield WHEN true THEN 'High yield'
            WHEN false THEN 'Investment grade' ELSE 'Unknown' END),
        (4, 'Maturity', if(is_long, 'Long', 'Short'))
    ) AS classes(place, category, name)
    WHERE study_id = $study
    GROUP BY place, category, lower(name) ORDER BY place, green + conventional DESC, min(name)"""

_MEANS = """
    SELECT is_green, count(*) AS bonds, count(*) FILTER (is_trimmed) AS trimmed,
        avg(COLUMNS(['yield_pct', 'yield_at_issue_pct', 'volatility_pct', 'sharpe_ratio',
            'coupon_pct', 'years_to_maturity'])) FILTER (NOT is_trimmed)
    FROM green_cross_section WHERE study_id = $study GROUP BY is_green ORDER BY is_green DESC"""


def page(study: Study) -> Page:
    sample, daily = study.table(_SAMPLE), study.rows(_DAILY)
    regressions = study.rows("FROM green_regressions WHERE study_id = $study ORDER BY ALL")
    sound, papers = (where(regressions, is_sound=kind) for kind in (True, False))
    known = [row for row in daily if row["bonds"]]
    facts = {}
    for row in known[-1:]:
        detail = f"median of {counted(row['bonds'], 'bond')} on {day(row['price_date'])}"
        facts["Greenium"] = Cell(_BASIS_POINTS(row["median"]), detail)
    days = study.settings["volatility_days"]
    for name, outcome, write in (
        ("Gap in yield", "yield", fixed(1, 100, " bp")),
        ("Gap in yield at issue", "yield_at_issue", fixed(1, 100, " bp")),
        (f"Gap in {days}-day volatility", f"volatility_{days}d", fixed(2, suffix=" points")),
    ):
        if fit := leading(sound, outcome):
            facts[name] = Cell(write(fit["estimate"]), f"sound model; {chance(best_p(fit))}")
    if sample:
        green = len(where(sample, is_green=True))
        facts["Green bonds"] = Cell(whole(green), f"and {len(sample) - green:,} others")
    return study.page(
        "Green study",
        _LEAD,
        sample[0]["price_date"] if sample else None,
        facts,
        [
            Section("The effect of the label", sound_effects(sound)),
            Section("Greenium", _greenium(study, daily, known)),
            Section("The sample", _sample(study, sample)),
            Section("The paper's regressions", [*effects(regressions), *models(papers)]),
            Section("What explains volatility", _trees(study)),
        ],
        finding=finding(study, sample, regressions, known),
    )


def _greenium(study: Study, daily: list[Row], known: list[Row]) -> list[Block]:
    if not daily:
        return [Notice("No green bond has a yield.")]
    last = (known or daily)[-1]["price_date"]
    chart = lines(
        "Green yield less conventional",
        [
            series("Median", daily, "price_date", "median", colour=GREEN),
            series("Upper quartile", daily, "price_date", "high", colour="#a9b4c0"),
            series("Lower quartile", daily, "price_date", "low", colour=GREY),
        ],
        BASIS_POINTS,
        unit="basis points, across green bonds; negative means that green is dearer",
        source="greenium",
        as_of=daily[-1]["price_date"],
    )
    methods = table(
        f"Greenium on {day(last)}",
        study.rows(_METHODS, day=last),
        Column("Compared with", lambda row: _compared_with(row["method"], row["reason"])),
        Column("Bonds", "bonds", whole),
        *(Column(key.title(), key, _BASIS_POINTS) for key in ("median", "mean", "least", "most")),
        Column("Widest bracket, years", "widest", fixed(1)),
        source="greenium",
        as_of=last,
    )
    if not known:
        return [
            Notice("No green bond has a plain twin, or plain bonds near on both sides."),
            methods,
        ]
    return [chart, methods]


def _compared_with(method: str, reason: str | None) -> str:
    found = {"twin": "Its twin", "interpolated": "The issuer's curve"}
    return found.get(method, f"Nothing: {reason}")


def _sample(study: Study, sample: list[Row]) -> list[Block]:
    def points(name: str, is_green: bool, colour: str) -> Series:
        rows = where(sample, is_green=is_green, is_trimmed=False)
        rows = [row for row in rows if row["volatility_pct"] is not None]
        x, y, ids = ([r[key] for r in rows] for key in ("volatility_pct", "yield_pct", "bond_id"))
        return Series(name, x, y, colour, mode="markers", labels=ids)

    volatility = f"Volatility over {study.settings['volatility_days']} days, a year"
    counts = table(
        "Bonds",
        study.rows(_COUNTS),
        Column("By", "category"),
        Column("", "name"),
        Column("Green", "green", whole),
        Column("Conventional", "conventional", whole),
        most=60,
        unit="before trimming",
        source=_SAMPLE,
        is_half=True,
    )
    scatter = lines(
        "Yield and volatility",
        [points("Conventional", False, "#a9b4c0"), points("Green", True, GREEN)],
        Axis("Yield", suffix="%"),
        Axis(volatility, suffix="%"),
        unit="after trimming",
        source=_SAMPLE,
        is_half=True,
    )
    means = table(
        "Means",
        study.rows(_MEANS),
        Column("", lambda row: "Green" if row["is_green"] else "Conventional"),
        Column("Bonds kept", lambda row: row["bonds"] - row["trimmed"], whole),
        Column("Trimmed", "trimmed", whole),
        Column("Yield", "yield_pct", in_percent),
        Column("Yield at issue", "yield_at_issue_pct", in_percent),
        Column("Volatility", "volatility_pct", in_percent),
        Column("Yield over volatility", "sharpe_ratio", number),
        Column("Coupon", "coupon_pct", in_percent),
        Column("Years left", "years_to_maturity", number),
        unit="of the bonds that lie in no tail and have each figure",
        source=_SAMPLE,
    )
    return [counts, scatter, means]


def _trees(study: Study) -> list[Block]:
    nodes = study.table("green_tree", "model <> 'base', model, node")
    blocks: list[Block] = []
    for model, rows in grouped(where(nodes, status="ok"), "model").items():
        rules = {row["node"]: row["rule"] for row in rows}
        longest = max(row["volatility_pct"] for row in rows) or 1
        branches = [
            row
            | {
                "step": Cell(
                    row["rule"].removeprefix(f"{rules.get(row['parent'])} and "),
                    indent=row["depth"],
                ),
                "mean": Cell(
                    in_percent(row["volatility_pct"]), bar=row["volatility_pct"] / longest
                ),
            }
            for row in rows
        ]
        blocks.append(
            table(
                f"Regression tree, {'all bonds' if model == 'base' else model}",
                branches,
                Column("Each line splits the one above and to its left", "step"),
                Column("Bonds", "bonds", whole),
                Column("Mean volatility, a year", "mean", str),
                source="green_tree",
            )
        )
    skipped = reasons(nodes, lambda row: "all bonds" if row["model"] == "base" else row["model"])
    return [*blocks, *(Notice(f"No tree for {reason}") for reason in skipped)]
