-- One row for each bond, with the days on which its life ends or is cut short.
MODEL (
  name bonds.lifetimes,
  kind FULL,
  grain bond_id,
  audits (is_key(columns := (bond_id)), is_key(columns := (bond_key)))
);

WITH event_dates AS (
  SELECT
    bond_id,
    MIN(event_date) FILTER (WHERE event_type = 'call') AS call_date,
    MIN(event_date) FILTER (WHERE event_type = 'default') AS default_date
  FROM staging.events
  GROUP BY bond_id
)
SELECT
  bonds.bond_id::TEXT, -- The bond.
  @key_of(bonds.bond_id)::BIGINT AS bond_key, -- A number that stands for it.
  @key_of(
    CONCAT(currency, calendar, '/', settlement_days, '/', IF(coupon_type = 'floating', reference_rate, ''))
  )::BIGINT AS market_key, -- One that it shares with bonds that have its rates and settle as it does.
  bonds.issue_date::DATE, -- The day from which it accrues.
  schedule.rolled_date::DATE AS final_date, -- Its maturity after any roll; NULL for a perpetual.
  COALESCE(LEAST(event_dates.call_date, schedule.rolled_date), DATE '9999-01-01')::DATE AS redemption_date, -- That day or an earlier call; 9999-01-01 if there is neither.
  (COALESCE(LEAST(event_dates.call_date, schedule.rolled_date), DATE '9999-01-01') + 40)::DATE AS valued_until, -- An index may hold it until the rebalance after that, and no longer values it from this day.
  event_dates.default_date::DATE -- The day of its first default.
FROM staging.bonds AS bonds
LEFT JOIN bonds.schedule_dates AS schedule
  ON schedule.bond_id = bonds.bond_id AND schedule.scheduled_date = bonds.maturity_date
LEFT JOIN event_dates ON event_dates.bond_id = bonds.bond_id
