-- One row for each accrual piece and month that it touches, with its period's rate. A join on the
-- month is far quicker than one on a range of days alone.
MODEL (
  name bonds.accrual_months,
  kind EMBEDDED,
  grain (bond_key, month_number, valid_from)
);

WITH pieces_in_reach AS (
  -- No settlement is over 90 days away.
  SELECT *, @month_number(GREATEST(valid_from, @start_date)) AS first_month,
    @month_number(LEAST(valid_until - 1, @end_date + 90)) AS last_month
  FROM bonds.accrual_pieces
  WHERE valid_until > @start_date AND valid_from <= @end_date + 90
)
SELECT
  @key_of(pieces.bond_id)::BIGINT AS bond_key, -- The bond.
  (first_month + numbers.n)::BIGINT AS month_number, -- The month.
  valid_from::DATE, -- The piece's first day.
  valid_until::DATE, -- The day after its last.
  pieces.period_start::DATE, -- The first day of its coupon period.
  period_end::DATE, -- That period's coupon date.
  pieces.entitlement_date::DATE, -- The first settlement date on which a buyer misses the coupon.
  day_count::TEXT, -- The bond's day count.
  period_years::DOUBLE, -- The period's year fraction.
  icma_years_before::DOUBLE, -- The period's earlier pieces, in ICMA years.
  icma_days_in_year::INT, -- The frequency times the days of this piece's quasi-period.
  years_from_issue::DOUBLE, -- The time of the period's end.
  fixing_date::DATE, -- The day on which a floater's rate is set.
  margin_pct::DOUBLE, -- A floater's margin, per cent.
  rate_pct::DOUBLE -- The period's rate, per cent a year.
FROM bonds.bond_coupons AS coupons
JOIN pieces_in_reach AS pieces ON coupons.bond_id = pieces.bond_id AND coupons.coupon_date = pieces.period_end
JOIN (SELECT n FROM staging.counting_numbers WHERE n < 24) AS numbers ON numbers.n <= last_month - first_month
