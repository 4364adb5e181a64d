-- One row for each piece of a coupon period. A period is one piece, except that a long first
-- or last period is cut at the quasi-coupon dates, as ACT/ACT ICMA needs.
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
  SELECT bond_id, leg, scheduled_date AS scheduled_end, rolled_date AS quasi_end,
    LAG(scheduled_date) OVER in_turn AS scheduled_start, LAG(rolled_date) OVER in_turn AS quasi_start
  FROM bonds.schedule_dates
  WINDOW in_turn AS (PARTITION BY bond_id, leg ORDER BY scheduled_date)
), cut_to_legs AS (
  SELECT legs.*, quasi_start, quasi_end, scheduled_start, scheduled_end,
    IF(is_undated, quasi_start, GREATEST(quasi_start, leg_start)) AS piece_start,
    IF(is_endless, quasi_end, LEAST(quasi_end, leg_end)) AS piece_end
  FROM quasi_periods
  JOIN bonds.legs AS legs ON legs.bond_id = quasi_periods.bond_id AND legs.leg = quasi_periods.leg
  WHERE quasi_end > leg_start AND quasi_start < leg_end
), paid AS (
  SELECT bond_id, leg, day_count, calendar, ex_dividend_days, piece_start, piece_end,
    frequency * @days_between(quasi_start, quasi_end) AS icma_days_in_year,
    piece_start = scheduled_start AND piece_end = scheduled_end
      AND quasi_start = scheduled_start AND quasi_end = scheduled_end AS is_whole,
    MIN(
      CASE
        WHEN piece_end >= leg_end OR scheduled_end BETWEEN first_paying_date AND COALESCE(last_paying_date, scheduled_end)
        THEN piece_end
      END
    ) OVER (PARTITION BY bond_id ORDER BY piece_end DESC) AS period_end,
    MIN(piece_start) OVER (PARTITION BY bond_id) AS issue_date
  FROM cut_to_legs
  WHERE piece_start < piece_end
), in_periods AS (
  SELECT
    paid.*,
    MIN(piece_start) OVER period AS period_start,
    COUNT(*) OVER period AS piece_count,
    SUM(@days_between(piece_start, piece_end) / icma_days_in_year) OVER period AS icma_years,
    SUM(@days_between(piece_start, piece_end) / icma_days_in_year) OVER (
      PARTITION BY bond_id, period_end ORDER BY piece_end
      ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ) AS icma_years_before
  FROM paid
  WINDOW period AS (PARTITION BY bond_id, period_end)
)
SELECT
  pieces.bond_id::TEXT, -- The bond.
  leg::INT, -- Its leg.
  piece_start::DATE AS valid_from, -- The piece's first day.
  piece_end::DATE AS valid_until, -- The day after its last.
  period_start::DATE, -- The first day of its coupon period.
  period_end::DATE, -- That period's coupon date.
  CASE
    WHEN ex_dividend_days = 0 THEN period_end
    WHEN last_cum_day.calendar_date < period_start AND period_start > issue_date THEN period_start
    ELSE last_cum_day.calendar_date + 1
  END::DATE AS entitlement_date, -- The first settlement date on which a buyer misses the coupon.
  (piece_count = 1 AND is_whole)::BOOLEAN AS is_regular, -- Whether the period is whole, with neither date rolled.
  day_count::TEXT, -- The leg's day count.
  @years_between(day_count, period_start, period_end, icma_years)::DOUBLE AS period_years, -- The period's length, as yields count time.
  COALESCE(icma_years_before, 0)::DOUBLE AS icma_years_before, -- The period's earlier pieces, in ICMA years.
  icma_days_in_year::INT -- The frequency times the days of this piece's quasi-period.
FROM in_periods AS pieces
LEFT JOIN staging.calendar_days AS eve
  ON eve.calendar = pieces.calendar AND eve.calendar_date = pieces.period_end - 1
LEFT JOIN staging.calendar_days AS last_cum_day
  ON last_cum_day.calendar = pieces.calendar
  AND last_cum_day.business_day_number = eve.business_day_number - pieces.ex_dividend_days + 1
  AND last_cum_day.is_business_day
