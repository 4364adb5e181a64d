-- One row for each roll of a holding's hedge, with what its hedges have gained since the rebalance.
MODEL (
  name indices.quarter_rolled_hedges,
  kind FULL,
  grain (index_id, roll_date, bond_id),
  audits (is_key(columns := (index_id, roll_date, bond_id)), not_null(columns := (closed_hedge_return)))
);

WITH expiring AS (
  SELECT rolls.*, forward_return * COALESCE(
    LAG(hedge_size) OVER (PARTITION BY rolls.index_id, rolls.rebalance_date, bond_id ORDER BY review_date), first_hedge_size
  ) AS gain
  FROM indices.hedge_rolls AS rolls
  JOIN indices.hedges AS hedges
    ON hedges.index_id = rolls.index_id AND hedges.level_date = review_date AND hedges.currency = rolls.currency
)
SELECT
  index_id::TEXT, -- The index.
  review_date::DATE AS roll_date, -- The month end.
  bond_id::TEXT, -- The bond.
  hedge_size::DOUBLE, -- The amount sold forward for the next month, for each 1 of value at the rebalance.
  (SUM(gain) OVER (PARTITION BY index_id, rebalance_date, bond_id ORDER BY review_date))::DOUBLE AS closed_hedge_return -- The gain so far, on that 1.
FROM expiring
