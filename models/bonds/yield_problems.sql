-- One row for each quote and each day on which its bond may be repaid, with the flows until then
-- in the form that the yield solver takes.
MODEL (
  name bonds.yield_problems,
  kind VIEW,
  grain (basis, valuation_date, bond_id, end_date),
  audits (holds(criterion := later_count >= 0))
);

WITH running AS (
  SELECT
    accruals.*,
    later.later_count,
    later.later_years,
    later.is_level,
    later.later_years / GREATEST(later.later_count, 1) AS later_step,
    COALESCE(
      (projected_fixing_pct + later.mean_margin_pct) * later.later_years / GREATEST(later.later_count, 1),
      later.mean_fixed_coupon
    ) AS later_flow
  FROM bonds.accruals AS accruals
  JOIN bonds.later_coupons AS later
    ON later.bond_id = accruals.bond_id AND later.coupon_date = accruals.next_coupon_date
  WHERE status = 'ok'
), ends AS (
  SELECT running.*, DATE '9999-12-31' AS end_date, later_count AS coupons_after_next,
    100 AS final_flow, next_time + later_years AS final_time
  FROM running
  UNION ALL
  SELECT running.*, call_date, calls.period_number - next_period - 1,
    price + @rate_as_known(calls, running)
      * IF(settlement_date >= calls.entitlement_date, ex_dividend_years, years_accrued),
    calls.years_from_issue - clock
  FROM running
  JOIN bonds.call_terms AS calls ON calls.bond_id = running.bond_id AND call_date > settlement_date
)
SELECT
  basis::TEXT, -- trade, or an index's basis.
  valuation_date::DATE, -- The day being valued.
  ends.bond_id::TEXT, -- The bond.
  end_date::DATE, -- A call date, or 9999-12-31 for maturity.
  (clean_price + accrued)::DOUBLE AS dirty_price, -- What the flows must be worth.
  IF(coupons_after_next < 0, 0, next_flow)::DOUBLE AS next_flow, -- The next coupon, if it comes by the end.
  next_time::DOUBLE, -- Years until its date.
  next_period::INT, -- Its number.
  GREATEST(coupons_after_next, 0)::INT AS later_count, -- The coupons after it, up to the end.
  later_flow::DOUBLE, -- Their usual amount.
  later_step::DOUBLE, -- Their usual spacing, in years.
  (is_level OR coupons_after_next <= 0)::BOOLEAN AS is_level, -- Whether those two are exact.
  final_flow::DOUBLE, -- The repayment, with the interest accrued at a call.
  final_time::DOUBLE, -- Years until it.
  clock::DOUBLE, -- Years from issue to settlement.
  projected_fixing_pct::DOUBLE, -- What stands in for a floater's future fixings.
  CASE
    WHEN bonds.yield_convention = 'street' AND final_time < next_time + 1e-9 THEN final_time
    ELSE 1 / bonds.frequency
  END::DOUBLE AS compounding_years -- How often the yield compounds. Simple interest does so once.
FROM ends
JOIN staging.bonds AS bonds ON bonds.bond_id = ends.bond_id
