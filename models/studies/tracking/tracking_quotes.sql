-- One row for each rulebook that a tracking study follows, and each of its candidates on its last
-- day, with the bond's risk at the index's price.
MODEL (
  name studies.tracking_quotes,
  kind INCREMENTAL_BY_TIME_RANGE (time_column review_date),
  grain (review_date, parent_id, bond_id),
  audits (is_key(columns := (review_date, parent_id, bond_id)))
);

WITH latest AS (
  SELECT candidates.index_id AS parent_id, review_date, bond_id, amount, price_date, clean_price, dirty_price, index_ratio,
    spot, rating_score, quote
  FROM indices.candidates AS candidates
  JOIN indices.index_days AS days ON days.index_id = candidates.index_id AND days.level_date = review_date
  WHERE is_last_day AND review_date BETWEEN @start_date AND @end_date AND dirty_price IS NOT NULL
    AND candidates.index_id IN (SELECT parent_id FROM raw.tracking_studies)
)
SELECT
  review_date::DATE, -- The index's last day.
  parent_id::TEXT, -- The rulebook's index.
  bond_id::TEXT, -- The bond.
  amount::DOUBLE, -- Its face outstanding.
  price_date::DATE, -- The day of its latest price.
  (dirty_price - clean_price * COALESCE(index_ratio, 1))::DOUBLE AS accrued, -- Accrued interest at the index's settlement, per 100 of face.
  COALESCE(index_ratio, 1)::DOUBLE AS index_ratio, -- A linked bond's uplift, or 1.
  spot::DOUBLE, -- Units of the index's currency for one of its own.
  rating_score::INT, -- Its rating under the index's rule.
  yield_pct::DOUBLE, -- Its yield to maturity, per cent.
  macaulay_duration::DOUBLE, -- Its flows' mean time.
  modified_duration::DOUBLE, -- Its sensitivity to its yield, and so to its spread.
  COALESCE(z_spread_bp, discount_margin_bp)::DOUBLE AS spread_bp, -- Its Z-spread, or without a curve a floater's discount margin.
  key_rate_0_5::DOUBLE, -- Its key-rate duration at half a year.
  key_rate_2::DOUBLE, -- At 2 years.
  key_rate_5::DOUBLE, -- At 5 years.
  key_rate_10::DOUBLE, -- At 10 years.
  key_rate_20::DOUBLE, -- At 20 years.
  key_rate_30::DOUBLE -- At 30 years.
FROM @valued(latest, key_rates) AS figures
