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

WITH due_soon AS (
  SELECT selections.index_id, selections.review_date, payments.*, lives.default_date
  FROM indices.selections AS selections
  JOIN bonds.payments AS payments
    ON payments.bond_id = selections.bond_id
    AND payments.counted_date > selections.settlement_date
    AND payments.counted_date <= selections.settlement_date + 40
  JOIN bonds.lifetimes AS lives ON lives.bond_id = selections.bond_id
)
SELECT
  days.index_id::TEXT, -- The index.
  days.level_date::DATE, -- The day.
  bond_id::TEXT, -- The bond.
  (MIN(face_after) / MAX(face_before))::DOUBLE AS face, -- The face still held.
  (SUM(interest) / MAX(face_before))::DOUBLE AS interest, -- The interest received, per 100.
  (SUM(principal) / MAX(face_before))::DOUBLE AS principal, -- The principal received, per 100.
  MAX(price) FILTER (WHERE face_after = 0)::DOUBLE AS redemption_price -- The price of the last repayment, if all is repaid.
FROM indices.index_days AS days
JOIN due_soon
  ON due_soon.index_id = days.index_id
  AND due_soon.review_date = days.rebalance_date
  AND due_soon.counted_date <= days.settlement_date
WHERE days.level_date BETWEEN @start_date AND @end_date
  AND NOT COALESCE(default_date <= days.level_date AND due_date >= default_date, FALSE)
GROUP BY days.index_id, days.level_date, bond_id
