-- One row for each piece of a coupon period. A period is one piece, except that a long first
-- period is cut at the quasi-coupon dates, as ACT/ACT ICMA needs.
MODEL (
  name bonds.accrual_pieces,
  kind FULL,
  grain (bond_id, valid_from),
  audits (
    is_key(columns := (bond_id, valid_from)),
    holds(criterion := valid_from < valid_until AND period_years >= 0),
    not_null(columns := (entitlement_date, icma_days_in_year))
  )
);

WITH quasi_periods AS (
  SELECT
    bond_id,
    LAG(scheduled_date) OVER (PARTITION BY bond_id ORDER BY scheduled_date) AS scheduled_start,
    LAG(rolled_date) OVER (PARTITION BY bond_id ORDER BY scheduled_date) AS quasi_start,
    scheduled_date AS scheduled_end,
    rolled_date AS quasi_end
  FROM bonds.schedule_dates
), since_issue AS (
  SELECT
    bonds.bond_id,
    bonds.day_count,
    bonds.calendar,
    bonds.ex_dividend_days,
    GREATEST(quasi_start, issue_date) AS piece_start,
    quasi_end,
    frequency * @days_between(quasi_start, quasi_end) AS icma_days_in_year,
    quasi_start = scheduled_start AND quasi_end = scheduled_end AND quasi_start >= issue_date AS is_whole,
    MIN(
      CASE WHEN scheduled_end >= COALESCE(first_coupon_date, issue_date + 1) THEN quasi_end END
    ) OVER (PARTITION BY bonds.bond_id ORDER BY quasi_end DESC) AS period_end
  FROM quasi_periods
  JOIN staging.bonds AS bonds ON bonds.bond_id = quasi_periods.bond_id
  WHERE quasi_end > issue_date AND quasi_start IS NOT NULL
), in_periods AS (
  SELECT
    since_issue.*,
    MIN(piece_start) OVER period AS period_start,
    COUNT(*) OVER period AS piece_count,
    SUM(@days_between(piece_start, quasi_end) / icma_days_in_year) OVER period AS icma_years,
    SUM(@days_between(piece_start, quasi_end) / icma_days_in_year) OVER (
      PARTITION BY bond_id, period_end ORDER BY quasi_end
      ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ) AS icma_years_before
  FROM since_issue
  WINDOW period AS (PARTITION BY bond_id, period_end)
)
SELECT
  pieces.bond_id::TEXT, -- The bond.
  piece_start::DATE AS valid_from, -- The piece's first day.
  quasi_end::DATE AS valid_until, -- The day after its last.
  period_start::DATE, -- The first day of its coupon period.
  period_end::DATE, -- That period's coupon date.
  CASE
    WHEN ex_dividend_days = 0 THEN period_end ELSE last_cum_day.calendar_date + 1
  END::DATE AS entitlement_date, -- The first settlement date on which a buyer misses the coupon.
  (piece_count = 1 AND is_whole)::BOOLEAN AS is_regular, -- Whether the period is whole, with neither date rolled.
  day_count::TEXT, -- The bond's day count.
  @year_fraction(day_count, period_start, period_end, icma_years)::DOUBLE AS period_years, -- The period's year fraction.
  COALESCE(icma_years_before, 0)::DOUBLE AS icma_years_before, -- The period's earlier pieces, in ICMA years.
  icma_days_in_year::INT -- The frequency times the days of this piece's quasi-period.
FROM in_periods AS pieces
LEFT JOIN staging.calendar_days AS eve
  ON eve.calendar = pieces.calendar AND eve.calendar_date = pieces.period_end - 1
LEFT JOIN staging.calendar_days AS last_cum_day
  ON last_cum_day.calendar = pieces.calendar
  AND last_cum_day.business_day_number = eve.business_day_number - pieces.ex_dividend_days + 1
  AND last_cum_day.is_business_day
