"""The yield solver: Halley's method in SQL, on all rows at once.

It solves for the continuously compounded rate. The log of a price is convex and falling in that
rate, and close to a straight line, so a few steps find the root whatever the price.

The first steps price the later coupons as an annuity, which is exact where they are level. Where
they are only a little uneven, as a floater's are, a power series adds the difference. The few
quotes that this leaves unsolved go on with their flows one by one.
"""

import math

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.arrays import repeated, sum_over, using
from macros.flows import remaining_flows, schedule_step
from macros.templates import fill, in_steps

FLOW_STEPS = 12
TERMS = 8

# Simple interest compounds once. From a rate of 0, Newton's step is a safe guess, and Halley's a
# closer one.
START = (
    """SELECT clean_price + accrued AS dirty_price,
      IF(is_street AND final_time < next_time + 1e-9, final_time, coupon_years)
        AS compounding_years""",
    """SELECT later_count::DOUBLE AS n, later_count * later_step AS span,
      next_flow + following_surprise AS first_flow, later_flow * later_step AS level_timed,
      final_time - next_time AS gap, dirty_price > 0 AND final_time > 1e-9 AS is_posed""",
    "SELECT first_flow + n * later_flow + final_flow AS total",
    """SELECT LN(ABS(total / dirty_price) + 1e-300) AS error,
      level_timed * n * (n + 1) AS twice_timed""",
    """SELECT (final_flow * gap + 0.5 * twice_timed) / total AS lag,
      (final_flow * gap * gap + twice_timed * (span + 0.5 * later_step) / 3) / total AS square""",
    "SELECT error / (next_time + lag) AS guess",
    "SELECT error / (next_time + lag - 0.5 * guess * (square - lag * lag)) AS rate",
)

# With v the discount for one step, sum_k is the sum of i^k v^i over the n later coupons.
SUM = (
    """SELECT EXP(-rate * later_step) AS v, EXP(-rate * span) AS vn,
      final_flow * EXP(-rate * gap) AS last_worth""",
    "SELECT v * (1 - vn) / (1 - v) AS sum_0",
)
WEIGHTED_SUMS = (
    "SELECT (sum_0 - n * v * vn) / (1 - v) AS sum_1, n * v * vn AS beyond",
    "SELECT (2 * sum_1 - sum_0 - n * beyond) / (1 - v) AS sum_2",
)
# Near a rate of 0 those closed forms cancel to noise, and the series of the cumulants serve.
SUMS_NEAR_ZERO = (
    "SELECT rate * later_step AS z, rate * span * rate * span AS w2",
    "SELECT z * z AS z2, w2 * w2 * w2 < n * n * 1e-11 AS is_near_zero",
    """SELECT IF(is_near_zero, n * EXP((w2 - z2) / 24 - (w2 * w2 - z2 * z2) / 2880
        - (n + 1) * z / 2), sum_0) AS sum_0,
      IF(is_near_zero, (n + 1) / 2
        - z * (n * n * (1 - w2 / 60 + w2 * w2 / 2520) - (1 - z2 / 60 + z2 * z2 / 2520)) / 12, 0)
        AS place""",
    """SELECT IF(is_near_zero, sum_0 * place, sum_1) AS sum_1,
      IF(is_near_zero, sum_0 * (place * place
        + (n * n * (1 - w2 / 20 + w2 * w2 / 504) - (1 - z2 / 20 + z2 * z2 / 504)) / 12), sum_2)
        AS sum_2""",
)
# The flows' value on the next coupon date: alone, and weighted by the time since and its square.
WORTH = "first_flow + later_flow * sum_0 + last_worth"
TIMED = "level_timed * sum_1 + last_worth * gap"
SQUARED = "level_timed * later_step * sum_2 + last_worth * gap * gap"
ERROR = "LN(ABS(worth / dirty_price) + 1e-300) - rate * next_time AS error"

# Halley's step is Newton's with a correction for curvature.
HALLEY_STEP = (
    *SUM,
    *WEIGHTED_SUMS,
    f"SELECT {WORTH} AS worth, {TIMED} AS timed, {SQUARED} AS squared",
    f"SELECT {ERROR}, timed / worth AS lag",
    "SELECT next_time + lag AS slope, squared / worth - lag * lag AS variance",
    "SELECT error / (slope - 0.5 * error * variance / slope) AS move",
    "SELECT rate + move AS rate, slope - move * variance AS slope",
)
# What the annuity leaves out, weighted likewise: the uneven coupons' series, and the difference
# that a fixing has made to the coupon after the next, which so far was paid a period early.
RESIDUAL = (
    """SELECT IF(has_residual, later_rate * EXP(-0.5 * rate * span), 0) AS at_middle,
      IF(has_residual, $series, 0) AS q0, IF(has_residual, $slope, 0) AS q1,
      IF(has_residual, $curvature, 0) AS q2,
      IF(following_surprise <> 0, following_surprise * EXP(-rate * following_years), 0) AS surprise,
      IF(has_residual, ABS(rate * span) < 6
        AND ABS(later_rate * $tail) < 5e-9 * EXP(0.5 * rate * span), is_annuity) AS is_exact""",
    """SELECT at_middle * q0 + surprise - following_surprise AS extra,
      at_middle * (0.5 * span * q0 - q1) + surprise * following_years AS extra_timed,
      at_middle * (span * (0.25 * span * q0 - q1) + q2)
        + surprise * following_years * following_years AS extra_squared""",
)
# This step keeps the last one's slope, and the residual follows it to first order.
CHORD_STEP = (
    *SUM,
    f"SELECT {WORTH} + extra AS worth",
    f"SELECT {ERROR}",
    "SELECT error / (slope + extra_timed / worth) AS move",
    """SELECT rate + move AS rate, extra - move * extra_timed AS extra,
      extra_timed - move * extra_squared AS extra_timed""",
)
LAST_STEP = (
    *SUM,
    *WEIGHTED_SUMS,
    *SUMS_NEAR_ZERO,
    f"""SELECT {WORTH} + extra AS worth, {TIMED} + extra_timed AS timed,
      {SQUARED} + extra_squared AS squared""",
    f"""SELECT {ERROR}, next_time + timed / worth AS mean_time,
      next_time * next_time + (2 * next_time * timed + squared) / worth AS mean_square_time""",
    """SELECT rate + error / mean_time AS rate,
      COALESCE(is_posed AND is_exact AND worth > 0 AND ABS(error) < 2e-10 AND ABS(move) < 0.01
        AND ABS(move * extra_squared) < 1e-9 * worth, FALSE) AS is_solved""",
)

