-- One row for each rulebook and business day from its base date to the last price date.
MODEL (
  name indices.index_days,
  kind FULL,
  grain (index_id, level_date),
  audits (is_key(columns := (index_id, level_date)), holds(criterion := cutoff_date <= level_date))
);

WITH days AS (
  SELECT
    rulebooks.index_id,
    rulebooks.base_date,
    days.basis_key,
    days.valuation_date AS level_date,
    days.settlement_date,
    days.month_end,
    cutoffs.calendar_date AS cutoff_date,
    IF(is_quarterly, quarter_ends.preceding_date, days.month_end) AS next_rebalance_date
  FROM staging.rulebooks AS rulebooks
  JOIN bonds.valuation_days AS days
    ON days.basis = rulebooks.basis AND days.valuation_date >= rulebooks.base_date
  JOIN staging.calendar_days AS today ON today.calendar = rulebooks.calendar AND today.calendar_date = days.valuation_date
  LEFT JOIN (SELECT * FROM staging.calendar_days WHERE is_business_day) AS cutoffs
    ON cutoffs.calendar = rulebooks.calendar AND cutoffs.business_day_number = today.business_day_number - cutoff_days
  LEFT JOIN staging.calendar_days AS quarter_ends
    ON quarter_ends.calendar = rulebooks.calendar
    AND quarter_ends.calendar_date = LAST_DAY(MAKE_DATE(YEAR(days.valuation_date), 3 * QUARTER(days.valuation_date), 1))
), marked AS (
  SELECT days.*, level_date IN (base_date, next_rebalance_date) AS is_rebalance FROM days
)
SELECT
  index_id::TEXT, -- The index.
  level_date::DATE, -- The day.
  basis_key::BIGINT, -- How it values bonds.
  settlement_date::DATE, -- The day to which interest is accrued.
  is_rebalance::BOOLEAN, -- Whether bonds are chosen at this day's close.
  (level_date = month_end)::BOOLEAN AS is_month_end, -- Whether it is its month's last business day.
  (level_date = MAX(level_date) OVER (PARTITION BY index_id))::BOOLEAN AS is_last_day, -- Whether it is the index's latest day.
  COALESCE(MAX(CASE WHEN is_rebalance THEN level_date END) OVER earlier, base_date)::DATE AS rebalance_date, -- When the bonds held during this day were chosen.
  next_rebalance_date::DATE, -- When they are due to be replaced.
  COALESCE(MAX(CASE WHEN level_date = month_end THEN level_date END) OVER earlier, base_date)::DATE AS roll_date, -- When this day's hedges were struck.
  month_end::DATE, -- When they are due to be replaced.
  cutoff_date::DATE, -- The day as of which a review on this day reads issues, amounts and ratings.
  COALESCE(MAX(CASE WHEN is_rebalance THEN cutoff_date END) OVER earlier, cutoff_date)::DATE AS last_cutoff_date -- That of the rebalance before.
FROM marked
WINDOW earlier AS (PARTITION BY index_id ORDER BY level_date ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
