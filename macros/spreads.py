"""The Z-spread solver: Newton's method on the log of the price, unrolled into SQL."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill, is_dry_run, with_steps

STEPS = 4

# `added` is the spread for one compounding period. The guess is the yield less the curve's mean,
# with each flow weighted by its share of the bond's duration, and is right to first order.
FIRST_GUESS = """
SELECT basis, valuation_date, bond_id,
  MAX(growth) - SUM(share * curve_growth) / NULLIF(SUM(share), 0) AS added
FROM (
  SELECT *, flow * years * POWER(growth, -years / compounding_years) AS share
  FROM (SELECT *, 1 + yield_pct / 100 * compounding_years AS growth FROM flows) AS grown
) AS weighted
GROUP BY basis, valuation_date, bond_id
"""

STEP = """
SELECT basis, valuation_date, bond_id, compounding_years, error,
  added + error * worth / NULLIF(slope, 0) AS added
FROM (
  SELECT basis, valuation_date, bond_id, compounding_years, added, SUM(worth) AS worth,
    SUM(worth * years / compounding_years / growth) AS slope,
    LN(GREATEST(SUM(worth) / MAX(dirty_price), 1e-300)) AS error
  FROM (
    SELECT flows.*, added, curve_growth + added AS growth,
      flow * POWER(GREATEST(curve_growth + added, 1e-300), -years / compounding_years) AS worth
    FROM (SELECT basis, valuation_date, bond_id, added FROM previous) AS guesses
    JOIN flows USING (basis, valuation_date, bond_id)
  ) AS discounted
  GROUP BY basis, valuation_date, bond_id, compounding_years, added
) AS priced
"""

# A last step from within 1e-7 of the price ends within about 1e-14 of it.
SOLUTIONS = """
SELECT basis, valuation_date, bond_id, added / compounding_years AS spread
FROM previous
WHERE ABS(error) < 1e-7
"""


@macro()
def solve_z_spreads(evaluator: MacroEvaluator, flows: exp.Expr) -> exp.Expr:
    """Each quote's spread, as a fraction, from a row for each of its flows."""
    templates = [FIRST_GUESS, *[STEP] * (1 if is_dry_run(evaluator) else STEPS), SOLUTIONS]
    table = exp.to_table(flows.name)
    *steps, solutions = (
        fill(template, flows=table, previous=exp.to_table(f"step_{number}"))
        for number, template in enumerate(templates)
    )
    return with_steps(steps, solutions)
