-- One row for each bond, day and settlement date for which something about the bond changes day by
-- day. Each kind of bond that has such terms brings a model whose name ends in _daily_terms.
MODEL (
  name bonds.daily_terms,
  kind EMBEDDED,
  grain (bond_key, valuation_date, settlement_date)
);

WITH plain AS (
  SELECT NULL::BIGINT AS bond_key, NULL::DATE AS valuation_date, NULL::DATE AS settlement_date,
    NULL::DOUBLE AS period_pct, NULL::DOUBLE AS accrued_pct, NULL::DOUBLE AS index_ratio, NULL::DATE AS call_date,
    NULL::DOUBLE AS call_price, NULL::DOUBLE AS call_years_from_issue, NULL::DOUBLE AS call_interest_years
  WHERE FALSE
)
SELECT
  bond_key::BIGINT, -- The bond.
  valuation_date::DATE, -- The day being valued.
  settlement_date::DATE, -- The day to which interest is accrued.
  MAX(period_pct)::DOUBLE AS period_pct, -- An overnight floater's rate for its whole period, as it looks that day.
  MAX(accrued_pct)::DOUBLE AS accrued_pct, -- Its rate for the days up to settlement.
  MAX(index_ratio)::DOUBLE AS index_ratio, -- A linked bond's ratio at settlement.
  MAX(call_date)::DATE AS call_date, -- The day of a call of which notice is given at settlement.
  MAX(call_price)::DOUBLE AS call_price, -- Its clean price.
  MAX(call_years_from_issue)::DOUBLE AS call_years_from_issue, -- Its time.
  MAX(call_interest_years)::DOUBLE AS call_interest_years -- What the rate is multiplied by to give its accrued interest.
FROM @union_of('_daily_terms', plain) AS kinds
WHERE valuation_date BETWEEN @start_date AND @end_date
GROUP BY bond_key, valuation_date, settlement_date
