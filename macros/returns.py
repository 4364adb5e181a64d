"""What holding a bond pays, and what it is then worth: the same for indices and for studies."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill

PAYMENTS = """
SELECT held.*, place, due_date, face_before, face_after, payments.interest, payments.principal,
  payments.in_kind, payments.price
FROM held
JOIN bonds.payments AS payments
  ON payments.bond_id = held.bond_id
  AND counted_date > bought_date AND counted_date <= settlement_date
JOIN bonds.lifetimes AS lives ON lives.bond_id = held.bond_id
WHERE NOT COALESCE(default_date <= level_date AND due_date >= default_date, FALSE)
"""

RECEIPTS = f"""
SELECT holder, level_date, bond_id,
  MAX_BY(face_after, place) / MIN_BY(face_before, place) AS face,
  SUM(payments.interest) / MIN_BY(face_before, place) AS interest,
  SUM(payments.principal) / MIN_BY(face_before, place) AS principal,
  SUM(payments.in_kind) / MIN_BY(face_before, place) AS in_kind,
  MAX(price) FILTER (WHERE face_after = 0) AS redemption_price
FROM ({PAYMENTS}) AS payments
GROUP BY holder, level_date, bond_id
"""


@macro()
def longest_holding(evaluator: MacroEvaluator) -> exp.Expr:
    """More days than lie between any two rebalances: a quarter, and holidays at its start."""
    return exp.Literal.number(110)


@macro()
def payments_to(evaluator: MacroEvaluator, held: exp.Expr) -> exp.Expr:
    """A table's rows, as for `@receipts_of`, each with every payment that it has had."""
    return exp.Subquery(this=fill(PAYMENTS, held=exp.to_table(held.name)))


@macro()
def receipts_of(evaluator: MacroEvaluator, held: exp.Expr) -> exp.Expr:
    """For each holder, level_date and bond_id of a table that has been paid something: what.

    The holding is of face 1, and runs from the table's bought_date to its settlement_date.
    """
    return exp.Subquery(this=fill(RECEIPTS, held=exp.to_table(held.name)))


@macro()
def on_side(evaluator: MacroEvaluator, side: exp.Expr) -> exp.Expr:
    """A row's bid, mid or ask."""
    return fill("CASE $side WHEN 'bid' THEN bid WHEN 'ask' THEN ask ELSE mid END", side=side)


@macro()
def worth_with(evaluator: MacroEvaluator, receipts: exp.Expr, valuation: exp.Expr) -> exp.Expr:
    """The cash received, if any, and the face left at its dirty price."""
    return fill(
        """COALESCE($interest + $principal, 0)
           + IF($face = 0, 0, COALESCE($face, 1) * $dirty_price)""",
        dirty_price=exp.column("dirty_price", valuation.name),
        **{name: exp.column(name, receipts.name) for name in ("interest", "principal", "face")},
    )


@macro()
def move_limit(
    evaluator: MacroEvaluator, pct: exp.Expr, start: exp.Expr, end: exp.Expr
) -> exp.Expr:
    """A day's limit as a fraction. Past two days it grows as a random walk's moves do."""
    return fill(
        "$pct / 100 * SQRT(GREATEST(DATE_DIFF('day', $first, $last), 2) / 2)",
        pct=pct,
        first=start,
        last=end,
    )
