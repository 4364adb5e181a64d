-- One row for each overnight floater, day and settlement date, with the columns of daily_terms.
-- From a period's last fixing on, nothing more is learnt: that is all there is to a lockout.
MODEL (
  name bonds.overnight_daily_terms,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  grain (valuation_date, settlement_date, bond_key),
  audits (is_key(columns := (valuation_date, settlement_date, bond_key)))
);

WITH settling AS (
  SELECT periods.*, valuation_date, settlement_date, LEAST(valuation_date, fixing_date) AS seen_date
  FROM bonds.settlements AS days
  JOIN bonds.overnight_periods AS periods
    ON periods.market_key = days.market_key AND settlement_date >= period_start AND settlement_date < coupon_date
  WHERE coupon_date > @start_date AND period_start <= @end_date + 90
), whole AS (
  SELECT * FROM @overnight_rate(settling, coupon_date, period_fixing_pct) AS to_coupon
)
SELECT @daily_terms(
  bond_key, valuation_date, settlement_date,
  period_pct := @floating_rate(period_fixing_pct),
  accrued_pct := @floating_rate(accrued_fixing_pct)
)
FROM @overnight_rate(whole, settlement_date, accrued_fixing_pct) AS to_settlement
