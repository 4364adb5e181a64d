"""The yield solver: Newton's method, unrolled into SQL, on all rows at once.

It solves for the continuously compounded rate. The log of a price is convex and falling in that
rate, so Newton's steps from 0 close in on the root from below, whatever the price.

The first steps price a bond as an annuity, which needs no join. That is exact where the later
coupons are level and evenly spaced. For other bonds it is a close guess, which further steps on
the coupons themselves finish.
"""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.floaters import known_coupon
from macros.templates import fill

ANNUITY_STEPS = 5
COUPON_STEPS = 7

# A problem's key, then its flows: the next coupon, the later coupons, and the final repayment.
# Times are years from settlement; `clock` is the years from issue to settlement.
PROBLEM_COLUMNS = (
    "basis valuation_date bond_id end_date dirty_price next_flow next_time "
    "later_count later_flow later_step is_level final_flow final_time "
    "next_period clock projected_fixing_pct"
)

# Each pricing gives the flows' value, and their values weighted by time and by time squared.
PRICED_AT_ZERO = """
SELECT $problem, CAST(0 AS DOUBLE) AS rate, FALSE AS is_exact,
  next_flow + later_count * later_flow + final_flow AS worth,
  next_flow * next_time + final_flow * final_time
    + later_count * later_flow * (next_time + later_step * (later_count + 1) / 2) AS timed,
  CAST(NULL AS DOUBLE) AS squared
FROM previous
WHERE dirty_price > 0 AND final_time > 1e-9
"""

IS_SOLVED = "is_exact AND ABS(worth / dirty_price - 1) < 1e-11"
NEWTON_STEP = "rate + LN(GREATEST(worth / dirty_price, 1e-300)) * worth / NULLIF(timed, 0)"

# With z the rate for one step, the later coupons' discount factors sum to `factors`, and their
# step numbers have the given mean and variance. Near z = 0 the closed forms cancel; series serve.
PRICED_AS_ANNUITY = """
SELECT $problem, rate, is_level AS is_exact,
  next_worth + later_worth + final_worth AS worth,
  next_worth * next_time + later_worth * later_time + final_worth * final_time AS timed,
  next_worth * next_time * next_time + final_worth * final_time * final_time
    + later_worth * (later_time * later_time + later_variance) AS squared
FROM (
  SELECT $problem, rate, next_flow * next_factor AS next_worth, final_worth,
    later_flow * next_factor * CASE
      WHEN ABS(w) < 0.1 THEN n * EXP(-(w + z) / 2 + (w2 - z2) / 24 - (w2 * w2 - z2 * z2) / 2880
        + (w2 * w2 * w2 - z2 * z2 * z2) / 181440)
      ELSE v * (1 - vn) / (1 - v)
    END AS later_worth,
    next_time + later_step * CASE
      WHEN ABS(w) < 0.1 THEN (n + 1) / 2 - (n * w - z) / 12 + (n * w * w2 - z * z2) / 720
        - (n * w * w2 * w2 - z * z2 * z2) / 30240
      ELSE 1 / (1 - v) - n * vn / (1 - vn)
    END AS later_time,
    later_step * later_step * CASE
      WHEN ABS(w) < 0.1 THEN (n * n - 1) / 12 - (n * n * w2 - z2) / 240
        + (n * n * w2 * w2 - z2 * z2) / 6048
      ELSE v / ((1 - v) * (1 - v)) - n * n * vn / ((1 - vn) * (1 - vn))
    END AS later_variance
  FROM (
    SELECT $problem, rate, n, z, z * z AS z2, n * z AS w, n * z * n * z AS w2,
      EXP(-z) AS v, EXP(-n * z) AS vn, EXP(-rate * next_time) AS next_factor,
      final_flow * EXP(-rate * final_time) AS final_worth
    FROM (
      SELECT $problem, $newton_step AS rate, $newton_step * later_step AS z,
        CAST(later_count AS DOUBLE) AS n
      FROM previous
    ) AS stepped
  ) AS discounted
) AS summed
"""

# A row that is solved joins no coupons and keeps its figures.
PRICED_BY_COUPON = """
SELECT $problem, rate, TRUE AS is_exact,
  COALESCE(MAX(kept_worth), MAX(next_worth + final_worth) + COALESCE(SUM(later_worth), 0)) AS worth,
  COALESCE(MAX(kept_timed), MAX(next_worth * next_time + final_worth * final_time)
    + COALESCE(SUM(later_worth * later_time), 0)) AS timed,
  COALESCE(MAX(kept_squared),
    MAX(next_worth * next_time * next_time + final_worth * final_time * final_time)
    + COALESCE(SUM(later_worth * later_time * later_time), 0)) AS squared
FROM (
  SELECT stepped.*, coupons.years_from_issue - clock AS later_time,
    $coupon * EXP(-rate * (coupons.years_from_issue - clock)) AS later_worth
  FROM (
    SELECT moved.*, next_flow * EXP(-rate * next_time) AS next_worth,
      final_flow * EXP(-rate * final_time) AS final_worth
    FROM (
      SELECT $problem,
        CASE WHEN $is_solved THEN rate ELSE $newton_step END AS rate,
        CASE WHEN $is_solved THEN NULL ELSE bond_id END AS open_bond_id,
        CASE WHEN $is_solved THEN worth END AS kept_worth,
        CASE WHEN $is_solved THEN timed END AS kept_timed,
        CASE WHEN $is_solved THEN squared END AS kept_squared
      FROM previous
    ) AS moved
  ) AS stepped
  LEFT JOIN bonds.bond_coupons AS coupons
    ON coupons.bond_id = stepped.open_bond_id
    AND coupons.period_number > stepped.next_period
    AND coupons.period_number <= stepped.next_period + stepped.later_count
) AS flows
GROUP BY $problem, rate
"""

SOLUTIONS = """
SELECT basis, valuation_date, bond_id, end_date, $newton_step AS rate,
  timed / worth AS mean_time, squared / worth AS mean_square_time
FROM previous
WHERE $is_solved
"""


@macro()
def solve_yields(evaluator: MacroEvaluator, problems: exp.Expr) -> exp.Expr:
    """Each problem's rate, and its flows' mean time and mean squared time by present value.

    A problem with no solution gets no row.
    """
    steps: dict[str, exp.Expr] = {}

    def add(name: str, template: str, previous: str) -> str:
        steps[name] = _step(template, previous)
        return name

    last = add("at_zero", PRICED_AT_ZERO, problems.name)
    for number in range(ANNUITY_STEPS):
        last = add(f"annuity_{number + 1}", PRICED_AS_ANNUITY, last)
    annuities = last
    last = add("unsolved", "SELECT * FROM previous WHERE NOT COALESCE($is_solved, FALSE)", last)
    for number in range(COUPON_STEPS):
        last = add(f"coupons_{number + 1}", PRICED_BY_COUPON, last)

    query = exp.union(_step(SOLUTIONS, annuities), _step(SOLUTIONS, last), distinct=False)
    for name, step in steps.items():
        query = query.with_(name, as_=step, copy=False)
    return query.subquery(copy=False)


def _step(template: str, previous: str) -> exp.Expr:
    return fill(
        template,
        previous=exp.to_table(previous),
        problem=[exp.column(name) for name in PROBLEM_COLUMNS.split()],
        is_solved=fill(IS_SOLVED),
        newton_step=fill(NEWTON_STEP),
        coupon=known_coupon("coupons", "stepped"),
    )
