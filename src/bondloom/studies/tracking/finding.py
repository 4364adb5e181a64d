"""The sentence that opens a tracking study's page, and the doubts below it."""

from collections.abc import Iterator

from bondloom.studies.pages.blocks import Finding
from bondloom.studies.pages.formats import day, listed, money, rough_percent, sentence
from bondloom.studies.tracking.problem import MOST_CASH
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

# Each measure's figure, for the index and for the fund before and after, where there is one.
Exposures = dict[str, Row]

_LIMITS = {
    "max_bonds": "the number of bonds",
    "max_turnover_pct": "turnover",
    "carbon_cut_pct": "carbon",
    "amount_outstanding": "the amount in issue",
}
# A group's weight is worth a doubt from this far off the index's.
_WIDE_GAP = 0.02


def carbon_cut(exposures: Exposures) -> float | None:
    index, after = (exposures[side]["carbon_intensity"] for side in ("index_value", "after"))
    return 1 - after / index if index and after is not None else None


def finding(summary: Row, exposures: Exposures, bonds: list[Row]) -> Finding:
    if not bonds:
        return Finding(f"There are no trades: {summary['reason']}.", [])
    count, cost = summary["trade_count"], f"{summary['base_currency']} {money(summary['cost'])}"
    trades = f"{counted(count, 'trade')} at a cost of {cost}" if count else "no trades"
    words = f"On {day(summary['level_date'])}, with {trades}, the fund holds "
    words += counted(summary["bond_count"], "bond")
    if (cut := carbon_cut(exposures)) is not None:
        side = "less" if cut >= 0 else "more"
        words += f" with {rough_percent(abs(cut))} {side} carbon intensity than the index"
    if binding := [_LIMITS[key] for key in summary["binding_constraints"].split("; ") if key]:
        words += f", and is held back by its limit on {listed(binding)}"
    return Finding(f"{words}.", list(_doubts(summary, exposures, bonds)))


def _doubts(summary: Row, exposures: Exposures, bonds: list[Row]) -> Iterator[str]:
    index, after = exposures["index_value"], exposures["after"]
    if summary["reason"]:
        yield sentence(f"a closer portfolio may exist: {summary['reason']}")
    if index["carbon_intensity"] is not None and (share := summary["carbon_estimated_weight"]):
        yield (
            f"{rough_percent(share)} of the fund, and "
            f"{rough_percent(index['carbon_estimated_weight'])} of the index, "
            "has no carbon data and takes its sector's mean."
        )
    if (cash := summary["cash_left"] / (summary["cash_left"] + summary["value_after"])) > MOST_CASH:
        yield f"Lots leave {rough_percent(cash)} of the fund in cash, which the exposures ignore."
    gaps = {name: after[name] - index[name] for name in index if name.startswith("weight/")}
    widest = max(gaps, key=lambda name: abs(gaps[name]), default=None)
    if widest and abs(gaps[widest]) >= _WIDE_GAP:
        yield (
            f"{widest.split('/', 2)[2]} is {rough_percent(after[widest])} of the fund and "
            f"{rough_percent(index[widest])} of the index: neutrality is an aim, and not a limit."
        )
    if old := [r for r in bonds if r["face_traded"] and r["price_date"] < summary["level_date"]]:
        yield f"An earlier day's price is used for {counted(len(old), 'trade')}."
    if summary["trade_count"]:
        yield "The cost is that of the quoted bid and ask, for any size, with no fees."
