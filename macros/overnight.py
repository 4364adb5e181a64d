"""The rate for a run of days, from an overnight rate's daily fixings."""

from sqlglot import exp
from sqlmesh import macro
from sqlmesh.core.macros import MacroEvaluator

from macros.flows import rounded
from macros.templates import fill

# A run of days has a head before its first business day, whole business days, and a tail from its
# last one. Days whose fixings are known come from running sums. The others all take the latest
# fixing x, and their sum of ln(1 + x n) is x n - (x n)^2 / 2 + (x n)^3 / 3. At a rate of 10%
# that leaves the result within 1e-9 points.
OVERNIGHT_RATE = """
SELECT * EXCLUDE (run_days, head_pct, exact_pct),
  IF(rate_decimals IS NULL, exact_pct, $rounded) AS result
FROM (
  SELECT * EXCLUDE (head_days, tail_days, tail_pct, known, x, days_1, days_2, days_3, growth),
    IF(run_days = 0, head_pct,
      100 * days_in_year / run_days * IF(is_compounded, EXP(growth) - 1, growth)) AS exact_pct
  FROM (
    SELECT *, $head + known + $tail
      + x * (days_1 - IF(is_compounded, x * (days_2 / 2 - x * days_3 / 3), 0)) AS growth
    FROM (
      SELECT runs.*,
        DATE_DIFF('day', opening.observed_date, closing.observed_date) AS run_days,
        DATE_DIFF('day', opening.observed_date, LEAST(opening.next_date, closing.observed_date))
          AS head_days,
        IF(opening.business_date < seen.unfixed_date, opening.rate_pct, seen.latest_pct)
          AS head_pct,
        IF(opening.next_date > closing.observed_date, 0,
          DATE_DIFF('day', closing.business_date, closing.observed_date)) AS tail_days,
        IF(closing.business_date < seen.unfixed_date, closing.rate_pct, seen.latest_pct)
          AS tail_pct,
        CASE
          WHEN LEAST(seen.unfixed_date, closing.business_date) <= opening.next_date THEN 0
          WHEN seen.unfixed_date < closing.business_date
            THEN seen.unfixed_growth - opening.next_growth
          ELSE closing.growth - opening.next_growth
        END AS known,
        seen.latest_pct / 100 / days_in_year AS x,
        GREATEST(DATE_DIFF('day', GREATEST(seen.unfixed_date, opening.next_date),
          closing.business_date), 0) AS days_1,
        GREATEST(closing.squares - GREATEST(seen.unfixed_squares, opening.next_squares), 0)
          AS days_2,
        GREATEST(closing.cubes - GREATEST(seen.unfixed_cubes, opening.next_cubes), 0) AS days_3
      FROM runs
      LEFT JOIN bonds.overnight_days AS opening
        ON opening.series_key = runs.series_key AND opening.calendar_date = runs.period_start
      LEFT JOIN bonds.overnight_days AS closing
        ON closing.series_key = runs.series_key AND closing.calendar_date = $until
      LEFT JOIN bonds.overnight_days AS seen
        ON seen.series_key = runs.series_key AND seen.calendar_date = runs.seen_date
    ) AS parts
  ) AS summed
) AS annualised
"""


@macro()
def growth_of(evaluator: MacroEvaluator, rate_pct: exp.Expr, days: exp.Expr) -> exp.Expr:
    """A fixing's interest for those days, in the form that adds up: a logarithm, to compound."""
    interest = fill("$rate / 100 * $days / days_in_year", rate=rate_pct, days=days)
    return fill("IF(is_compounded, LN(1 + $interest), $interest)", interest=interest)


@macro()
def overnight_rate(
    evaluator: MacroEvaluator, runs: exp.Expr, until: exp.Expr, result: exp.Expr
) -> exp.Expr:
    """Adds the column `result`: the fixings from period_start to `until`, as known on seen_date.

    Each row has seen_date, and the columns of its row in bonds.overnight_periods.
    """
    column = exp.column
    query = fill(
        OVERNIGHT_RATE,
        runs=exp.to_table(runs.name),
        until=column(until.name, "runs"),
        head=growth_of(evaluator, column("head_pct"), column("head_days")),
        tail=growth_of(evaluator, column("tail_pct"), column("tail_days")),
        rounded=rounded(evaluator, fill("ROUND(exact_pct, 10)"), column("rate_decimals")),
    )
    query.expressions[-1].set("alias", exp.to_identifier(result.name))
    return exp.Subquery(this=query)
