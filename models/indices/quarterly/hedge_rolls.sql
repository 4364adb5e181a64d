-- One row for each foreign bond that a quarterly index holds, and each month end between its
-- rebalances, with the amount that is then sold forward.
MODEL (
  name indices.hedge_rolls,
  kind INCREMENTAL_BY_TIME_RANGE (time_column review_date),
  grain (index_id, review_date, bond_id),
  audits (is_key(columns := (index_id, review_date, bond_id)), not_null(columns := (hedge_size)))
);

@join_as_written(TRUE);

WITH held AS (
  SELECT days.index_id AS holder, level_date, rebalance_date, days.settlement_date, basis_key, bond_id, currency,
    chosen.settlement_date AS bought_date, dirty_price AS start_dirty, hedge_size AS first_hedge_size
  FROM indices.selections AS chosen
  JOIN indices.index_days AS days ON days.index_id = chosen.index_id AND rebalance_date = review_date
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = days.index_id
  WHERE is_month_end AND NOT is_rebalance AND currency <> base_currency AND level_date BETWEEN @start_date AND @end_date
), grown AS (
  SELECT held.*, @worth_with(received, today) / start_dirty AS growth, quote
  FROM indices.quotes AS today
  JOIN held ON held.basis_key = today.basis_key AND held.level_date = today.valuation_date AND held.bond_id = today.bond_id
  LEFT JOIN @receipts_of(held) AS received
    ON received.holder = held.holder AND received.level_date = held.level_date AND received.bond_id = held.bond_id
  WHERE is_reviewed
)
SELECT
  holder::TEXT AS index_id, -- The index.
  level_date::DATE AS review_date, -- The month end.
  bond_id::TEXT, -- The bond.
  currency::TEXT, -- Its currency.
  rebalance_date::DATE, -- The day on which it was chosen.
  first_hedge_size::DOUBLE, -- The amount sold forward then, for each 1 of value.
  (growth * @hedge_size(yield_pct))::DOUBLE AS hedge_size -- The amount sold now, for each 1 of value then.
FROM @valued(grown) AS figures;

@join_as_written(FALSE);
