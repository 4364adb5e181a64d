-- One row for each linked bond, day and settlement date, with the columns of daily_terms. A ratio that
-- lacks a month is a stand-in, and inflation_gaps stops the build if any figure would rest on it.
MODEL (
  name bonds.linked_daily_terms,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  grain (valuation_date, settlement_date, bond_key),
  audits (is_key(columns := (valuation_date, settlement_date, bond_key)), holds(criterion := index_ratio > 0))
);

WITH settling AS (
  SELECT linked.*, valuation_date, settlement_date, settlement_date AS calendar_date
  FROM bonds.settlements AS days
  JOIN bonds.linked_bonds AS linked
    ON linked.market_key = days.market_key AND settlement_date >= issue_date AND settlement_date < valued_until
)
SELECT
  bond_key::BIGINT, -- The bond.
  valuation_date::DATE, -- The day being valued.
  settlement_date::DATE, -- The day to which interest is accrued.
  NULL::DOUBLE AS period_pct, -- An overnight floater's rate for its whole period, as it looks that day.
  NULL::DOUBLE AS accrued_pct, -- Its rate for the days up to settlement.
  COALESCE(@rounded(reference / base_value, 5), 1)::DOUBLE AS index_ratio, -- A linked bond's ratio at settlement.
  NULL::DATE AS call_date, -- The day of a call of which notice is given at settlement.
  NULL::DOUBLE AS call_price, -- Its clean price.
  NULL::DOUBLE AS call_years_from_issue, -- Its time.
  NULL::DOUBLE AS call_interest_years -- What the rate is multiplied by to give its accrued interest.
FROM settling
JOIN bonds.index_references USING (inflation_index, inflation_lag_months, calendar_date)
