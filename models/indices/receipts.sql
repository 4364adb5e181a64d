-- One row for each holding and day by which it has been paid something since the rebalance,
-- for face 1 at the rebalance.
MODEL (
  name indices.receipts,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (index_id, level_date, bond_id),
  audits (
    is_key(columns := (index_id, level_date, bond_id)),
    holds(criterion := face BETWEEN 0 AND 1)
  )
);

WITH held AS (
  SELECT days.index_id AS holder, days.level_date, days.settlement_date, chosen.bond_id,
    chosen.settlement_date AS bought_date
  FROM indices.index_days AS days
  JOIN indices.selections AS chosen
    ON chosen.index_id = days.index_id AND chosen.review_date = days.rebalance_date
  WHERE days.level_date BETWEEN @start_date AND @end_date
)
SELECT
  holder::TEXT AS index_id, -- The index.
  level_date::DATE, -- The day.
  bond_id::TEXT, -- The bond.
  face::DOUBLE, -- The face still held.
  interest::DOUBLE, -- The interest received, per 100.
  principal::DOUBLE, -- The principal received, per 100.
  redemption_price::DOUBLE -- The price of the last repayment, if all is repaid.
FROM @receipts_of(held) AS received
