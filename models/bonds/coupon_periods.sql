-- One row for each coupon period, with all that follows from a bond's terms alone.
MODEL (
  name bonds.coupon_periods,
  kind FULL,
  grain (bond_id, period_number),
  audits (is_key(columns := (bond_id, period_number)), periods_are_contiguous)
);

WITH in_kind AS (
  -- A coupon that is rolled past the last day of payment in kind is still due by it.
  SELECT bond_id, IF(payment_in_kind_until = maturity_date, DATE '9999-12-31', GREATEST(payment_in_kind_until, MAX(rolled_date))) AS in_kind_until
  FROM bonds.schedule_dates JOIN staging.bonds USING (bond_id)
  WHERE scheduled_date <= payment_in_kind_until
  GROUP BY bond_id, payment_in_kind_until, maturity_date
), periods AS (
  SELECT pieces.*, legs.coupon_type, legs.frequency, legs.calendar, in_kind_until,
    floor_pct, coupon_floor_pct, coupon_cap_pct, reference_rate, fixing_lag_days, lockout_days,
    legs.coupon_type = 'floating' AS is_floating, legs.coupon_type = 'floating' AND rate_method <> 'term' AS is_overnight,
    @year_fraction(pieces.day_count, period_start, period_end, period_years) AS year_fraction,
    CASE WHEN legs.coupon_type = 'fixed' THEN COALESCE(steps.coupon_pct, bonds.coupon_pct) WHEN legs.coupon_type = 'zero' THEN 0 END AS fixed_pct,
    CASE WHEN legs.coupon_type = 'floating' THEN COALESCE(steps.margin_pct, bonds.margin_pct) END AS margin_pct
  FROM bonds.accrual_pieces AS pieces
  JOIN bonds.legs AS legs ON legs.bond_id = pieces.bond_id AND legs.leg = pieces.leg
  JOIN staging.bonds AS bonds ON bonds.bond_id = pieces.bond_id
  LEFT JOIN in_kind ON in_kind.bond_id = pieces.bond_id
  LEFT JOIN staging.coupon_steps AS steps ON steps.bond_id = pieces.bond_id AND @as_of(pieces.period_start, steps)
  WHERE pieces.valid_from = pieces.period_start
), with_fixing_days AS (
  -- A term rate is set before the period starts, and an overnight rate before it ends.
  SELECT periods.*, eve.business_day_number - fixing_lag_days + IF(is_overnight, -lockout_days, 1) AS fixing_number
  FROM periods
  LEFT JOIN staging.calendar_days AS eve
    ON eve.calendar = periods.calendar AND eve.calendar_date = IF(is_overnight, period_end, period_start) - 1
)
SELECT
  bond_id::TEXT, -- The bond.
  @key_of(bond_id)::BIGINT AS bond_key, -- A number that stands for it.
  ROW_NUMBER() OVER (PARTITION BY bond_id ORDER BY period_end)::INT AS period_number, -- 1 for its first coupon.
  period_start::DATE, -- The first day of the period.
  period_end::DATE AS coupon_date, -- The day on which the coupon is due.
  entitlement_date::DATE, -- The first settlement date on which a buyer misses it.
  frequency::INT, -- Coupons a year.
  day_count::TEXT, -- How days become years.
  fixed_pct::DOUBLE, -- The rate, per cent a year, unless it floats.
  CASE WHEN is_floating THEN reference_rate END::TEXT AS reference_rate, -- The rate that it follows if it does.
  is_overnight::BOOLEAN, -- Whether each business day has a fixing of its own.
  CASE
    WHEN NOT is_floating THEN NULL
    WHEN fixing_lag_days = 0 AND NOT is_overnight THEN period_start
    ELSE fixing_day.calendar_date
  END::DATE AS fixing_date, -- The day of its fixing, or of the last of them.
  margin_pct::DOUBLE, -- The margin over the fixing, per cent.
  CASE WHEN is_floating THEN @lowest_rate(margin_pct) END::DOUBLE AS lowest_pct, -- The least that the two come to.
  CASE WHEN is_floating THEN coupon_cap_pct END::DOUBLE AS highest_pct, -- The most.
  COALESCE(period_end <= in_kind_until AND coupon_type <> 'zero', FALSE)::BOOLEAN AS is_in_kind, -- Whether the coupon is added to the face.
  year_fraction::DOUBLE, -- The period's length under its day count.
  period_years::DOUBLE, -- Its length as yields count time.
  SUM(period_years) OVER (PARTITION BY bond_id ORDER BY period_end)::DOUBLE AS years_from_issue, -- Those lengths so far, summed.
  CASE
    WHEN is_regular AND coupon_type = 'fixed' AND day_count <> 'ACT/360' THEN 1 / frequency
    ELSE year_fraction
  END::DOUBLE AS paid_years -- What the rate is multiplied by to give the coupon.
FROM with_fixing_days AS periods
LEFT JOIN staging.calendar_days AS fixing_day
  ON fixing_day.calendar = periods.calendar AND fixing_day.business_day_number = fixing_number AND fixing_day.is_business_day
