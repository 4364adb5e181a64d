-- One row for each coupon period that a figure needs and that lacks a fixing, with the first such day.
MODEL (
  name quality.unfixed_periods,
  kind FULL,
  grain (bond_id, coupon_date),
  audits (is_key(columns := (bond_id, coupon_date)))
);

WITH unfixed AS (
  SELECT bond_id, price_date AS valuation_date, settlement_date FROM bonds.bond_analytics WHERE status = 'no_fixing'
  UNION ALL
  SELECT bond_id, review_date, settlement_date FROM indices.eligible WHERE lacks = 'fixing'
  UNION ALL
  -- Every coupon in kind is part of the face today.
  SELECT bond_id, due_date, due_date - 1 FROM bonds.face_changes JOIN raw.price_spans USING (bond_id) WHERE lacks_fixing
)
SELECT
  periods.bond_id::TEXT, -- The bond.
  coupon_date::DATE, -- The end of the period.
  MIN(valuation_date)::DATE AS valuation_date -- The first day that is valued in it.
FROM bonds.coupon_periods AS periods
JOIN unfixed ON unfixed.bond_id = periods.bond_id AND settlement_date >= period_start AND settlement_date < coupon_date
GROUP BY periods.bond_id, coupon_date
