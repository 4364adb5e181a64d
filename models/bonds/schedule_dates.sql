-- One row for each regular date of a leg, from before its first day to its last or beyond. Those
-- in an odd first or last period, and those outside the leg, are quasi-coupon dates, and pay nothing.
MODEL (
  name bonds.schedule_dates,
  kind FULL,
  grain (bond_id, leg, scheduled_date),
  audits (
    is_key(columns := (bond_id, leg, scheduled_date)),
    not_null(columns := (rolled_date))
  )
);

WITH reach AS (
  SELECT legs.*, CAST(12 / frequency AS INT) AS months,
    CAST(FLOOR(frequency * (@month_number(anchor_date) - @month_number(leg_start)) / 12) AS INT) + 2 AS steps_back,
    CASE
      WHEN is_listed THEN -1
      WHEN anchor_date >= leg_end THEN 0
      ELSE CAST(FLOOR(frequency * (@month_number(leg_end) - @month_number(anchor_date)) / 12) AS INT) + 2
    END AS steps_on
  FROM bonds.legs AS legs
), counted AS (
  SELECT bond_id, leg, is_month_end, @months_after(anchor_date, (n - steps_back) * months) AS same_day
  FROM reach
  JOIN staging.counting_numbers ON n <= steps_back + steps_on
), scheduled AS (
  SELECT bond_id, leg, IF(is_month_end, LAST_DAY(same_day), same_day) AS scheduled_date FROM counted
  UNION ALL
  SELECT bond_id, leg, coupon_date FROM raw.coupon_dates JOIN bonds.legs USING (bond_id)
)
SELECT
  scheduled.bond_id::TEXT, -- The bond.
  scheduled.leg::INT, -- Its leg.
  scheduled_date::DATE, -- The date before any roll.
  CASE
    WHEN scheduled_date = leg_start AND NOT is_undated THEN scheduled_date
    WHEN days.calendar_date IS NULL AND scheduled_date NOT BETWEEN leg_start AND leg_end THEN scheduled_date
    ELSE @rolled(scheduled_date, business_day_convention, days)
  END::DATE AS rolled_date -- The date after the leg's business day convention.
FROM scheduled
JOIN bonds.legs AS legs ON legs.bond_id = scheduled.bond_id AND legs.leg = scheduled.leg
LEFT JOIN staging.calendar_days AS days ON days.calendar = legs.calendar AND days.calendar_date = scheduled_date
