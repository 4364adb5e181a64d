"""The rules that a bond passes or fails at a review."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from bondloom.explain.subject import Subject
from bondloom.explain.weight import cutoff_of
from bondloom.explain.worksheet import figure
from bondloom.inputs.headers import column_name
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted


@dataclass(frozen=True)
class Reason:
    rule: str
    detail: str


def recorded_failures(subject: Subject, day: date, is_rebalance: bool) -> list[Reason]:
    """As published, for a rebalance date or for the last day."""
    table, column = (
        ("index_exclusions", "rebalance_date")
        if is_rebalance
        else ("index_projected_exclusions", "level_date")
    )
    rows = subject.own_rows(table, column, day, of_parent=True)
    return [Reason(row["rule"], row["detail"]) for row in rows]


def failures(subject: Subject, day: date, is_rebalance: bool, is_in_parent: bool) -> list[Reason]:
    """Why a bond that was not chosen was not."""
    reasons = []
    if not is_in_parent:
        reasons = recorded_failures(subject, day, is_rebalance) or [_not_alive(subject, day)]
    if subject.is_sub_index:
        column, wanted = subject.index["breakdown_column"], subject.index["breakdown_value"]
        cell = subject.cell(column)
        if is_in_parent or (cell or "unclassified").lower() != wanted.lower():
            detail = f"its {column} is {cell or 'empty'}, not {wanted}"
            held = f", though {subject.index['parent_id']} takes it" if is_in_parent else ""
            reasons.append(Reason("breakdown", detail + held))
    return reasons


def _not_alive(subject: Subject, day: date) -> Reason:
    """No failures are recorded for a bond that is not yet issued, or gone for over a month."""
    bond = subject.bond
    if bond["issue_date"] and bond["issue_date"] > day:
        return Reason("issued", f"it is not issued until {bond['issue_date']}")
    last = subject.rows(
        """FROM index_exclusions
           WHERE index_id = ? AND bond_id = ? AND rule = 'outstanding' AND rebalance_date < ?
           ORDER BY rebalance_date DESC LIMIT 1""",
        subject.index["parent_id"],
        bond["bond_id"],
        day,
    )
    if last:
        found = f"as found on {last[0]['rebalance_date']}, {last[0]['detail']}"
        return Reason("outstanding", f"it has been gone for over a month: {found}")
    if bond["maturity_date"] and bond["maturity_date"] < subject.index["base_date"]:
        return Reason("outstanding", f"its maturity, {bond['maturity_date']}, has passed")
    priced = "FROM bond_analytics WHERE bond_id = ? AND price_date <= ? LIMIT 1"
    if not (bond["issue_date"] or subject.rows(priced, bond["bond_id"], day)):
        return Reason("issued", "it has no issue date, and no price by then")
    return Reason("outstanding", "it was repaid, or its amount fell to 0, before the base date")


def passes(subject: Subject, chosen: Row) -> Iterator[Reason]:
    """Each rule in force, with the facts by which a row of index_constituents meets it."""
    bond, rules = subject.bond, subject.rulebook["eligibility"]
    cutoff = cutoff_of(chosen)
    by_then, then = (f", {word} the cut-off of {cutoff}" if cutoff else "" for word in ("by", "at"))
    issued = bond["issue_date"] and f"it was issued on {bond['issue_date']}{by_then}"
    yield Reason("issued", issued or "it has no issue date, and counts from its first price")
    yield Reason("outstanding", f"it is not repaid by settlement on {chosen['settlement_date']}")
    yield Reason("performing", "it has not defaulted")
    age = counted((chosen["rebalance_date"] - chosen["price_date"]).days, "day")
    yield Reason("priced", f"its price is {age} old; the limit is {rules['max_price_age_days']}")
    limits = [
        f"{words} {counted(months, 'month')}"
        for words, key in (("at least", "min"), ("under", "max"))
        if (months := rules[f"{key}_months_to_maturity"])
    ]
    life = f", in {' and '.join(limits)}" if limits else ""
    if bond["maturity_date"]:
        yield Reason("maturity", f"it matures on {bond['maturity_date']}{life}")
    else:
        ahead = f"; its next call, if any, is{life[1:]}" if life else ""
        yield Reason("maturity", f"it is perpetual, which the rulebook admits{ahead}")
    if rules["min_amount"]:
        size, least = (
            f"{subject.index['base_currency']} {figure(round(amount / 1e6, 3), ',')}m"
            for amount in (chosen["amount_outstanding"] * chosen["spot"], rules["min_amount"])
        )
        yield Reason("size", f"{size} is at least {least}{then}")
    if grade := rules["grade"]:
        score = chosen["rating_score"]
        rated = f"its {rules['rating_rule']} rating score of {score} is {grade}"
        unrated = f"it is unrated, with the shadow grade {grade}"
        yield Reason("grade", (rated if score else unrated) + then)
    for mode, verb in (("include", "one of"), ("exclude", "not one of")):
        for heading, values in rules[mode].items():
            column = column_name(heading)
            listed = ", ".join(str(v).lower() if isinstance(v, bool) else str(v) for v in values)
            cell = subject.cell(column) or "empty"
            yield Reason(f"{mode}.{column}", f"its {column} is {cell}, {verb}: {listed}")
    if subject.is_sub_index:
        column = subject.index["breakdown_column"]
        yield Reason("breakdown", f"its {column} is {subject.index['breakdown_value']}")
