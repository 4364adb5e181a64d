"""The yield solver: Halley's method, unrolled into SQL, on all rows at once.

It solves for the continuously compounded rate. The log of a price is convex and falling in that
rate, and close to a straight line, so a few steps find the root whatever the price.

The first steps price a bond as an annuity, which needs no join. That is exact where the later
coupons are level and evenly spaced. For other bonds it is a close guess, which further steps on
the coupons themselves finish; each of those takes only the rows that are still unsolved.
"""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.floaters import known_coupon
from macros.templates import fill, is_dry_run, with_steps

ANNUITY_STEPS = 4
COUPON_STEPS = 7

# A problem's key, then its flows: the next coupon, the later coupons, and the final repayment.
# Times are years from settlement; `clock` is the years from issue to settlement.
PROBLEM_COLUMNS = (
    "basis valuation_date bond_id end_date dirty_price next_flow next_time "
    "later_count later_flow later_step is_level final_flow final_time "
    "next_period clock projected_fixing_pct compounding_years"
)

# One of Newton's steps from a rate of 0.
FIRST_GUESS = """
SELECT *, LN(GREATEST(total / dirty_price, 1e-300)) * total / NULLIF(
    next_flow * next_time + final_flow * final_time
    + later_count * later_flow * (next_time + later_step * (later_count + 1) / 2), 0) AS next_rate
FROM (
  SELECT $problem, next_flow + later_count * later_flow + final_flow AS total
  FROM previous
  WHERE dirty_price > 0 AND final_time > 1e-9
) AS undiscounted
"""

# A pricing gives the later coupons' value at `rate`, alone and weighted by time and time squared.
# As an annuity, with z the rate for one step, they have a known sum, mean time and variance. Near
# z = 0 those closed forms cancel to noise, and their series serve instead.
PRICED_AS_ANNUITY = """
SELECT *, later_worth * later_time AS later_timed,
  later_worth * (later_time * later_time + later_variance) AS later_squared
FROM (
  SELECT *,
    later_flow * EXP(-rate * next_time) * CASE
      WHEN w2 < 0.01 THEN n * EXP(-(n + 1) * z / 2 + (w2 - z2) / 24 - (w2 * w2 - z2 * z2) / 2880
        + (w2 * w2 * w2 - z2 * z2 * z2) / 181440)
      ELSE v * (1 - vn) / (1 - v)
    END AS later_worth,
    next_time + later_step * CASE
      WHEN w2 < 0.01 THEN (n + 1) / 2 - z * (n * n * (1 - w2 / 60 + w2 * w2 / 2520)
        - (1 - z2 / 60 + z2 * z2 / 2520)) / 12
      ELSE 1 / (1 - v) - n * vn / (1 - vn)
    END AS later_time,
    later_step * later_step * CASE
      WHEN w2 < 0.01 THEN (n * n * (1 - w2 / 20 + w2 * w2 / 504)
        - (1 - z2 / 20 + z2 * z2 / 504)) / 12
      ELSE v / ((1 - v) * (1 - v)) - n * n * vn / ((1 - vn) * (1 - vn))
    END AS later_variance
  FROM (
    SELECT *, z * z AS z2, n * z * n * z AS w2, EXP(-z) AS v, EXP(-n * z) AS vn
    FROM (
      SELECT $problem, next_rate AS rate, next_rate * later_step AS z,
        CAST(later_count AS DOUBLE) AS n
      FROM previous
    ) AS stepped
  ) AS discounted
) AS summed
"""

PRICED_BY_COUPON = """
SELECT $problem, rate, COALESCE(SUM(coupon_worth), 0) AS later_worth,
  COALESCE(SUM(coupon_worth * coupon_time), 0) AS later_timed,
  COALESCE(SUM(coupon_worth * coupon_time * coupon_time), 0) AS later_squared
FROM (
  SELECT stepped.*, coupons.years_from_issue - clock AS coupon_time,
    $coupon * EXP(-rate * (coupons.years_from_issue - clock)) AS coupon_worth
  FROM (SELECT $problem, next_rate AS rate FROM previous WHERE NOT is_solved) AS stepped
  LEFT JOIN bonds.bond_coupons AS coupons
    ON coupons.bond_id = stepped.bond_id
    AND coupons.period_number > stepped.next_period
    AND coupons.period_number <= stepped.next_period + stepped.later_count
) AS flows
GROUP BY $problem, rate
"""

# Halley's step is Newton's times a correction for curvature, here held between 1/2 and 2.
STEP = """
SELECT *, $is_exact AND ABS(error) < 1e-11 AS is_solved,
  rate + error / mean_time / LEAST(2, GREATEST(0.5,
    1 - error * (mean_square_time / (mean_time * mean_time) - 1) / 2)) AS next_rate
FROM (
  SELECT *, LN(GREATEST(worth / dirty_price, 1e-300)) AS error,
    NULLIF((next_worth * next_time + later_timed + final_worth * final_time) / worth, 0)
      AS mean_time,
    (next_worth * next_time * next_time + later_squared + final_worth * final_time * final_time)
      / worth AS mean_square_time
  FROM (
    SELECT *, NULLIF(next_worth + later_worth + final_worth, 0) AS worth
    FROM (
      SELECT *, next_flow * EXP(-rate * next_time) AS next_worth,
        final_flow * EXP(-rate * final_time) AS final_worth
      FROM previous
    ) AS ends
  ) AS whole
) AS moments
"""

SOLUTIONS = """
SELECT basis, valuation_date, bond_id, end_date, final_time, compounding_years,
  next_rate AS rate, mean_time, mean_square_time
FROM previous
WHERE is_solved
"""


@macro()
def solve_yields(evaluator: MacroEvaluator, problems: exp.Expr) -> exp.Expr:
    """Each problem's rate, and its flows' mean time and mean squared time by present value.

    A problem with no solution gets no row.
    """
    steps: list[exp.Expr] = []

    def add(template: str, is_exact: str = "TRUE") -> None:
        previous = f"step_{len(steps)}" if steps else problems.name
        steps.append(_fill(template, previous, is_exact))

    add(FIRST_GUESS)
    for _ in range(1 if is_dry_run(evaluator) else ANNUITY_STEPS):
        add(PRICED_AS_ANNUITY)
        add(STEP, is_exact="is_level")
    solutions = [_fill(SOLUTIONS, f"step_{len(steps)}")]
    for _ in range(1 if is_dry_run(evaluator) else COUPON_STEPS):
        add(PRICED_BY_COUPON)
        add(STEP)
        solutions.append(_fill(SOLUTIONS, f"step_{len(steps)}"))

    return with_steps(steps, exp.union(*solutions, distinct=False, copy=False))


def _fill(template: str, previous: str, is_exact: str = "TRUE") -> exp.Expr:
    return fill(
        template,
        previous=exp.to_table(previous),
        problem=[exp.column(name) for name in PROBLEM_COLUMNS.split()],
        is_exact=fill(is_exact),
        coupon=known_coupon("coupons", "stepped"),
    )
