-- One row for each rulebook and business day from its base date to the last price date.
MODEL (
  name indices.index_days,
  kind FULL,
  grain (index_id, level_date),
  audits (is_key(columns := (index_id, level_date)))
);

WITH days AS (
  SELECT
    rulebooks.index_id,
    days.basis_key,
    days.valuation_date AS level_date,
    days.settlement_date,
    days.month_end,
    days.valuation_date IN (rulebooks.base_date, days.month_end) AS is_rebalance
  FROM staging.rulebooks AS rulebooks
  JOIN bonds.valuation_days AS days
    ON days.basis = rulebooks.basis AND days.valuation_date >= rulebooks.base_date
)
SELECT
  index_id::TEXT, -- The index.
  level_date::DATE, -- The day.
  basis_key::BIGINT, -- How it values bonds.
  settlement_date::DATE, -- The day to which interest is accrued.
  is_rebalance::BOOLEAN, -- Whether bonds are chosen at this day's close.
  (level_date = MAX(level_date) OVER (PARTITION BY index_id))::BOOLEAN AS is_last_day, -- Whether it is the index's latest day.
  COALESCE(
    MAX(CASE WHEN is_rebalance THEN level_date END) OVER (
      PARTITION BY index_id ORDER BY level_date ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ),
    level_date
  )::DATE AS rebalance_date, -- When the bonds held during this day were chosen.
  month_end::DATE AS next_rebalance_date -- When they are due to be replaced.
FROM days
