-- One row for each month of a price index that a figure needs and the workspace lacks.
MODEL (
  name quality.inflation_gaps,
  kind FULL,
  grain (input_table, cause),
  audits (is_key(columns := (input_table, cause)))
);

@join_as_written(TRUE);

WITH held AS (
  SELECT linked.*, index_id, review_date, settlement_date AS bought_date
  FROM indices.selections JOIN bonds.linked_bonds AS linked USING (bond_id)
), reviewed_days AS (
  -- Bonds chosen at a review are valued that day, and on the days that it governs.
  SELECT index_id, rebalance_date AS review_date, settlement_date FROM indices.index_days
  UNION
  SELECT index_id, level_date, settlement_date FROM indices.index_days
), needed AS (
  SELECT bond_id, settlement_date AS calendar_date FROM bonds.bond_analytics WHERE index_ratio IS NOT NULL
  UNION ALL
  SELECT bond_id, settlement_date FROM held JOIN reviewed_days USING (index_id, review_date) WHERE settlement_date < redemption_date
  UNION ALL
  SELECT held.bond_id, due_date
  FROM held
  JOIN (SELECT index_id, review_date, MAX(settlement_date) AS sold_date FROM reviewed_days GROUP BY index_id, review_date) AS sales
    USING (index_id, review_date)
  JOIN bonds.payments AS payments ON payments.bond_id = held.bond_id AND counted_date > bought_date AND counted_date <= sold_date
  WHERE interest + principal <> 0
), lacking AS (
  SELECT inflation_index, COALESCE(missing_base_month, missing_month) AS missing_month, missing_base_month IS NOT NULL AS is_base,
    bond_id, calendar_date
  FROM needed
  JOIN bonds.linked_bonds USING (bond_id)
  JOIN bonds.index_references USING (inflation_index, inflation_lag_months, calendar_date)
  WHERE COALESCE(missing_base_month, missing_month) IS NOT NULL
)
SELECT
  'inflation'::TEXT AS input_table, -- The input that should hold it.
  CONCAT(
    inflation_index, ' has no value for ', SUBSTRING(CAST(missing_month AS TEXT), 1, 7), ', which linked bond ', bond_id,
    ' needs for ', IF(is_base, 'its base', CONCAT('its index ratio on ', MIN(calendar_date)))
  )::TEXT AS cause, -- What is missing, and for what.
  IF(is_base, 'Add that month, or give the bond a base_index_value.', 'Add that month.')::TEXT AS remedy -- What to do.
FROM lacking
GROUP BY inflation_index, missing_month, is_base, bond_id;

@join_as_written(FALSE);
