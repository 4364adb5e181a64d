"""A floater's rate and coupons, as they are known on a day."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill


@macro()
def floored(evaluator: MacroEvaluator, fixing: exp.Expr, floor: exp.Expr) -> exp.Expr:
    """Unlike GREATEST, this keeps a missing fixing missing."""
    return fill("CASE WHEN $x < $lowest THEN $lowest ELSE $x END", x=fixing, lowest=floor)


@macro()
def coupon_as_known(evaluator: MacroEvaluator, coupon: exp.Expr, valuation: exp.Expr) -> exp.Expr:
    """A row of bond_coupons' amount; if it is not fixed yet, at the valuation's latest fixing."""
    return known_coupon(coupon.name, valuation.name)


def known_coupon(coupon: str, valuation: str) -> exp.Expr:
    return fill(
        """CASE WHEN $fixing_date > $day
             THEN ($projected + $margin) * $years ELSE $amount END""",
        fixing_date=exp.column("fixing_date", coupon),
        margin=exp.column("margin_pct", coupon),
        years=exp.column("year_fraction", coupon),
        amount=exp.column("coupon", coupon),
        day=exp.column("valuation_date", valuation),
        projected=exp.column("projected_fixing_pct", valuation),
    )
