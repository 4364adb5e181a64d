-- One row for each term of a bond that has no effect, or that may be in basis points.
MODEL (
  name quality.term_warnings,
  kind FULL,
  grain (check_name, message),
  audits (is_key(columns := (check_name, message)))
);

WITH steps AS (
  SELECT steps.*, coupon_type, maturity_date
  FROM staging.coupon_steps AS steps
  JOIN staging.bonds AS bonds ON bonds.bond_id = steps.bond_id
), margins AS (
  SELECT bond_id, 'margin_pct' AS term, margin_pct AS pct FROM staging.bonds WHERE coupon_type = 'floating'
  UNION SELECT bond_id, 'floor_pct', floor_pct FROM staging.bonds WHERE coupon_type = 'floating'
  UNION SELECT bond_id, 'margin step', margin_pct FROM steps WHERE coupon_type = 'floating'
), of_other_type AS (
  -- Vendors fill a number that does not apply with 0, and an empty fixing lag is read as 2.
  SELECT bond_id, coupon_type, 'margin_pct' AS term FROM staging.bonds WHERE coupon_type <> 'floating' AND margin_pct <> 0
  UNION SELECT bond_id, coupon_type, 'reference_rate' FROM staging.bonds WHERE coupon_type <> 'floating' AND reference_rate IS NOT NULL
  UNION SELECT bond_id, coupon_type, 'floor_pct' FROM staging.bonds WHERE coupon_type <> 'floating' AND floor_pct <> 0
  UNION SELECT bond_id, coupon_type, 'fixing_lag_days' FROM staging.bonds WHERE coupon_type <> 'floating' AND fixing_lag_days NOT IN (0, 2)
  UNION SELECT bond_id, coupon_type, 'coupon_pct' FROM staging.bonds WHERE coupon_type = 'floating' AND coupon_pct <> 0
  UNION SELECT bond_id, coupon_type, 'margin_pct in coupon_steps' FROM steps WHERE coupon_type <> 'floating' AND margin_pct <> 0
  UNION SELECT bond_id, coupon_type, 'coupon_pct in coupon_steps' FROM steps WHERE coupon_type = 'floating' AND coupon_pct <> 0
), last_periods AS (
  SELECT bond_id, MAX(period_start) AS last_start FROM bonds.coupon_periods GROUP BY bond_id
), unused AS (
  SELECT bond_id, term, CONCAT('its coupon_type is ', coupon_type) AS reason FROM of_other_type
  UNION ALL
  SELECT steps.bond_id, CONCAT('step dated ', valid_from), CONCAT('its last coupon period starts on ', last_start)
  FROM steps
  JOIN last_periods ON last_periods.bond_id = steps.bond_id
  WHERE valid_from > last_start
  UNION ALL
  SELECT calls.bond_id, CONCAT('call date ', call_date), 'it is outside the bond''s life'
  FROM raw.calls AS calls
  JOIN staging.bonds AS bonds ON bonds.bond_id = calls.bond_id
  WHERE call_date < issue_date OR call_date > maturity_date + 7
  UNION ALL
  SELECT bond_id, CONCAT(IF(price IS NULL, 'fraction', 'price'), ' in the default on ', event_date),
    'a defaulted bond is valued whole, at its prices'
  FROM staging.events
  WHERE event_type = 'default' AND (price IS NOT NULL OR fraction < 1)
), warnings AS (
  SELECT 'unused_term' AS check_name, bond_id, CONCAT('The ', term, ' of ', bond_id, ' is ignored, because ', reason, '.') AS message
  FROM unused
  UNION ALL
  SELECT 'margin_in_bp', bond_id,
    CONCAT('The ', term, ' of ', bond_id, ', ', pct, ', may be in basis points: it is read as ', pct, '%, not ', ROUND(pct / 100, 6), '%.')
  FROM margins CROSS JOIN raw.thresholds
  WHERE pct >= margin_in_bp_from OR pct <= -margin_in_bp_from / 5
)
SELECT
  check_name::TEXT, -- The kind of warning.
  NULL::TEXT AS index_id, -- Always NULL.
  bond_id::TEXT, -- The bond.
  NULL::DATE AS first_date, -- Always NULL.
  NULL::DATE AS last_date, -- Always NULL.
  message::TEXT -- The warning, in words.
FROM warnings
