"""Spreads over a curve. The Z-spread is found by Newton's method on the log of the price."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.arrays import repeated, sum_over, using
from macros.flows import remaining_flows, schedule_step
from macros.templates import fill, in_steps

STEPS = 6

SEGMENT_AT = """LIST_FILTER($segments,
  segment -> $years * year_length >= segment.from_years
    AND $years * year_length < segment.to_years)[1]"""
GOVERNMENT_YIELD = """100 / compounding_years * (POWER(
  1 + (given.rate + given.slope * (final_time * year_length - given.from_years))
    / 100 / given.frequency,
  given.frequency * compounding_years) - 1)"""

# A flow's `periods` are its time in compounding periods, and `growth` the curve's for one of them.
ON_CURVE = """{
  'amount': flow.amount, 'running': flow.running, 'periods': flow.years / compounding_years,
  'growth': EXP((given.rate + given.slope * (flow.years * year_length - given.from_years))
    * compounding_years * year_length)}"""
# `added` is the spread for one period. The first guess is the yield less the curve at the duration.
FIRST_STATE = """{
  'added': 1 + yield_pct / 100 * compounding_years
    - EXP((given.rate + given.slope * (macaulay_duration * year_length - given.from_years))
      * compounding_years * year_length),
  'is_done': FALSE}"""
# A last step from within 1e-7 of the price ends within about 1e-14 of it.
STEP = """{
  'added': state.added
    + LN(GREATEST(given.worth / dirty_price, 1e-300)) * given.worth / NULLIF(given.slope, 0),
  'is_done': COALESCE(ABS(given.worth / dirty_price - 1) < 1e-7, FALSE)}"""
RESULTS = """
SELECT CASE WHEN solved.is_done THEN solved.added / compounding_years END AS z_spread,
  CASE WHEN zero_curve = 'swap' THEN ($curve_worth - dirty_price) / NULLIF(100 * $annuity, 0) END
    AS asset_swap_spread,
  CASE WHEN government_segments IS NOT NULL THEN $government END AS government_yield_pct"""


@macro()
def solve_spreads(evaluator: MacroEvaluator, quotes: exp.Expr) -> exp.Expr:
    """Adds z_spread, asset_swap_spread and government_yield_pct to yields with their curves."""

    def total(term: str) -> exp.Expr:
        return sum_over(evaluator, "on_curve", term)

    growth = "GREATEST(each.growth + state.added, 1e-300)"
    sums = fill(
        "{'worth': $worth, 'slope': $slope}",
        worth=total(f"each.amount * POWER({growth}, -each.periods)"),
        slope=total(f"each.amount * each.periods * POWER({growth}, -each.periods - 1)"),
    )
    first = using(_segment_at("zero_segments", "macaulay_duration"), FIRST_STATE)
    steps = [
        schedule_step(evaluator, "zero_curve IS NOT NULL"),
        fill(
            "SELECT IF(schedule IS NULL, NULL, LIST_TRANSFORM($flows, flow -> $x)) AS on_curve",
            flows=remaining_flows(),
            x=using(_segment_at("zero_segments", "flow.years"), ON_CURVE),
        ),
        fill(
            "SELECT CASE WHEN on_curve IS NOT NULL THEN $x END AS solved",
            x=repeated(evaluator, first, using(sums, STEP), STEPS),
        ),
        fill(
            RESULTS,
            curve_worth=total("each.amount * POWER(each.growth, -each.periods)"),
            annuity=total("each.running * POWER(each.growth, -each.periods)"),
            government=using(_segment_at("government_segments", "final_time"), GOVERNMENT_YIELD),
        ),
    ]
    return in_steps(quotes, "spread_step", steps)


def _segment_at(segments: str, years: str) -> exp.Expr:
    return fill(SEGMENT_AT, segments=exp.column(segments), years=fill(years))
