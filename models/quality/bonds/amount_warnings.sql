-- One row for each amount that may be in other units than the rest, such as millions.
MODEL (name quality.amount_warnings, kind FULL, grain (check_name, message));

WITH changes AS (
  -- An amount of 0 is a bond bought back, in any unit.
  SELECT amounts.bond_id, currency, valid_from, amount_outstanding AS amount,
    COALESCE(LAG(amount_outstanding) OVER (PARTITION BY amounts.bond_id ORDER BY valid_from), amount_issued) AS last_amount
  FROM staging.amounts AS amounts
  JOIN staging.bonds AS bonds ON bonds.bond_id = amounts.bond_id
  WHERE amount_outstanding > 0
), issues AS (
  SELECT bond_id, currency, amount_issued,
    MEDIAN(amount_issued) OVER (PARTITION BY currency) AS usual_amount,
    MAX(amount_issued) OVER () AS largest_amount
  FROM staging.bonds
  WHERE amount_issued IS NOT NULL
), warnings AS (
  SELECT 'amount_jump' AS check_name, bond_id, valid_from AS on_date,
    CONCAT(
      'The amount of ', bond_id, ' jumps on ', valid_from, ', from ', @in_units(currency, last_amount), ' to ',
      @in_units(currency, amount), '.'
    ) AS finding
  FROM changes CROSS JOIN raw.thresholds
  WHERE GREATEST(amount / last_amount, last_amount / amount) >= amount_jump_factor
  UNION ALL
  SELECT 'odd_amount', bond_id, NULL,
    CONCAT(
      'The amount_issued of ', bond_id, ', ', @in_units(currency, amount_issued), ', is far ',
      IF(amount_issued >= usual_amount * odd_amount_factor, 'above', 'below'), ' that of other bonds.'
    )
  FROM issues CROSS JOIN raw.thresholds
  -- A whole currency can be in millions, but no bond is issued for under 100,000 of any.
  WHERE GREATEST(amount_issued / usual_amount, usual_amount / amount_issued) >= odd_amount_factor
    OR (amount_issued < 100000 AND largest_amount >= amount_issued * odd_amount_factor)
)
SELECT @warning(
  check_name, bond_id,
  first_date := on_date,
  last_date := on_date,
  message := CONCAT(finding, ' Amounts are read in units of the currency, not in thousands or millions.')
)
FROM warnings
