"""The Z-spread solver: Newton's method on the log of the price, unrolled into SQL.

Each quote carries its flows as an array. Joining them at every step takes many times the memory.
"""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.templates import fill, is_dry_run, with_steps

STEPS = 4
CARRIED = "basis valuation_date bond_id dirty_price compounding_years asset_swap_spread flows"

# `added` is the spread for one compounding period, and a flow's `periods` its time in those.
STEP = """
SELECT $carried, error, added + error * worth / NULLIF(slope, 0) AS added
FROM (
  SELECT *, LN(GREATEST(worth / dirty_price, 1e-300)) AS error
  FROM (
    SELECT $carried, added,
      LIST_SUM(LIST_TRANSFORM(flows,
        f -> f.amount * POWER(GREATEST(f.growth + added, 1e-300), -f.periods))) AS worth,
      LIST_SUM(LIST_TRANSFORM(flows,
        f -> f.amount * f.periods * POWER(GREATEST(f.growth + added, 1e-300), -f.periods - 1)
      )) AS slope
    FROM previous
  ) AS priced
) AS compared
"""

# A last step from within 1e-7 of the price ends within about 1e-14 of it.
SOLUTIONS = """
SELECT basis, valuation_date, bond_id, asset_swap_spread,
  CASE WHEN ABS(error) < 1e-7 THEN added / compounding_years END AS z_spread
FROM previous
"""


@macro()
def solve_z_spreads(evaluator: MacroEvaluator, guesses: exp.Expr) -> exp.Expr:
    """Each quote's spreads, as fractions. The Z-spread is NULL if none was found."""
    templates = [*[STEP] * (1 if is_dry_run(evaluator) else STEPS), SOLUTIONS]
    carried = [exp.column(name) for name in CARRIED.split()]
    *steps, solutions = (
        fill(text, carried=[*carried], previous=exp.to_table(f"step_{n}" if n else guesses.name))
        for n, text in enumerate(templates)
    )
    return with_steps(steps, solutions)
