-- One row for each date or row of a bond's schedules that has no effect, and each term that looks like a slip.
MODEL (name quality.term_warnings, kind FULL, grain (check_name, message));

WITH periods AS (
  SELECT bond_id, MIN(coupon_date) AS first_coupon, BOOL_OR(is_in_kind) AS pays_in_kind,
    MAX(period_start) FILTER (WHERE fixed_pct IS NOT NULL) AS last_fixed_start,
    MAX(period_start) FILTER (WHERE fixed_pct IS NULL) AS last_floating_start
  FROM bonds.coupon_periods
  GROUP BY bond_id
), steps AS (
  SELECT bond_id, from_date, 'coupon_pct' AS term, coupon_pct AS pct, last_fixed_start AS last_start
  FROM raw.coupon_steps JOIN periods USING (bond_id) WHERE coupon_pct IS NOT NULL
  UNION ALL
  SELECT bond_id, from_date, 'margin_pct', margin_pct, last_floating_start
  FROM raw.coupon_steps JOIN periods USING (bond_id) WHERE margin_pct IS NOT NULL
), repaid AS (
  SELECT bond_id, MIN(event_date) AS repaid_date, MIN(event_date) FILTER (WHERE event_type = 'sinking') AS sunk_date
  FROM staging.events WHERE event_type <> 'default' AND fraction = 1
  GROUP BY bond_id
), unused AS (
  SELECT bond_id, CONCAT(term, ' in coupon_steps') AS term, CONCAT('its coupon_type is ', coupon_type) AS reason
  FROM steps JOIN staging.bonds USING (bond_id) WHERE last_start IS NULL AND pct <> 0
  UNION
  SELECT bond_id, CONCAT('step dated ', from_date), CONCAT('its last coupon period of that kind starts on ', last_start)
  FROM steps WHERE from_date > last_start
  UNION
  SELECT bond_id, 'payment_in_kind_until', CONCAT('its first coupon is due on ', first_coupon)
  FROM staging.bonds JOIN periods USING (bond_id) WHERE payment_in_kind_until IS NOT NULL AND NOT pays_in_kind AND coupon_type <> 'zero'
  UNION
  SELECT bond_id, CONCAT('call date ', valid_from), 'it is outside the bond''s life'
  FROM staging.calls JOIN staging.bonds USING (bond_id) WHERE valid_until <= issue_date OR valid_from > maturity_date + 7
  UNION
  SELECT bond_id, CONCAT('call date ', valid_from), 'maturity repays it on that day, at its redemption_price'
  FROM staging.calls JOIN staging.bonds USING (bond_id) WHERE valid_from = maturity_date AND price <> redemption_price
  UNION
  SELECT bond_id, CONCAT('call date ', valid_from), CONCAT('its sinking fund repays it all by ', sunk_date)
  FROM staging.calls JOIN repaid USING (bond_id) WHERE valid_from > sunk_date
  UNION
  SELECT bond_id, CONCAT(event_type, ' on ', event_date), CONCAT('it is all repaid on ', repaid_date)
  FROM raw.events JOIN repaid USING (bond_id) WHERE event_type <> 'default' AND event_date > repaid_date
  UNION
  SELECT bond_id,
    CONCAT(CASE WHEN price IS NOT NULL THEN 'price' WHEN fraction < 1 THEN 'fraction' ELSE 'announced_date' END, ' in the default on ', event_date),
    'a defaulted bond is valued whole, at its prices, from that day'
  FROM raw.events WHERE event_type = 'default' AND (price IS NOT NULL OR fraction < 1 OR announced_date IS NOT NULL)
), margins AS (
  SELECT bond_id, 'margin_pct' AS term, margin_pct AS pct FROM staging.bonds JOIN periods USING (bond_id) WHERE last_floating_start IS NOT NULL
  UNION SELECT bond_id, 'floor_pct', floor_pct FROM staging.bonds JOIN periods USING (bond_id) WHERE last_floating_start IS NOT NULL
  UNION SELECT bond_id, 'margin step', pct FROM steps WHERE term = 'margin_pct' AND last_start IS NOT NULL
), warnings AS (
  SELECT 'unused_term' AS check_name, bond_id, CONCAT('The ', term, ' of ', bond_id, ' is ignored, because ', reason, '.') AS message
  FROM unused
  UNION ALL
  SELECT 'margin_in_bp', bond_id,
    CONCAT('The ', term, ' of ', bond_id, ', ', pct, ', may be in basis points: it is read as ', pct, '%, not ', ROUND(pct / 100, 6), '%.')
  FROM margins CROSS JOIN raw.thresholds
  WHERE pct >= margin_in_bp_from OR pct <= -margin_in_bp_from / 5
  UNION ALL
  SELECT 'odd_term', bond_id, CONCAT('The ', flow_type, ' price of ', bond_id, ' on ', due_date, ', ', price, ', is read as per 100 of face, where par is 100.')
  FROM bonds.repayments WHERE price < 10 AND flow_type IN ('maturity', 'sinking', 'option')
  UNION ALL
  SELECT 'odd_term', bond_id,
    CONCAT('The listed period of ', bond_id, ' from ', period_start, ' to ', coupon_date, ' is far from its frequency, but counts as one regular period.')
  FROM bonds.coupon_periods
  WHERE bond_id IN (SELECT bond_id FROM raw.coupon_dates) AND period_number > 1
    AND ABS(@days_between(period_start, coupon_date) - 365 / frequency) > IF(frequency = 12, 8, 20)
  UNION ALL
  SELECT 'odd_term', bond_id, CONCAT('On ', payment_date, ' ', bond_id, ' has both a sinking fund payment and a paydown in events, and both count.')
  FROM raw.sinking_fund JOIN raw.events USING (bond_id) WHERE event_date = payment_date AND event_type = 'paydown'
  UNION ALL
  SELECT DISTINCT 'odd_term', bond_id,
    CONCAT(
      'The ', IF(event_type = 'sinking', 'sinking fund', event_type), ' of ', bond_id, ' pays on ', event_date,
      ' as given, though that day''s coupon is rolled to ', rolled_date, '.'
    )
  FROM staging.events JOIN bonds.schedule_dates USING (bond_id)
  WHERE scheduled_date = event_date AND rolled_date <> event_date AND event_type <> 'default'
  UNION ALL
  SELECT 'odd_term', bond_id, CONCAT('The coupon_cap_pct of ', bond_id, ' holds its whole coupon to ', coupon_cap_pct, '% a year. For no cap, leave it empty.')
  FROM staging.bonds JOIN periods USING (bond_id) WHERE coupon_cap_pct < 0.25 AND last_floating_start IS NOT NULL
  UNION ALL
  SELECT 'odd_term', bond_id, CONCAT('The ', event_type, ' of ', bond_id, ' on ', event_date, ' is announced before its issue, so every yield counts it.')
  FROM raw.events JOIN staging.bonds USING (bond_id) WHERE announced_date < issue_date - 90 AND event_type <> 'default'
)
SELECT @warning(check_name, bond_id, message)
FROM warnings
