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
    ON linked.market_key = days.market_key AND settlement_date >= listed_from AND settlement_date < valued_until
)
SELECT @daily_terms(
  bond_key, valuation_date, settlement_date,
  index_ratio := COALESCE(@rounded(reference / base_value, 5), 1)
)
FROM settling
JOIN bonds.index_references USING (inflation_index, inflation_lag_months, calendar_date)
