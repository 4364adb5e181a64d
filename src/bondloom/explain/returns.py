"""From a held bond's prices and receipts to its return, and its part in the index's."""

from bondloom.explain.accrual import add_accrued
from bondloom.explain.subject import Subject
from bondloom.explain.weight import add_ratio, price_in_words
from bondloom.explain.worksheet import Step, Worksheet, figure
from bondloom.workspace.database import Row


def return_sheet(subject: Subject, weighed: list[Step], chosen: Row, held: Row) -> Worksheet:
    """`chosen` and `held` are the bond's rows of index_constituents and index_bond_returns."""
    sheet = Worksheet(values={step.name: step.value for step in weighed})
    if held["face"]:
        sheet.give("end_clean", held["clean_price"], price_in_words(subject, held))
        end = add_ratio(sheet, subject, "end", held)
        add_accrued(sheet, subject, "end", held)
    else:
        end, uplift = "end_clean", ", with its uplift" if "start_ratio" in sheet.values else ""
        sheet.give(end, held["clean_price"], f"the price at which it was repaid{uplift}")
        sheet.give("end_accrued", held["accrued"], "none is left to accrue")
    sheet.give("face", held["face"], "what is left of a face of 1")
    if held.get("in_kind"):
        sheet.give("in_kind", held["in_kind"], "the face that was added in place of a coupon")
    flows = _flows_due(subject, chosen, held)
    repaid = "" if not held["principal"] else ", with any accrued on what was repaid"
    sheet.give(
        "interest", held["interest"], f"received, per 100{repaid}{_listed(flows, 'interest')}"
    )
    due = _listed(flows, "principal")
    if flows and held["principal"] and not due:
        due = "; it has no announced_date, and so is not yet in bond_cash_flows"
    sheet.give("principal", held["principal"], f"received, per 100{due}")
    if held.get("cash_interest"):
        words = (
            f"earned on those at {subject.rulebook['cash_rate']}, ACT/360, from when each was due"
        )
        sheet.give("cash_interest", held["cash_interest"], words)
    for name, formula in _local_returns(sheet, end).items():
        sheet.work_out(name, formula, held[name])
    if subject.bond["currency"] == subject.index["base_currency"]:
        for name in ("currency_return", "hedge_return"):
            sheet.give(name, held[name], "the bond is in the index's currency")
    else:
        _add_currency(sheet, subject, chosen, held)
    sheet.work_out("unhedged_return", "local_return + currency_return", held["unhedged_return"])
    sheet.work_out("hedged_return", "unhedged_return + hedge_return", held["hedged_return"])
    _add_contributions(sheet, subject, held)
    return sheet


def _local_returns(sheet: Worksheet, end: str) -> dict[str, str]:
    """`end` is the last clean price's formula."""
    start = "start_clean * start_ratio" if "start_ratio" in sheet.values else "start_clean"
    paid, face = "interest", "1"
    if "in_kind" in sheet.values:
        paid, face = f"interest + in_kind * {end}", "1 + in_kind"
    if "cash_interest" in sheet.values:
        paid += " + cash_interest"
    return {
        "price_return": f"({end} - {start}) / start_dirty",
        "coupon_return": f"({paid} + face * end_accrued - start_accrued) / start_dirty",
        "paydown_return": f"(principal - ({face} - face) * {end}) / start_dirty",
        "local_return": "price_return + coupon_return + paydown_return",
    }


def _flows_due(subject: Subject, chosen: Row, held: Row) -> list[Row]:
    """A coupon counts from its entitlement date. A warehouse of version 0.1.0 has no flows.

    Where a repayment falls in the ex-dividend days, a holder gets the same interest on other days
    than these rows show, so none is listed.
    """
    if not subject.rows("FROM duckdb_tables() WHERE table_name = 'bond_cash_flows'"):
        return []
    return subject.rows(
        """SELECT payment_date,
               if(counted_date > $2 AND counted_date <= $3 AND NOT is_moved, interest, 0)
                   AS interest,
               if(payment_date > $2 AND payment_date <= $3, principal, 0) AS principal
           FROM (
               SELECT flows.*, coalesce(entitlement_date, payment_date) AS counted_date, EXISTS (
                   FROM bond_cash_flows AS repaid JOIN bond_coupons AS missed USING (bond_id)
                   WHERE bond_id = $1 AND repaid.principal > 0
                       AND missed.coupon_date > $2 AND missed.entitlement_date <= $3
                       AND repaid.payment_date >= missed.entitlement_date
                       AND repaid.payment_date < missed.coupon_date
               ) AS is_moved
               FROM bond_cash_flows AS flows LEFT JOIN bond_coupons AS coupons
                   ON coupons.bond_id = flows.bond_id AND coupon_date = payment_date
           )
           WHERE bond_id = $1 ORDER BY payment_date""",
        held["bond_id"],
        chosen["settlement_date"],
        held["settlement_date"],
    )


