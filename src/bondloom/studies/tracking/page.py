"""A tracking portfolio, for a meeting: its limits, its exposures, and the trades."""

from bondloom.quant.flow_records import KEY_RATES, KEY_TENORS
from bondloom.studies.pages import formats
from bondloom.studies.pages.blocks import Block, Cell, Column, Page, Section, side_by_side, table
from bondloom.studies.pages.charts import COLOURS, FRACTION, GREY, NUMBER, Axis, Series, bars
from bondloom.studies.pages.formats import (
    fixed,
    in_basis_points,
    in_percent,
    money,
    number,
    percent,
    precise,
    rough_percent,
    whole,
    words,
)
from bondloom.studies.pages.study import Study
from bondloom.studies.tracking.finding import Exposures, carbon_cut, finding
from bondloom.workspace.database import Row

_MOST_ROWS = 400
_MOST_GROUPS = 25
_SIDES = {
    "index_value": ("Index", GREY),
    "before": ("Before", COLOURS[4]),
    "after": ("After", COLOURS[0]),
}


def page(study: Study) -> Page:
    (summary,) = study.table("tracking_summary")
    bonds = [] if summary["objective"] is None else study.table("tracking_trades")
    rows = study.table("tracking_exposures")
    exposures = {
        side: {row["measure"]: row[side] for row in rows}
        for side in _SIDES
        if any(row[side] is not None for row in rows)
    }
    sections = [Section("Exposures", _exposures(study, exposures))] if exposures else []
    if bonds:
        sections = [
            Section("Limits and cash", [_limits(study, summary, exposures), _cash(summary)]),
            *sections,
            Section("Trades", _trades(summary, bonds)),
        ]
    start, held_on = summary["portfolio_id"] or "cash", summary["holding_date"]
    start += f", as held on {formats.day(held_on)}," if held_on else ""
    return study.page(
        "Tracking study",
        f"The trades from {start} to a few bonds in round lots that follow {summary['index_id']}.",
        summary["level_date"],
        _facts(summary, exposures) if bonds else {},
        sections,
        finding=finding(summary, exposures, bonds),
    )


def _facts(summary: Row, exposures: Exposures) -> dict[str, Cell]:
    currency, value = summary["base_currency"], summary["value_after"] + summary["cash_left"]
    index, after = (exposures[side]["modified_duration"] for side in ("index_value", "after"))
    return {
        "Bonds": Cell(
            whole(summary["bond_count"]), f"worth {currency} {money(summary['value_after'])}"
        ),
        "Carbon cut": Cell(rough_percent(carbon_cut(exposures)), "against the index"),
        "Modified duration": Cell(number(after), f"the index has {number(index)}"),
        "Turnover": Cell(rough_percent(summary["turnover"]), "new cash aside"),
        "Cost": Cell(
            fixed(1, 1e4, " bp")(summary["cost"] / value), f"{currency} {money(summary['cost'])}"
        ),
        "Search": Cell(
            words(summary["status"]), f"gap to the bound {rough_percent(summary['gap'])}"
        ),
    }


def _limits(study: Study, summary: Row, exposures: Exposures) -> Block:
    keys, binding = study.settings, summary["binding_constraints"].split("; ")
    limits = [
        ("max_bonds", "Most bonds", whole, summary["bond_count"]),
        ("max_turnover_pct", "Most turnover", in_percent, 100 * summary["turnover"]),
        ("carbon_cut_pct", "Least carbon cut", in_percent, 100 * (carbon_cut(exposures) or 0)),
    ]
    rows = [
        {"name": name, "limit": write(keys[key]), "after": write(after), "binds": key in binding}
        for key, name, write, after in limits
        if key in keys
    ]
    if "amount_outstanding" in binding:
        rows.append({"name": "A bond's face", "limit": "its issue", "after": "", "binds": True})
    return table(
        "Limits",
        rows,
        Column("Limit", "name"),
        Column("Set", "limit", str),
        Column("After", "after", str),
        Column("Binds", lambda row: "yes" if row["binds"] else "no"),
        source="tracking_summary",
        notes=[
            f"Checked after rounding to lots of {keys['lot_size']:,.12g} in each bond's currency."
        ],
        if_empty="The study sets no limit on bonds, turnover or carbon.",
        is_half=True,
    )


