-- One row for each term of a bond that has no effect, unless its conventions filled it.
MODEL (name quality.unused_term_warnings, kind FULL, grain (check_name, message));

WITH sunk AS (
  SELECT bond_id, MIN(event_date) AS sunk_date FROM staging.events WHERE event_type = 'sinking' AND fraction = 1 GROUP BY bond_id
), terms AS (
  SELECT bonds.*, followed_rate, final_date, sunk_date, named.yield_roll AS named_yield_roll,
    named.ex_dividend_days AS named_ex_dividend_days, named.accrued_decimals AS named_accrued_decimals,
    CONCAT('its coupon_type is ', bonds.coupon_type) AS its_type
  FROM staging.bonds AS bonds
  JOIN bonds.lifetimes AS lives ON lives.bond_id = bonds.bond_id
  LEFT JOIN staging.conventions AS named ON named.conventions = bonds.conventions
  LEFT JOIN sunk ON sunk.bond_id = bonds.bond_id
), reasons AS (
  -- Why a bond cannot use each kind of term; NULL where it can.
  SELECT terms.*,
    CASE WHEN followed_rate IS NULL THEN its_type END AS never_floats,
    CASE WHEN followed_rate IS NULL THEN its_type WHEN rate_method = 'term' THEN 'its rate_method is term' END AS not_overnight,
    CASE WHEN coupon_type <> 'fixed' THEN its_type WHEN float_from_date IS NULL THEN 'it has no float_from_date' END AS no_switch,
    CASE WHEN coupon_type = 'zero' THEN its_type END AS no_coupons,
    CASE WHEN inflation_index IS NULL THEN 'it has no inflation_index' END AS not_linked,
    CASE WHEN maturity_date IS NULL THEN 'it is perpetual' END AS no_maturity,
    CASE WHEN sunk_date IS NOT NULL THEN CONCAT('its sinking fund repays it all by ', sunk_date, ', at prices of its own') END AS is_sunk,
    CASE WHEN bond_id NOT IN (SELECT bond_id FROM raw.calls) THEN 'it has no row in calls' END AS no_calls,
    CASE WHEN bond_id IN (SELECT bond_id FROM raw.coupon_dates) THEN 'coupon_dates lists its dates' END AS is_listed
  FROM terms
), given AS (
  -- Vendors fill a number that does not apply with 0, and an empty cell is read as its default.
  SELECT bond_id, 'margin_pct' AS term, never_floats AS reason FROM reasons WHERE margin_pct <> 0
  UNION ALL SELECT bond_id, 'reference_rate', never_floats FROM reasons WHERE reference_rate IS NOT NULL
  UNION ALL SELECT bond_id, 'floor_pct', never_floats FROM reasons WHERE floor_pct <> 0
  UNION ALL SELECT bond_id, 'fixing_lag_days', never_floats FROM reasons WHERE fixing_lag_days NOT IN (0, 2)
  UNION ALL SELECT bond_id, 'coupon_floor_pct', never_floats FROM reasons WHERE coupon_floor_pct <> 0
  UNION ALL SELECT bond_id, 'coupon_cap_pct', never_floats FROM reasons WHERE coupon_cap_pct IS NOT NULL
  UNION ALL SELECT bond_id, 'rate_method', never_floats FROM reasons WHERE rate_method <> 'term'
  UNION ALL SELECT bond_id, 'lockout_days', not_overnight FROM reasons WHERE lockout_days > 0
  UNION ALL SELECT bond_id, 'rate_decimals', not_overnight FROM reasons WHERE rate_decimals IS NOT NULL
  UNION ALL SELECT bond_id, 'observation_shift', COALESCE(not_overnight, CASE WHEN fixing_lag_days = 0 THEN 'its fixing_lag_days is 0' END) FROM reasons WHERE observation_shift
  UNION ALL SELECT bond_id, 'coupon_pct', its_type FROM reasons WHERE coupon_type = 'floating' AND coupon_pct <> 0
  UNION ALL SELECT bond_id, 'float_from_date', no_switch FROM reasons WHERE float_from_date IS NOT NULL
  UNION ALL SELECT bond_id, 'float_frequency', no_switch FROM reasons WHERE float_frequency IS NOT NULL
  UNION ALL SELECT bond_id, 'float_day_count', no_switch FROM reasons WHERE float_day_count IS NOT NULL
  UNION ALL SELECT bond_id, 'payment_in_kind_until', no_coupons FROM reasons WHERE payment_in_kind_until IS NOT NULL
  UNION ALL SELECT bond_id, 'ex_dividend_days', no_coupons FROM reasons WHERE ex_dividend_days NOT IN (0, COALESCE(named_ex_dividend_days, 0))
  UNION ALL SELECT bond_id, 'accrued_decimals', no_coupons FROM reasons WHERE accrued_decimals <> COALESCE(named_accrued_decimals, -1)
  UNION ALL SELECT bond_id, 'inflation_lag_months', not_linked FROM reasons WHERE inflation_lag_months NOT IN (0, 3)
  UNION ALL SELECT bond_id, 'base_index_value', not_linked FROM reasons WHERE base_index_value IS NOT NULL
  UNION ALL SELECT bond_id, 'deflation_floor', COALESCE(not_linked, no_maturity, CASE WHEN sunk_date < final_date THEN is_sunk END) FROM reasons WHERE deflation_floor
  UNION ALL SELECT bond_id, 'redemption_price', COALESCE(no_maturity, is_sunk) FROM reasons WHERE redemption_price <> 100
  UNION ALL SELECT bond_id, 'call_notice_days', no_calls FROM reasons WHERE call_notice_days > 0
  UNION ALL SELECT bond_id, 'yield_roll', CONCAT(no_maturity, ' and ', no_calls) FROM reasons
    WHERE yield_roll = 'last' AND named_yield_roll IS DISTINCT FROM 'last' AND no_maturity IS NOT NULL AND no_calls IS NOT NULL
  UNION ALL SELECT bond_id, 'last_coupon_date', is_listed FROM reasons WHERE last_coupon_date IS NOT NULL
)
SELECT @warning(
  bond_id,
  check_name := 'unused_term',
  message := CONCAT('The ', term, ' of ', bond_id, ' is ignored, because ', reason, '.')
)
FROM given
WHERE reason IS NOT NULL
