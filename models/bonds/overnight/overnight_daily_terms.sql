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
SELECT
  bond_key::BIGINT, -- The bond.
  valuation_date::DATE, -- The day being valued.
  settlement_date::DATE, -- The day to which interest is accrued.
  @floating_rate(period_fixing_pct)::DOUBLE AS period_pct, -- An overnight floater's rate for its whole period, as it looks that day.
  @floating_rate(accrued_fixing_pct)::DOUBLE AS accrued_pct, -- Its rate for the days up to settlement.
  NULL::DOUBLE AS index_ratio, -- A linked bond's ratio at settlement.
  NULL::DATE AS call_date, -- The day of a call of which notice is given at settlement.
  NULL::DOUBLE AS call_price, -- Its clean price.
  NULL::DOUBLE AS call_years_from_issue, -- Its time.
  NULL::DOUBLE AS call_interest_years -- What the rate is multiplied by to give its accrued interest.
FROM @overnight_rate(whole, settlement_date, accrued_fixing_pct) AS to_settlement
