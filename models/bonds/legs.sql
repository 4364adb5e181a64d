-- One row for each part of a bond's life that has one rule for its coupon dates. A bond has one leg,
-- or two if it switches from fixed to floating.
MODEL (
  name bonds.legs,
  kind FULL,
  grain (bond_id, leg),
  audits (is_key(columns := (bond_id, leg)), holds(criterion := leg_start < leg_end))
);

WITH terms AS (
  SELECT bonds.*, first_listed, listed_from, listed_until,
    CASE WHEN coupon_type = 'fixed' THEN float_from_date END AS switch_date,
    CASE WHEN first_listed IS NULL THEN last_coupon_date END AS last_regular_date
  FROM staging.bonds AS bonds
  LEFT JOIN (SELECT bond_id, MIN(coupon_date) AS first_listed FROM raw.coupon_dates GROUP BY bond_id) AS listed
    ON listed.bond_id = bonds.bond_id
  LEFT JOIN bonds.perpetuals AS perpetuals ON perpetuals.bond_id = bonds.bond_id
  LEFT JOIN raw.undated_bonds AS undated ON undated.bond_id = bonds.bond_id
), legs AS (
  SELECT terms.*, 1 AS leg, COALESCE(issue_date, listed_from) AS leg_start, COALESCE(switch_date, maturity_date) AS stated_end,
    COALESCE(first_listed, switch_date, last_regular_date, maturity_date, first_coupon_date, issue_date) AS anchor_date,
    coupon_type AS leg_type, frequency AS leg_frequency, day_count AS leg_day_count,
    IF(switch_date IS NULL, business_day_convention, 'none') AS roll
  FROM terms
  UNION ALL
  SELECT terms.*, 2, switch_date, maturity_date,
    COALESCE(first_listed, last_regular_date, maturity_date, switch_date),
    'floating', COALESCE(float_frequency, frequency), COALESCE(float_day_count, day_count), business_day_convention
  FROM terms
  WHERE switch_date IS NOT NULL
)
SELECT
  bond_id::TEXT, -- The bond.
  leg::INT, -- 1, or 2 from a switch on.
  leg_type::TEXT AS coupon_type, -- fixed, floating or zero.
  leg_frequency::INT AS frequency, -- Coupons a year.
  leg_day_count::TEXT AS day_count, -- How days become years.
  legs.calendar::TEXT, -- The calendar of its business days.
  roll::TEXT AS business_day_convention, -- How its dates move off holidays.
  ex_dividend_days::INT, -- Business days before a coupon after which a buyer does not get it.
  leg_start::DATE, -- Its first day; with no issue date, a day in the first period that is listed.
  (leg = 1 AND issue_date IS NULL)::BOOLEAN AS is_undated, -- Whether it has no known first day.
  COALESCE(@rolled(stated_end, roll, days), listed_until)::DATE AS leg_end, -- Its last, after any roll; for a perpetual, as far as coupons are listed.
  (stated_end IS NULL)::BOOLEAN AS is_endless, -- Whether it has no last day.
  anchor_date::DATE, -- The day from which its dates are counted, back and forth.
  (first_listed IS NOT NULL)::BOOLEAN AS is_listed, -- Whether coupon_dates has those from the anchor on.
  (
    anchor_date = LAST_DAY(anchor_date)
    AND COALESCE(end_of_month, first_coupon_date = LAST_DAY(first_coupon_date), TRUE)
  )::BOOLEAN AS is_month_end, -- Whether the dates are months' last days.
  GREATEST(first_listed, first_coupon_date, IF(leg = 1 AND issue_date IS NULL, DATE '1800-01-01', leg_start + 1))::DATE AS first_paying_date, -- No earlier date has a coupon.
  last_regular_date::DATE AS last_paying_date -- Nor has any later one, but for the last day.
FROM legs
LEFT JOIN staging.calendar_days AS days ON days.calendar = legs.calendar AND days.calendar_date = stated_end
