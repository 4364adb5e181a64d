-- One row for each factor study and week, valued on its index's last business day by Friday.
MODEL (
  name studies.factor_weeks,
  kind FULL,
  grain (study_id, week_number),
  audits (is_key(columns := (study_id, week_number)))
);

WITH valued AS (
  SELECT studies.study_id, days.basis, days.valuation_date, days.settlement_date,
    @friday_of(days.valuation_date) AS friday,
    IF(index_days.is_rebalance, days.valuation_date, index_days.rebalance_date) AS chosen_date,
    @of_series(series, 'level') AS level,
    IF(risk_free_rate IS NULL, 0, rates.rate_pct) AS cash_pct,
    rates.rate_date < days.valuation_date - stale_curve_days AS is_old
  FROM raw.factor_studies AS studies
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = studies.parent_id
  JOIN bonds.valuation_days AS days ON days.basis = rulebooks.weekly_basis
  JOIN indices.index_days AS index_days
    ON index_days.index_id = studies.parent_id AND index_days.level_date = days.valuation_date
  JOIN indices.index_levels AS levels
    ON levels.index_id = studies.universe AND levels.level_date = days.valuation_date
  LEFT JOIN staging.daily_rates AS rates
    ON rates.rate_name = studies.risk_free_rate AND rates.calendar_date = days.valuation_date
  CROSS JOIN raw.thresholds
)
SELECT
  study_id::TEXT, -- The study.
  (ROW_NUMBER() OVER by_week)::INT AS week_number, -- The week, counted from 1.
  friday::DATE AS week_end, -- Its Friday.
  basis::TEXT, -- How its bonds are valued.
  valuation_date::DATE, -- The day on which they are.
  settlement_date::DATE, -- The day to which interest is accrued.
  chosen_date::DATE AS rebalance_date, -- The index's latest rebalance by that day's close.
  (LAG(cash_pct) OVER by_week * @days_between(LAG(friday) OVER by_week, friday) / 7 / 5200)::DOUBLE AS risk_free_return, -- A 52nd of the rate at the week's start.
  COALESCE(LAG(is_old) OVER by_week, FALSE)::BOOLEAN AS is_rate_stale, -- Whether that rate was older than the setting stale_curve_days.
  (level / NULLIF(LAG(level) OVER by_week, 0) - 1)::DOUBLE AS market_return -- The index's return in the week.
FROM valued
WINDOW by_week AS (PARTITION BY study_id ORDER BY friday)
