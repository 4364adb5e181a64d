-- One row for each holding and day on which a payment or a default counts, with all that it has
-- been paid since the rebalance, for face 1 at the rebalance.
MODEL (
  name indices.receipts,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (index_id, level_date, bond_id),
  audits (
    is_key(columns := (index_id, level_date, bond_id)),
    holds(criterion := face BETWEEN 0 AND 1 + in_kind + 1e-12)
  )
);

WITH days AS (
  SELECT index_id, level_date, rebalance_date, settlement_date,
    LAG(level_date) OVER by_day AS last_date, LAG(settlement_date) OVER by_day AS last_settlement_date
  FROM indices.index_days
  WINDOW by_day AS (PARTITION BY index_id ORDER BY level_date)
  QUALIFY level_date BETWEEN @start_date AND @end_date
), settled AS (
  SELECT days.*, settlement_date - n AS settled_date
  FROM days
  JOIN staging.counting_numbers ON n < @days_between(last_settlement_date, settlement_date)
), news AS (
  SELECT index_id, level_date, rebalance_date, settlement_date, bond_id
  FROM bonds.payments
  JOIN settled ON settled_date = counted_date
  UNION
  SELECT index_id, level_date, rebalance_date, settlement_date, bond_id
  FROM bonds.lifetimes
  JOIN days ON default_date > last_date AND default_date <= level_date
), held AS (
  SELECT news.index_id AS holder, level_date, rebalance_date, news.settlement_date, news.bond_id,
    chosen.settlement_date AS bought_date
  FROM news
  JOIN indices.selections AS chosen
    ON chosen.index_id = news.index_id AND chosen.review_date = rebalance_date AND chosen.bond_id = news.bond_id
)
SELECT
  held.holder::TEXT AS index_id, -- The index.
  held.level_date::DATE, -- The day.
  held.bond_id::TEXT, -- The bond.
  held.rebalance_date::DATE, -- The day on which it was chosen.
  COALESCE(face, 1)::DOUBLE AS face, -- The face still held.
  COALESCE(interest, 0)::DOUBLE AS interest, -- The interest received, per 100.
  COALESCE(principal, 0)::DOUBLE AS principal, -- The principal received, per 100.
  COALESCE(in_kind, 0)::DOUBLE AS in_kind, -- The face received as coupons in kind.
  redemption_price::DOUBLE -- The price of the last repayment, if all is repaid.
FROM held
LEFT JOIN @receipts_of(held) AS received
  ON received.holder = held.holder AND received.level_date = held.level_date AND received.bond_id = held.bond_id
