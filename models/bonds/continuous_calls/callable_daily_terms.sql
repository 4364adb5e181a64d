-- One row for each bond, day and settlement date at which notice of a call would run out on a day that a
-- continuous call covers. The columns are those of daily_terms.
MODEL (
  name bonds.callable_daily_terms,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  grain (valuation_date, settlement_date, bond_key),
  audits (is_key(columns := (valuation_date, settlement_date, bond_key)), holds(criterion := call_date > settlement_date))
);

WITH callable AS (
  SELECT pieces.*, lives.bond_key, market_key, price, notice_days, years_from_issue,
    GREATEST(calls.valid_from, pieces.valid_from) AS first_call, LEAST(calls.valid_until, pieces.valid_until) AS calls_end
  FROM staging.calls AS calls
  JOIN bonds.lifetimes AS lives ON lives.bond_id = calls.bond_id
  JOIN bonds.accrual_pieces AS pieces ON pieces.bond_id = calls.bond_id
  JOIN bonds.coupon_periods AS periods ON periods.bond_id = pieces.bond_id AND coupon_date = period_end
  WHERE is_continuous AND pieces.valid_until > @start_date AND pieces.valid_from <= @end_date + 90 + notice_days
), noticed AS (
  SELECT callable.*, valuation_date, settlement_date, settlement_date + notice_days AS call_date
  FROM bonds.settlements AS days
  JOIN callable
    ON callable.market_key = days.market_key
    AND settlement_date >= first_call - notice_days AND settlement_date < calls_end - notice_days
  WHERE first_call < calls_end
), timed AS (
  SELECT noticed.*, @years_gone(noticed, call_date) AS years_gone FROM noticed
)
SELECT @daily_terms(
  bond_key, valuation_date, settlement_date, call_date,
  call_price := price,
  call_years_from_issue := (years_from_issue - (period_years - years_gone)),
  call_interest_years := IF(settlement_date >= entitlement_date, -@years_left(timed, call_date), @years_accrued(timed, call_date))
)
FROM timed
