-- One row for each bond that an index or sub-index holds from a rebalance, each month of that, and each
-- run of days in which it is paid nothing more. It starts as a face of 1.
MODEL (
  name indices.positions,
  kind EMBEDDED,
  grain (index_id, roll_date, bond_id, paid_from)
);

WITH periods AS (
  SELECT index_id AS parent_id, rebalance_date, roll_date, MIN(settlement_date) AS first_settlement_date
  FROM indices.index_days
  WHERE level_date BETWEEN @start_date AND @end_date
  GROUP BY index_id, rebalance_date, roll_date
), no_rolls AS (
  SELECT NULL::TEXT AS index_id, NULL::DATE AS roll_date, NULL::TEXT AS bond_id, NULL::DOUBLE AS hedge_size,
    NULL::DOUBLE AS closed_hedge_return
  WHERE FALSE
), bought AS (
  SELECT parent_id, rebalance_date, periods.roll_date, chosen.bond_id, first_settlement_date, amount, clean_price,
    index_ratio, dirty_price, COALESCE(rolled.hedge_size, chosen.hedge_size) AS hedge_size,
    COALESCE(closed_hedge_return, 0) AS closed_hedge_return
  FROM indices.selections AS chosen
  JOIN periods ON parent_id = chosen.index_id AND rebalance_date = review_date
  LEFT JOIN @union_of('_rolled_hedges', no_rolls) AS rolled
    ON rolled.index_id = parent_id AND rolled.roll_date = periods.roll_date AND rolled.bond_id = chosen.bond_id
  WHERE review_date BETWEEN @start_date - @longest_holding() AND @end_date
), paid AS (
  SELECT index_id AS parent_id, rebalance_date, bond_id, level_date AS paid_from, face, interest, principal, in_kind,
    redemption_price, @valid_until(level_date, index_id, rebalance_date, bond_id) AS paid_until
  FROM indices.receipts
  WHERE level_date BETWEEN @start_date - @longest_holding() AND @end_date
), first_receipts AS (
  SELECT parent_id, rebalance_date, bond_id, MIN(paid_from) AS first_paid
  FROM paid
  GROUP BY parent_id, rebalance_date, bond_id
), runs AS (
  SELECT bought.*, rebalance_date AS paid_from, COALESCE(first_paid, DATE '9999-12-31') AS paid_until,
    1 AS face, 0 AS interest, 0 AS principal, 0 AS in_kind, NULL AS redemption_price
  FROM bought LEFT JOIN first_receipts USING (parent_id, rebalance_date, bond_id)
  UNION ALL
  SELECT bought.*, paid_from, paid_until, face, interest, principal, in_kind, redemption_price
  FROM bought JOIN paid USING (parent_id, rebalance_date, bond_id)
), weights AS (
  SELECT index_id, parent_id, review_date AS rebalance_date, bond_id, weight
  FROM indices.members
  WHERE is_rebalance AND review_date BETWEEN @start_date - @longest_holding() AND @end_date
)
SELECT
  index_id::TEXT, -- The index or sub-index.
  parent_id::TEXT, -- The rulebook's index.
  rebalance_date::DATE, -- The day on which the bond was chosen.
  roll_date::DATE, -- The day on which the month's hedge was struck: that day, or a month end since.
  first_settlement_date::DATE, -- The settlement date of the month's first day that is being computed.
  bond_id::TEXT, -- The bond.
  paid_from::DATE, -- The run's first day.
  paid_until::DATE, -- The day after its last.
  weight::DOUBLE, -- The bond's weight at the rebalance.
  amount::DOUBLE, -- Its face outstanding then.
  (clean_price * COALESCE(index_ratio, 1))::DOUBLE AS start_clean, -- Its price then, with any uplift.
  dirty_price::DOUBLE AS start_dirty, -- The same with accrued interest.
  hedge_size::DOUBLE, -- The amount sold forward, for each 1 of value then.
  closed_hedge_return::DOUBLE, -- The gain on the hedges of earlier months since then.
  face::DOUBLE, -- The face still held.
  interest::DOUBLE, -- The interest received so far, per 100.
  principal::DOUBLE, -- The principal received so far, per 100.
  in_kind::DOUBLE, -- The face received so far as coupons in kind.
  redemption_price::DOUBLE -- The price of the last repayment, if all is repaid.
FROM runs
JOIN weights USING (parent_id, rebalance_date, bond_id)
