-- One row for each bond, day and settlement date for which something about the bond changes day by
-- day. Each kind of bond that has such terms brings a model whose name ends in _daily_terms.
MODEL (
  name bonds.daily_terms,
  kind EMBEDDED,
  grain (bond_key, valuation_date, settlement_date)
);

WITH plain AS (
  SELECT @daily_terms() WHERE FALSE
)
SELECT @daily_terms(
  bond_key, valuation_date, settlement_date,
  period_pct := MAX(period_pct), accrued_pct := MAX(accrued_pct), index_ratio := MAX(index_ratio),
  call_date := MAX(call_date), call_price := MAX(call_price),
  call_years_from_issue := MAX(call_years_from_issue), call_interest_years := MAX(call_interest_years)
)
FROM @union_of('_daily_terms', plain) AS kinds
WHERE valuation_date BETWEEN @start_date AND @end_date
GROUP BY bond_key, valuation_date, settlement_date
