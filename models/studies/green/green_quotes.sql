-- One row for each green study, bond and recent yield, with the common date on which the study
-- compares them: the latest on which nearly as many of both kinds have a price as on the best day.
MODEL (
  name studies.green_quotes,
  kind FULL,
  grain (study_id, bond_id, price_date),
  audits (is_key(columns := (study_id, bond_id, price_date)), holds(criterion := common_date <= as_of))
);

WITH dated AS (
  SELECT study_id, max_price_age_days, LEAST(COALESCE(as_of, last_date), last_date) AS on_date
  FROM raw.green_studies
  CROSS JOIN (SELECT MAX(calendar_date) AS last_date FROM staging.days) AS today
), recent AS (
  SELECT dated.study_id, on_date, valuations.bond_id, valuations.price_date, settlement_date, yield_pct, valuations.coupon_pct,
    relative_spread_pct * clean_price / 100 AS bid_ask, labels.label IS NOT NULL AS is_green, carried.bond_id IS NULL AS is_fresh
  FROM dated
  JOIN bonds.bond_analytics AS valuations ON valuations.price_date BETWEEN on_date - max_price_age_days AND on_date
  JOIN bonds.lifetimes AS lives ON lives.bond_id = valuations.bond_id
  JOIN staging.bonds AS bonds ON bonds.bond_id = valuations.bond_id
  LEFT JOIN raw.green_labels AS labels ON labels.study_id = dated.study_id AND labels.label = bonds.label
  LEFT JOIN studies.green_carried_prices AS carried
    ON carried.bond_id = valuations.bond_id AND carried.price_date = valuations.price_date
  WHERE status = 'ok' AND index_ratio IS NULL AND redemption_date > on_date AND COALESCE(default_date > on_date, TRUE)
), kinds AS (
  SELECT study_id, is_green, COUNT(DISTINCT bond_id) AS bond_count, COUNT(*) OVER (PARTITION BY study_id) AS kind_count
  FROM recent
  GROUP BY study_id, is_green
), shares AS (
  SELECT study_id, price_date, kind_count, COUNT(*) / bond_count AS share
  FROM recent
  JOIN kinds USING (study_id, is_green)
  WHERE is_fresh
  GROUP BY study_id, price_date, is_green, kind_count, bond_count
), scores AS (
  -- A day is as good as its share of the kind that it has least of.
  SELECT study_id, price_date, IF(COUNT(*) = kind_count, MIN(share), 0) AS score
  FROM shares
  GROUP BY study_id, price_date, kind_count
), common AS (
  SELECT study_id, MAX(price_date) AS common_date
  FROM (SELECT *, MAX(score) OVER (PARTITION BY study_id) AS best FROM scores) AS ranked
  WHERE score >= 0.9 * best
  GROUP BY study_id
)
SELECT
  study_id::TEXT, -- The study.
  bond_id::TEXT, -- The bond.
  price_date::DATE, -- The day of the price.
  on_date::DATE AS as_of, -- The study's date.
  common_date::DATE, -- The day whose prices it compares.
  (price_date = common_date AND is_fresh)::BOOLEAN AS is_used, -- Whether this is a new price of that day.
  is_green::BOOLEAN, -- Whether the bond has a green label.
  settlement_date::DATE, -- The price's settlement.
  yield_pct::DOUBLE, -- Its yield to maturity, per cent.
  coupon_pct::DOUBLE, -- Its current coupon.
  bid_ask::DOUBLE -- Ask less bid.
FROM recent
JOIN common USING (study_id)
