"""Why a bond is in or out of an index, and how its weight and return come about."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from bondloom.explain.returns import return_sheet
from bondloom.explain.rules import Reason, failures, passes, recorded_failures
from bondloom.explain.subject import Dates, Subject, find_dates
from bondloom.explain.weight import weight_sheet
from bondloom.explain.worksheet import Step
from bondloom.workspace.database import Connection, Row


@dataclass(frozen=True)
class Review:
    """A rebalance, or what one would do. `reasons` are the rules passed, or if out, failed."""

    review_date: date
    is_in: bool
    weight: float
    reasons: list[Reason]
    steps: list[Step]


@dataclass(frozen=True)
class Return:
    """`events` are any default, or repayment in full, by `to_date`."""

    from_date: date
    to_date: date
    events: list[str]
    steps: list[Step]


@dataclass(frozen=True)
class Explanation:
    """`held` chose the bonds that earn `level_date`'s return, and `chosen` those held after it."""

    index_id: str
    index_name: str
    bond_id: str
    asked_date: date
    level_date: date
    terms: Row
    held: Review | None
    period_return: Return | None
    chosen: Review | None
    projected: Review | None
    warnings: list[str]
    differences: list[Row]


def explain(connection: Connection, index_id: str, bond_id: str, day: date | None) -> Explanation:
    subject = Subject.find(connection, index_id, bond_id)
    dates = find_dates(subject, day)
    held = _rebalance(subject, dates.start) if dates.start else None
    return Explanation(
        index_id=index_id,
        index_name=subject.index["name"],
        bond_id=bond_id,
        asked_date=day or dates.day,
        level_date=dates.day,
        terms=subject.bond,
        held=held,
        period_return=_return(subject, held, dates.end) if held and held.is_in else None,
        chosen=_rebalance(subject, dates.day) if dates.is_rebalance else None,
        projected=(
            _projection(subject, dates.day)
            if dates.is_last_day and not dates.is_rebalance
            else None
        ),
        warnings=_warnings(subject, dates),
        differences=_differences(subject, dates),
    )


def _rebalance(subject: Subject, day: date) -> Review:
    for chosen in subject.own_rows("index_constituents", "rebalance_date", day):
        steps = weight_sheet(subject, chosen).steps
        return Review(day, True, chosen["weight"], list(passes(subject, chosen)), steps)
    in_parent = subject.own_rows("index_constituents", "rebalance_date", day, of_parent=True)
    return Review(day, False, 0.0, failures(subject, day, True, bool(in_parent)), [])


def _projection(subject: Subject, day: date) -> Review:
    def weight(of_parent: bool) -> float:
        rows = subject.own_rows("index_projected", "level_date", day, of_parent)
        return float(rows[0]["weight"]) if rows else 0.0

    if own := weight(of_parent=False):
        return Review(day, True, own, [], [])
    return Review(day, False, 0.0, failures(subject, day, False, weight(of_parent=True) > 0), [])


def _return(subject: Subject, held: Review, end: date) -> Return:
    (chosen,) = subject.own_rows("index_constituents", "rebalance_date", held.review_date)
    (earned,) = subject.own_rows("index_bond_returns", "level_date", end)
    steps = return_sheet(subject, held.steps, chosen, earned).steps
    return Return(held.review_date, end, list(_events(subject, earned)), steps)


def _events(subject: Subject, earned: Row) -> Iterator[str]:
    """The review that ends the holding records them. Within a quarter, some are still to come."""
    ((review,),) = subject.connection.execute(
        """SELECT max(level_date) FROM index_bond_returns
           WHERE index_id = ? AND bond_id = ? AND rebalance_date = ?""",
        [earned["index_id"], earned["bond_id"], earned["rebalance_date"]],
    ).fetchall()
    end = earned["level_date"]
    found = recorded_failures(subject, review, True) or recorded_failures(subject, review, False)
    for reason in found:
        is_repaid = reason.rule == "outstanding" and (end == review or not earned["face"])
        # A default's detail ends with its date.
        if is_repaid or (reason.rule == "performing" and reason.detail.split()[-1] <= str(end)):
            yield reason.detail


def _differences(subject: Subject, dates: Dates) -> list[Row]:
    """For each figure that differs from the vendor's on the days covered, the latest that does."""
    if not subject.rows("FROM duckdb_tables() WHERE table_name = 'reconciliation'"):
        return []
    return subject.rows(
        """SELECT * EXCLUDE bond_id, count(*) OVER (PARTITION BY figure) AS days
           FROM reconciliation WHERE bond_id = ? AND price_date BETWEEN ? AND ?
           QUALIFY price_date = max(price_date) OVER (PARTITION BY figure) ORDER BY figure""",
        subject.bond["bond_id"],
        dates.start or dates.day,
        dates.day,
    )


def _warnings(subject: Subject, dates: Dates) -> list[str]:
    """Those about the bond, or the whole index, on the days that the explanation covers."""
    rows = subject.rows(
        """SELECT message FROM data_quality
           WHERE coalesce(bond_id, index_id) IS NOT NULL AND coalesce(bond_id = $1, true)
             AND coalesce(index_id IN ($2, $3), true)
             AND coalesce(last_date >= $4, true) AND coalesce(first_date <= $5, true)
           ORDER BY message""",
        subject.bond["bond_id"],
        subject.index["index_id"],
        subject.index["parent_id"],
        dates.start or dates.day,
        dates.end,
    )
    return [row["message"] for row in rows]