def _cash(summary: Row) -> Block:
    return side_by_side(
        "Cash",
        {summary["base_currency"]: summary},
        Column("Added", "cash_added", whole),
        Column("From sales, at the bid", "sold", whole),
        Column("For purchases, at the ask", lambda row: -row["bought"], whole),
        Column("Left", "cash_left", whole),
        Column("Cost of not trading at mid", "cost", whole),
        unit="with accrued interest",
        source="tracking_summary",
        is_half=True,
    )


def _exposures(study: Study, exposures: Exposures) -> list[Block]:
    blocks: list[Block] = [
        side_by_side(
            "Against the index",
            {_SIDES[side][0]: figures for side, figures in exposures.items()},
            Column("Modified duration", "modified_duration", number),
            Column("Yield", "yield_pct", in_percent),
            Column("Spread", "spread_bp", in_basis_points),
            Column("Duration times spread", "dts", whole),
            Column("Mean rating", "rating_score", formats.rating),
            Column("Carbon, t CO2e for USD 1m", "carbon_intensity", fixed(1)),
            Column("Weight without carbon data", "carbon_estimated_weight", rough_percent),
            Column("Largest issuer", "largest_issuer_weight", rough_percent),
            source="tracking_exposures",
            notes=["The index is as it would be if it rebalanced on the day. Cash has no weight."],
            is_half=True,
        )
    ]
    tenors = {name: f"{years:g}y" for name, years in zip(KEY_RATES, KEY_TENORS, strict=True)}
    notes = ["These run to a floater's next reset, so they can sum to less than modified duration."]
    blocks.append(_bars("Key-rate durations", exposures, tenors, Axis(digits=3), notes=notes))
    index = exposures.get("index_value", {})
    for column in dict.fromkeys(study.settings["neutral"]):
        prefix = f"weight/{column}/"
        largest = sorted((m for m in index if m.startswith(prefix)), key=lambda m: -index[m])
        names = [measure.removeprefix(prefix) for measure in largest[:_MOST_GROUPS]]
        notes = [f"The {len(names)} largest of {len(largest):,}."] * (len(largest) > len(names))
        for key, title, axis in (
            ("weight", "Weight", FRACTION),
            ("dts", "Duration times spread", NUMBER),
        ):
            labels = {f"{key}/{column}/{name}": name for name in names}
            if len(names) > 1:
                blocks.append(
                    _bars(f"{title} by {words(column)}", exposures, labels, axis, notes=notes)
                )
    return blocks


def _bars(
    title: str, exposures: Exposures, labels: dict[str, str], axis: Axis, **about: object
) -> Block:
    drawn = [
        Series(name, list(labels.values()), [exposures[side][m] for m in labels], colour)
        for side, (name, colour) in _SIDES.items()
        if side in exposures
    ]
    return bars(title, drawn, axis, "across", source="tracking_exposures", is_half=True, **about)


def _trades(summary: Row, bonds: list[Row]) -> list[Block]:
    traded = [row for row in bonds if row["face_traded"]]
    bond = Column("Bond", lambda row: Cell(row["bond_id"], row["issuer"]))
    carbon = Column("Carbon", "carbon_intensity", whole)
    return [
        table(
            "Trades",
            sorted(traded, key=lambda row: (row["side"] == "buy", -abs(row["cash_paid"]))),
            bond,
            Column("Side", "side"),
            Column("Currency", "currency"),
            Column("Face", lambda row: abs(row["face_traded"]), whole),
            Column("Face after", "face_after", whole),
            Column("Clean price", "price", precise),
            Column("Cash", lambda row: -row["cash_paid"], whole),
            Column("Cost", "cost", whole),
            carbon,
            Column("In the index", lambda row: "yes" if row["index_weight"] else "no"),
            most=_MOST_ROWS,
            unit=f"cash and cost in {summary['base_currency']}",
            source="tracking_trades",
            notes=['For a workbook: bondloom export DIR --to trades.xlsx --table "tracking_*"'],
            if_empty="There is nothing to trade.",
        ),
        table(
            "Holdings after the trades",
            sorted((row for row in bonds if row["face_after"]), key=lambda row: -row["weight"]),
            bond,
            Column("Currency", "currency"),
            Column("Face", "face_after", whole),
            Column("Weight", "weight", percent),
            Column("Before", "weight_before", percent),
            Column("Index", "index_weight", percent),
            Column("Modified duration", "modified_duration", number),
            carbon,
            most=_MOST_ROWS,
            source="tracking_trades",
            is_folded=True,
        ),
    ]
