-- One row for each index or sub-index, month end or last day, currency and reason for having no key rates,
-- with its bonds' weights and key-rate durations summed.
MODEL (
  name indices.key_rate_totals,
  kind INCREMENTAL_BY_TIME_RANGE (time_column review_date),
  grain (index_id, review_date, currency, status),
  audits (holds(criterion := status <> 'ok' OR key_rate_30 IS NOT NULL))
);

@join_as_written(TRUE);

WITH at_ends AS (
  SELECT index_id, level_date, bond_id, drifted, quote FROM indices.holdings WHERE is_review AND drifted <> 0
), classed AS (
  SELECT figures.*, currency,
    CASE
      WHEN z_spread_bp IS NOT NULL THEN 'ok'
      WHEN default_date <= level_date THEN 'defaulted'
      WHEN inflation_index IS NOT NULL THEN 'linked'
      ELSE 'no_z_spread'
    END AS status
  FROM @valued(at_ends, key_rates) AS figures
  JOIN staging.bonds AS bonds ON bonds.bond_id = figures.bond_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = figures.bond_id
)
SELECT
  index_id::TEXT, -- The index or sub-index.
  level_date::DATE AS review_date, -- The day.
  currency::TEXT, -- The bonds' currency.
  status::TEXT, -- ok, or why they have no key rates: defaulted, linked or no_z_spread.
  MIN(bond_id)::TEXT AS bond_id, -- One of them.
  SUM(drifted)::DOUBLE AS weight, -- Their drifted weights.
  @weighted_means(drifted, key_rate_0_5, key_rate_2, key_rate_5, key_rate_10, key_rate_20, key_rate_30)
FROM classed
GROUP BY index_id, level_date, currency, status;

@join_as_written(FALSE);
