"""Gives a quote its remaining flows as an array, so that a solver needs no grouping."""

from sqlglot import exp
from sqlmesh.core.macros import MacroEvaluator

from macros.codes import hashed
from macros.floaters import known_coupon
from macros.templates import fill

WITH_SCHEDULE = """
SELECT schedule
FROM previous
LEFT JOIN (
  SELECT $key AS scheduled_key, ARRAY_AGG({
    'period_number': period_number, 'years_from_issue': years_from_issue, 'coupon': coupon,
    'year_fraction': year_fraction, 'fixing_date': fixing_date, 'margin_pct': margin_pct
  }) AS schedule
  FROM bonds.bond_coupons
  WHERE coupon_date > $first_day
  GROUP BY bond_id
) AS schedules ON scheduled_key = CASE WHEN $wanted THEN bond_key END
"""

# A flow's `years` run from settlement; `running` is the time for which it accrues.
FLOWS = """LIST_CONCAT(
  [
    {'years': next_time, 'running': next_time, 'amount': next_flow},
    {'years': final_time, 'running': 0::DOUBLE, 'amount': final_flow}
  ],
  LIST_TRANSFORM(
    LIST_FILTER(schedule, later -> later.period_number - next_period BETWEEN 1 AND later_count),
    later -> {
      'years': later.years_from_issue - clock, 'running': later.year_fraction, 'amount': $coupon
    }))"""


def schedule_step(evaluator: MacroEvaluator, wanted: str) -> exp.Expr:
    """A step that adds the bond's coupons as `schedule`, for the rows where `wanted` holds."""
    first_day = exp.cast(exp.Literal.string(evaluator.locals["start_ds"]), "DATE")
    key = hashed(evaluator, exp.column("bond_id"))
    return fill(WITH_SCHEDULE, key=key, wanted=fill(wanted), first_day=first_day)


def remaining_flows() -> exp.Expr:
    return fill(FLOWS, coupon=known_coupon("later", "previous"))
