-- One row for each due date that is not a business day, of a bond whose yield takes note of that.
MODEL (
  name bonds.payment_delays,
  kind FULL,
  grain (bond_id, due_date),
  audits (is_key(columns := (bond_id, due_date)), holds(criterion := paid_date > due_date AND final_delay_years >= 0))
);

WITH due AS (
  SELECT bond_id, coupon_date AS due_date FROM bonds.coupon_periods
  UNION ALL
  SELECT bond_id, due_date FROM bonds.repayments
), moved AS (
  SELECT DISTINCT due.bond_id, due_date, following_date, yield_roll, @days_between(due_date, following_date) AS days_moved
  FROM due
  JOIN staging.bonds AS bonds ON bonds.bond_id = due.bond_id
  JOIN staging.calendar_days AS days ON days.calendar = bonds.calendar AND calendar_date = due_date
  WHERE following_date > due_date AND (yield_roll <> 'none' OR yield_convention IN ('money_market_360', 'money_market_365'))
), between_periods AS (
  -- No piece starts at maturity, so that period is counted on from it.
  SELECT moved.*, is_month_end AND due_date = LAST_DAY(due_date) AS is_month_end, frequency, @months_after(due_date, CAST(12 / frequency AS INT)) AS next_date,
    ending.icma_days_in_year AS days_in_year_before, starting.icma_days_in_year AS days_in_year_after
  FROM moved
  JOIN bonds.accrual_pieces AS ending ON ending.bond_id = moved.bond_id AND @as_of(due_date - 1, ending)
  JOIN bonds.legs AS legs ON legs.bond_id = moved.bond_id AND legs.leg = ending.leg
  LEFT JOIN bonds.accrual_pieces AS starting ON starting.bond_id = moved.bond_id AND @as_of(due_date, starting)
), delayed AS (
  SELECT *, IF(yield_roll = 'all', days_moved, 0) / COALESCE(
      days_in_year_after, frequency * @days_between(due_date, IF(is_month_end, LAST_DAY(next_date), next_date))
    ) AS delay_years
  FROM between_periods
)
SELECT
  bond_id::TEXT, -- The bond.
  due_date::DATE, -- The day on which a payment is due.
  following_date::DATE AS paid_date, -- The business day on which it is made.
  delay_years::DOUBLE, -- What that adds to its time, under the bond's yield_roll.
  IF(yield_roll = 'last', days_moved / days_in_year_before, delay_years)::DOUBLE AS final_delay_years -- The same if it is the bond's last.
FROM delayed
