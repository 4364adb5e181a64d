-- One row for each date before maturity on which an issuer may call a bond.
MODEL (
  name bonds.call_terms,
  kind FULL,
  grain (bond_id, call_date),
  audits (is_key(columns := (bond_id, call_date)), holds(criterion := years_accrued >= 0))
);

WITH placed AS (
  SELECT
    calls.bond_id,
    calls.call_date,
    calls.price,
    pieces.period_end,
    @years_accrued(pieces, calls.call_date) AS years_accrued,
    @interest_years(pieces, calls.call_date) AS ex_dividend_years
  FROM raw.calls AS calls
  JOIN bonds.accrual_pieces AS pieces
    ON pieces.bond_id = calls.bond_id AND @as_of(calls.call_date, pieces)
)
SELECT
  placed.bond_id::TEXT, -- The bond.
  call_date::DATE, -- The day of the call.
  price::DOUBLE, -- The clean price that it would repay.
  period_number::INT, -- The coupon period that it would cut short.
  entitlement_date::DATE, -- The first settlement date that misses that period's coupon.
  fixing_date::DATE, -- The day on which a floater's rate for that period is set.
  margin_pct::DOUBLE, -- A floater's margin in that period.
  rate_pct::DOUBLE, -- That period's rate.
  years_accrued::DOUBLE, -- The part of it that would have run.
  ex_dividend_years::DOUBLE, -- The same, or minus the part left if the call is ex-dividend.
  (years_from_issue - year_fraction + years_accrued)::DOUBLE AS years_from_issue -- Years from issue to the call.
FROM placed
JOIN bonds.bond_coupons AS coupons
  ON coupons.bond_id = placed.bond_id AND coupons.coupon_date = placed.period_end
