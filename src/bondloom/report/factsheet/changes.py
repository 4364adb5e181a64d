"""What enters an index and what leaves it, and why."""

from datetime import date

from bondloom.report.factsheet.index import Index
from bondloom.report.factsheet.queries import Details
from bondloom.studies.pages.blocks import Block, Column, Section, Table, table
from bondloom.studies.pages.formats import MISSING, day, percent, whole
from bondloom.studies.pages.warehouse import where
from bondloom.workspace.database import Row

_RULES = {
    "issued": "Too new",
    "outstanding": "Repaid or called",
    "performing": "In default",
    "priced": "No recent price",
    "maturity": "Outside the maturity range",
    "size": "Too small",
    "grade": "Not of the grade",
}


def changes(index: Index, details: Details) -> Section:
    *earlier, latest = index.calendar.rebalances
    blocks: list[Block] = []
    if earlier:
        rows, source = details["changes"], "index_constituents, index_exclusions"
        blocks += [
            _moved("Entered", where(rows, change="enters"), latest, latest, source),
            _moved("Left", where(rows, change="leaves"), latest, earlier[-1], source),
        ]
    if (last := index.last_day) != latest:
        rows, source = details["projected"], "index_projected, index_projected_exclusions"
        blocks += [
            _moved("Would enter in a rebalance", where(rows, change="enters"), last, last, source),
            _moved(
                "Would leave in a rebalance", where(rows, change="leaves"), last, latest, source
            ),
        ]
    if details["excluded"]:
        blocks.append(_kept_out(index, details))
    return Section("Changes", blocks)


def _moved(verb: str, rows: list[Row], when: date, weighed: date, source: str) -> Table:
    return table(
        f"{verb} on {day(when)}",
        rows,
        Column("Bond", "bond_id"),
        Column("Issuer", "issuer"),
        Column("Weight", "weight", percent),
        Column("Why", _why),
        unit=f"with weights of {day(weighed)}" if rows else "",
        source=source,
        as_of=when,
        if_empty="None.",
    )


def _why(row: Row) -> str:
    if row["change"] == "leaves":
        return _failures(row) or MISSING
    if row["issue_date"] and row["issue_date"] > row["previous"]:
        return f"Issued on {day(row['issue_date'])}."
    if failures := _failures(row):
        return f"It now meets every rule. Kept out on {day(row['previous'])}. {failures}"
    return MISSING if row["issue_date"] else f"First priced since {day(row['previous'])}."


def _failures(row: Row) -> str:
    return " ".join(f"{_rule_in_words(rule)}: {detail}." for rule, detail in row["failures"] or ())


def _kept_out(index: Index, details: Details) -> Table:
    return table(
        "Bonds kept out",
        details["excluded"],
        Column("Reason", lambda row: _rule_in_words(row["rule"])),
        Column("Bonds", "bonds", whole),
        Column("For this reason alone", "only_this", whole),
        source="index_exclusions",
        as_of=index.calendar.rebalances[-1],
        notes=["A bond can fail several rules."],
    )


def _rule_in_words(rule: str) -> str:
    mode, _, column = rule.partition(".")
    lists = {"include": f"Not included by {column}", "exclude": f"Excluded by {column}"}
    return (_RULES | lists).get(mode, rule)