# Here the correction is held between 1/2 and 2, which keeps any start safe.
FLOW_STEP = """{
  'rate': state.rate + given.error / given.mean_time / LEAST(2, GREATEST(0.5,
    1 - given.error * (given.mean_square_time / (given.mean_time * given.mean_time) - 1) / 2)),
  'mean_time': given.mean_time, 'mean_square_time': given.mean_square_time,
  'is_done': COALESCE(ABS(given.error) < 1e-11, FALSE)}"""
FLOW_MOMENTS = """{
  'error': LN(GREATEST(given.worth / dirty_price, 1e-300)),
  'mean_time': NULLIF(given.timed / NULLIF(given.worth, 0), 0),
  'mean_square_time': given.squared / NULLIF(given.worth, 0)}"""
FIRST_STATE = """{'rate': IF(ABS(error) < 0.01, rate, guess),
  'mean_time': 0::DOUBLE, 'mean_square_time': 0::DOUBLE, 'is_done': FALSE}"""

# Past e to the 300, a yield or a convexity would overflow.
RESULTS = (
    """SELECT CASE WHEN is_solved THEN rate WHEN by_flows.is_done THEN by_flows.rate END
           * compounding_years AS log_growth,
         IF(is_solved, mean_time, by_flows.mean_time) AS mean_time,
         IF(is_solved, mean_square_time, by_flows.mean_square_time) AS mean_square_time""",
    """SELECT ABS(log_growth) < 300 AS is_finite,
         EXP(IF(ABS(log_growth) < 300, log_growth, 300 * SIGN(log_growth))) AS growth""",
    "SELECT 100 * (growth - 1) / compounding_years AS bounded_yield_pct",
)


@macro()
def solve_yields(evaluator: MacroEvaluator, problems: exp.Expr) -> exp.Expr:
    """Adds each row's yield, and its flows' mean time and mean squared time by present value.

    The rows are those of bonds.accruals with a final_flow at a final_time, and with is_annuity or
    has_residual where that describes the later coupons exactly. No solution gives NULL.
    """
    rate = exp.column("rate")
    last_two = fill(
        "$power * (ABS($last_but_one) + ABS($last * rate))",
        power=_product(rate, TERMS - 1),
        last_but_one=exp.column(f"term_{TERMS - 1}"),
        last=exp.column(f"term_{TERMS}"),
    )
    parts = {"series": _series(0), "slope": _series(1), "curvature": _series(2), "tail": last_two}
    texts = (*START, *HALLEY_STEP, *RESIDUAL, *CHORD_STEP, *LAST_STEP)
    steps = [fill(text, **parts) for text in texts]
    steps += [
        schedule_step(evaluator, "is_posed AND NOT is_solved"),
        fill("SELECT CASE WHEN schedule IS NOT NULL THEN $x END AS flows", x=remaining_flows()),
        fill("SELECT CASE WHEN flows IS NOT NULL THEN $x END AS by_flows", x=_by_flows(evaluator)),
        *map(fill, RESULTS),
    ]
    return in_steps(problems, "yield_step", steps)


@macro()
def residual_term(evaluator: MacroEvaluator, power: int) -> exp.Expr:
    """A coefficient of bonds.annuity_residuals, from its pairs of real and even coupons."""
    return fill(
        "SUM(size * $real - even_size * $even) / $factorial",
        real=_product(exp.column("years_early"), power),
        even=_product(exp.column("even_years_early"), power),
        factorial=exp.Literal.number(math.factorial(power)),
    )


def _by_flows(evaluator: MacroEvaluator) -> exp.Expr:
    worth = "each.amount * EXP(-state.rate * each.years)"
    sums = fill(
        "{'worth': $worth, 'timed': $timed, 'squared': $squared}",
        worth=sum_over(evaluator, "flows", worth),
        timed=sum_over(evaluator, "flows", f"each.years * {worth}"),
        squared=sum_over(evaluator, "flows", f"each.years * each.years * {worth}"),
    )
    step = using(using(sums, FLOW_MOMENTS), FLOW_STEP)
    return repeated(evaluator, fill(FIRST_STATE), step, FLOW_STEPS)


def _product(factor: exp.Expr, count: int) -> exp.Expr:
    """A whole power, which is many times quicker than POWER."""
    return factor if count == 1 else _product(factor, count - 1) * factor


def _series(derivative: int) -> exp.Expr:
    """That derivative of the sum of term_j times the rate to the j, by Horner's rule."""
    terms = [
        exp.column(f"term_{power}") * multiple if multiple > 1 else exp.column(f"term_{power}")
        for power in range(max(derivative, 1), TERMS + 1)
        for multiple in [math.perm(power, derivative)]
    ]
    total: exp.Expr = terms.pop()
    while terms:
        total = terms.pop() + total * exp.column("rate")
    return total if derivative else total * exp.column("rate")
