-- One row for each index that holds both linked and nominal bonds, and each jump in a price index or
-- in a bond's ratio that looks like a change of base.
MODEL (name quality.inflation_warnings, kind FULL, grain (check_name, message));

WITH mixed AS (
  SELECT index_id, review_date
  FROM indices.members AS members
  LEFT JOIN bonds.linked_bonds AS linked ON linked.bond_id = members.bond_id
  WHERE is_rebalance
  GROUP BY index_id, review_date
  HAVING COUNT(linked.bond_id) BETWEEN 1 AND COUNT(*) - 1
), moves AS (
  SELECT index_name, inflation.month AS on_date, value, LAG(value) OVER in_turn AS last_value,
    @month_number(inflation.month) - LAG(@month_number(inflation.month)) OVER in_turn AS months
  FROM raw.inflation AS inflation
  WHERE index_name IN (SELECT inflation_index FROM bonds.linked_bonds)
  WINDOW in_turn AS (PARTITION BY index_name ORDER BY inflation.month)
), bases AS (
  SELECT bond_id, inflation_index, base_value, reference
  FROM (SELECT *, issue_date AS calendar_date FROM bonds.linked_bonds) AS linked
  JOIN bonds.index_references USING (inflation_index, inflation_lag_months, calendar_date)
  WHERE missing_month IS NULL
), warnings AS (
  SELECT 'mixed_yields' AS check_name, index_id, CAST(NULL AS TEXT) AS bond_id, MIN(review_date) AS first_date,
    CAST(NULL AS DATE) AS last_date,
    CONCAT(
      'Index ', index_id, ' holds both inflation-linked and nominal bonds, first from ', MIN(review_date),
      ', so its mean yields, coupon and durations mix real and nominal figures.'
    ) AS message
  FROM mixed
  GROUP BY index_id
  UNION ALL
  SELECT 'inflation_jump', NULL, NULL, on_date, on_date,
    CONCAT(
      'The price index ', index_name, ' jumps by ', ROUND(100 * (value / last_value - 1), 1), '% in ',
      SUBSTRING(CAST(on_date AS TEXT), 1, 7), ', from ', last_value, ' to ', value, '. All its months need one base year.'
    )
  FROM moves CROSS JOIN raw.thresholds
  WHERE months = 1 AND ABS(value / last_value - 1) > inflation_jump_pct / 100
  UNION ALL
  SELECT 'inflation_jump', NULL, bond_id, NULL, NULL,
    CONCAT(
      'The base_index_value of ', bond_id, ', ', base_value, ', is far from ', reference, ', the reference of ',
      inflation_index, ' at its issue. The two need one base year.'
    )
  FROM bases CROSS JOIN raw.thresholds
  WHERE ABS(reference / base_value - 1) > 2 * inflation_jump_pct / 100
)
SELECT @warning(check_name, index_id, bond_id, first_date, last_date, message)
FROM warnings