def _listed(flows: list[Row], column: str) -> str:
    due = [f"{figure(row[column])} on {row['payment_date']}" for row in flows if row[column]]
    return f"; due for 100 of its original face: {', '.join(due)}" if due else ""


def _add_currency(sheet: Worksheet, subject: Subject, chosen: Row, held: Row) -> None:
    unit = f"{subject.index['base_currency']} for one {subject.bond['currency']}"
    sheet.give("end_spot", held["spot"], unit)
    formula = "(1 + local_return) * (end_spot / start_spot - 1)"
    sheet.work_out("currency_return", formula, held["currency_return"])
    rolls = subject.rows(
        """FROM index_bond_returns
           WHERE index_id = ? AND bond_id = ? AND rebalance_date = ? AND level_date < ?
           ORDER BY level_date DESC LIMIT 1""",
        *(held[name] for name in ("index_id", "bond_id", "rebalance_date", "level_date")),
    )
    if rolls:
        _add_rolled_hedge(sheet, rolls[0], held)
    else:
        _add_first_hedge(sheet, subject, chosen, held)
    closed, struck = ("closed_hedges + ", "roll_spot") if rolls else ("", "start_spot")
    forward = held["spot"] + held["forward_return"] * chosen["spot"]
    sheet.give("forward", forward, f"{struck} plus the forward's points for the days gone")
    formula = f"{closed}hedge_size * (forward - end_spot) / start_spot"
    sheet.work_out("hedge_return", formula, held["hedge_return"])


def _add_rolled_hedge(sheet: Worksheet, rolled: Row, held: Row) -> None:
    """`rolled` is the bond's row of index_bond_returns at the month end before."""
    day, value = rolled["level_date"], 1 + rolled["local_return"]
    sheet.give("closed_hedges", rolled["hedge_return"], f"hedge_return to {day}, when it rolled")
    sheet.give("roll_spot", rolled["spot"], f"the spot of {day}")
    sheet.give("roll_value", value, f"1 plus local_return to {day}")
    growth = held["hedge_size"] / value if value else 1
    sheet.give("roll_growth", growth, "(1 + y / 2) ^ (1 / 6), at its yield y that day")
    words = "sold forward, for each 1 held at the rebalance"
    sheet.work_out("hedge_size", "roll_value * roll_growth", held["hedge_size"], words)


def _add_first_hedge(sheet: Worksheet, subject: Subject, chosen: Row, held: Row) -> None:
    own_yield = chosen["yield_pct"]
    used = min(max(own_yield or 0, -50), 100)
    side = subject.index["price_side"]
    at = "start_dirty" if chosen.get("price_side", side) == side else f"the {side} price"
    words = f"its yield at {at}"
    if used != own_yield:
        words += " is missing" if own_yield is None else f" is {figure(own_yield)}, past the limit"
    sheet.give("yield_pct", used, words)
    formula = "(1 + yield_pct / 200) ^ (1 / 6)"
    sheet.work_out("hedge_size", formula, held["hedge_size"], "sold forward, for each 1 held")


def _add_contributions(sheet: Worksheet, subject: Subject, held: Row) -> None:
    start, end = subject.rows(
        "FROM index_levels WHERE index_id = ? AND level_date IN (?, ?) ORDER BY level_date",
        held["index_id"],
        held["rebalance_date"],
        held["level_date"],
    )
    for series in ("local", "unhedged", "hedged"):
        before, after = start[f"{series}_level"], end[f"{series}_level"]
        note = f"of the index's {figure(after / before - 1)}" if before else None
        sheet.work_out(f"{series}_contribution", f"weight * {series}_return", note=note)
