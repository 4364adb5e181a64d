-- One row for each date counted back from a bond's maturity, down to just before its issue.
MODEL (
  name bonds.schedule_dates,
  kind FULL,
  grain (bond_id, scheduled_date),
  audits (
    is_key(columns := (bond_id, scheduled_date)),
    not_null(columns := (rolled_date))
  )
);

WITH counted_back AS (
  SELECT
    bonds.bond_id,
    bonds.calendar,
    bonds.business_day_convention,
    bonds.issue_date,
    bonds.maturity_date = LAST_DAY(bonds.maturity_date) AS is_month_end,
    @months_after(bonds.maturity_date, -numbers.n * CAST(12 / bonds.frequency AS INT)) AS same_day
  FROM staging.bonds AS bonds
  JOIN staging.counting_numbers AS numbers
    ON numbers.n <= 1 + bonds.frequency
      * (@month_number(bonds.maturity_date) - @month_number(bonds.issue_date)) / 12
), scheduled AS (
  SELECT
    bond_id,
    calendar,
    business_day_convention,
    issue_date,
    CASE WHEN is_month_end THEN LAST_DAY(same_day) ELSE same_day END AS scheduled_date
  FROM counted_back
)
SELECT
  scheduled.bond_id::TEXT, -- The bond.
  scheduled.scheduled_date::DATE, -- The date before any roll.
  CASE
    WHEN business_day_convention = 'none' OR scheduled_date = issue_date THEN scheduled_date
    WHEN days.calendar_date IS NULL AND scheduled_date < issue_date THEN scheduled_date
    WHEN business_day_convention = 'following' THEN days.following_date
    WHEN MONTH(days.following_date) = MONTH(scheduled_date) THEN days.following_date
    ELSE days.preceding_date
  END::DATE AS rolled_date -- The date after the bond's business day convention.
FROM scheduled
LEFT JOIN staging.calendar_days AS days
  ON days.calendar = scheduled.calendar AND days.calendar_date = scheduled.scheduled_date
