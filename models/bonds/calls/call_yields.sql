-- One row for each quote of a bond that can still be called, with the lowest yield to a call.
MODEL (
  name bonds.call_yields,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  optimize_query FALSE,
  grain (basis_key, valuation_date, bond_key),
  audits (not_null(columns := (yield_pct, macaulay_duration)))
);

@join_as_written(TRUE);

WITH called AS (
  SELECT accruals.*, calls.call_date, calls.period_number - next_period - 1 AS coupons_after_next,
    price + @rate_as_known(calls, accruals)
      * IF(settlement_date >= calls.entitlement_date, ex_dividend_years, years_accrued) AS final_flow,
    calls.years_from_issue - clock AS final_time
  FROM bonds.accruals AS accruals
  JOIN bonds.call_terms AS calls ON @key_of(calls.bond_id) = accruals.bond_key AND call_date > settlement_date
), problems AS (
  SELECT * EXCLUDE (next_flow, later_count, following_surprise),
    IF(coupons_after_next > 0, following_surprise, 0) AS following_surprise,
    IF(coupons_after_next < 0, 0, next_flow) AS next_flow,
    GREATEST(coupons_after_next, 0) AS later_count,
    coupons_after_next <= 0 OR (is_level AND has_one_rate) AS is_annuity,
    FALSE AS has_residual
  FROM called
)
SELECT
  basis_key::BIGINT, -- An index's basis, or 0 for trade.
  valuation_date::DATE, -- The day being valued.
  bond_key::BIGINT, -- The bond.
  MIN(bounded_yield_pct)::DOUBLE AS yield_pct, -- The lowest yield to one of its calls, per cent.
  MIN_BY(mean_time, bounded_yield_pct)::DOUBLE AS macaulay_duration -- The duration to that call.
FROM @solve_yields(problems) AS solutions
GROUP BY basis_key, valuation_date, bond_key
HAVING COUNT(bounded_yield_pct) > 0;

@join_as_written(FALSE);
