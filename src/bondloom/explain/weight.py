"""From a chosen bond's price to its weight."""

import math
from datetime import date

from bondloom.explain.accrual import add_accrued
from bondloom.explain.subject import Subject
from bondloom.explain.worksheet import Worksheet
from bondloom.workspace.database import Row, identifier
from bondloom.workspace.words import counted


def weight_sheet(subject: Subject, chosen: Row) -> Worksheet:
    """`chosen` is the bond's row of index_constituents."""
    sheet, day = Worksheet(), chosen["rebalance_date"]
    currency, base = subject.bond["currency"], subject.index["base_currency"]
    sheet.give("start_clean", chosen["clean_price"], price_in_words(subject, chosen))
    clean = add_ratio(sheet, subject, "start", chosen)
    add_accrued(sheet, subject, "start", chosen)
    sheet.work_out("start_dirty", f"{clean} + start_accrued", chosen["dirty_price"])
    stated = f", as stated by the cut-off of {cutoff}" if (cutoff := cutoff_of(chosen)) else ""
    repaid = ", less repayments since" if stated else ""
    words = f"{currency} of face outstanding{stated}{repaid}"
    sheet.give("amount", chosen["amount_outstanding"], words)
    value = "start_dirty / 100 * amount"
    if currency != base:
        sheet.give("start_spot", chosen["spot"], f"{base} for one {currency}")
        value += " * start_spot"
    sheet.work_out("market_value", value, chosen["market_value"], base)

    parent = subject.index["parent_id"]
    members = _members(subject, parent, day)
    total = math.fsum(member["market_value"] for member in members)
    sheet.give("index_value", total, f"the sum for the {counted(len(members), 'bond')} of {parent}")
    formula, note = _capped_weight(sheet, subject, members)
    if not subject.is_sub_index:
        sheet.work_out("weight", formula, chosen["weight"], note)
        return sheet
    weights = {member["bond_id"]: member["weight"] for member in members}
    sheet.work_out("parent_weight", formula, weights[chosen["bond_id"]], note)
    own = [weights[row["bond_id"]] for row in _members(subject, subject.index["index_id"], day)]
    words = f"the weight in {parent} of the sub-index's {counted(len(own), 'bond')}"
    sheet.give("sub_index_share", math.fsum(own), words)
    sheet.work_out("weight", "parent_weight / sub_index_share", chosen["weight"])
    return sheet


def add_ratio(sheet: Worksheet, subject: Subject, when: str, row: Row) -> str:
    """Adds a linked bond's index ratio, and gives the clean price's formula with any uplift."""
    if not row.get("index_ratio"):
        return f"{when}_clean"
    words = f"{subject.bond['inflation_index']} for {row['settlement_date']}, over the bond's base"
    sheet.give(f"{when}_ratio", row["index_ratio"], words)
    return f"{when}_clean * {when}_ratio"


def cutoff_of(chosen: Row) -> date | None:
    """The cut-off of a row of index_constituents, if that is before its rebalance."""
    cutoff: date | None = chosen.get("cutoff_date")
    return cutoff if cutoff != chosen["rebalance_date"] else None


def price_in_words(subject: Subject, row: Row) -> str:
    own = subject.index["price_side"]
    side = row.get("price_side", own)
    return f"the {side} price of {row['price_date']}{'' if side == own else ', as it enters'}"


def _members(subject: Subject, index_id: str, day: date) -> list[Row]:
    """The chosen bonds, each with its group under the cap."""
    column = identifier(subject.rulebook["weighting"]["cap_by"] or "bond_id")
    return subject.rows(
        f"""SELECT bond_id, chosen.weight, chosen.market_value,
                coalesce(bonds.{column}::TEXT, 'unclassified') AS group_name,
                lower(coalesce(bonds.{column}::TEXT, 'unclassified')) AS group_key
            FROM index_constituents AS chosen JOIN bonds USING (bond_id)
            WHERE chosen.index_id = ? AND chosen.rebalance_date = ? ORDER BY bond_id""",
        index_id,
        day,
    )


def _capped_weight(
    sheet: Worksheet, subject: Subject, members: list[Row]
) -> tuple[str, str | None]:
    """Adds the figures that a cap needs, and gives the weight's formula and a note on it."""
    weighting, plain = subject.rulebook["weighting"], "market_value / index_value"
    if not (column := weighting["cap_by"]):
        return plain, None
    cap, groups = weighting["cap_pct"] / 100, dict[str, float]()
    for member in members:
        groups[member["group_key"]] = groups.get(member["group_key"], 0) + member["market_value"]
    is_too_few = len(groups) * cap <= 1 + 1e-12
    capped = [] if is_too_few else _groups_cut(groups, cap)
    if not (capped or is_too_few):
        return plain, f"no {column} is over the cap of {weighting['cap_pct']:g}%"

    own = next(member for member in members if member["bond_id"] == subject.bond["bond_id"])
    sheet.work_out("uncapped_weight", plain)
    sheet.give("cap", cap, f"the most for one {column}")
    sheet.give("group_value", groups[own["group_key"]], f"the sum for {column} {own['group_name']}")
    sheet.work_out("uncapped_group_weight", "group_value / index_value")
    if is_too_few:
        sheet.give("groups", len(groups), "too few for any to be under the cap")
        return "1 / groups * market_value / group_value", "the groups get equal weights"
    if own["group_key"] in capped:
        is_over = sheet.values["uncapped_group_weight"] > cap
        why = "is over the cap" if is_over else "goes over the cap with larger groups' excess"
        return "cap * market_value / group_value", f"its {column} {why}, and is cut to it"
    names = {member["group_key"]: member["group_name"] for member in members}
    sheet.give("groups_cut", len(capped), "; ".join(names[key] for key in capped))
    rest = math.fsum(value for key, value in groups.items() if key not in capped)
    sheet.give("uncut_value", rest, "the sum for all the other groups")
    formula = "(1 - groups_cut * cap) * market_value / uncut_value"
    return formula, f"its {column} is under the cap, and shares the excess"


def _groups_cut(groups: dict[str, float], cap: float) -> list[str]:
    """Cuts the groups over the cap and shares out the excess, until none is over."""
    uncut, cut = dict(groups), list[str]()
    while True:
        scale = (1 - cap * len(cut)) / math.fsum(uncut.values())
        if not (over := [key for key, value in uncut.items() if value * scale > cap]):
            return sorted(cut, key=lambda key: -groups[key])
        cut += over
        uncut = {key: value for key, value in uncut.items() if key not in over}
