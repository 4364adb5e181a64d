-- One row for each tracking study and each bond that its fund holds or its index would choose.
MODEL (
  name studies.tracking_bonds,
  kind FULL,
  grain (study_id, bond_id),
  audits (is_key(columns := (study_id, bond_id)), holds(criterion := face_before >= 0))
);

WITH held AS (
  SELECT study_id, holdings.bond_id, face AS face_stated, ROUND(face * EXP(COALESCE(SUM(LN(factor)), 0)), 2) AS face_left
  FROM studies.tracking_days AS days
  JOIN raw.holdings AS holdings ON holdings.portfolio_id = days.portfolio_id AND holdings.holding_date = days.holding_date
  LEFT JOIN bonds.face_changes AS changes
    ON changes.bond_id = holdings.bond_id AND due_date > days.holding_date AND due_date <= settlement_date
  WHERE face > 0
  GROUP BY study_id, holdings.bond_id, face
), chosen AS (
  SELECT study_id, bond_id, weight AS index_weight
  FROM raw.tracking_studies JOIN indices.index_projected USING (index_id)
  WHERE weight > 0
), quoted AS (
  SELECT quotes.*, bid, mid, ask, relative_spread_pct IS NOT NULL AS has_both_sides, issuer, carbon_intensity,
    LOWER(COALESCE(sector, '')) AS sector_key
  FROM studies.tracking_quotes AS quotes
  JOIN staging.bonds AS bonds ON bonds.bond_id = quotes.bond_id
  JOIN staging.prices AS prices ON prices.bond_id = quotes.bond_id AND prices.price_date = quotes.price_date
  LEFT JOIN bonds.bond_carbon AS carbon ON carbon.bond_id = quotes.bond_id AND @as_of(review_date, carbon)
), sectors AS (
  SELECT parent_id, sector_key, AVG(carbon_intensity) AS sector_intensity
  FROM (SELECT DISTINCT parent_id, sector_key, issuer, carbon_intensity FROM quoted) AS issuers
  GROUP BY parent_id, sector_key
), listed AS (
  SELECT study_id, bond_id, face_stated, face_left, COALESCE(index_weight, 0) AS index_weight
  FROM held FULL JOIN chosen USING (study_id, bond_id)
), with_state AS (
  SELECT listed.*, quoted.* EXCLUDE (bond_id), sector_intensity,
    CASE
      WHEN redemption_date <= settlement_date AND NOT COALESCE(default_date <= LEAST(redemption_date, level_date), FALSE) THEN 'repaid'
      WHEN redemption_date > settlement_date AND (bid * index_ratio + accrued) * spot > 0
        AND @days_between(price_date, level_date) <= max_price_age_days
        AND NOT COALESCE(default_date <= level_date AND price_date < default_date, FALSE) THEN 'priced'
      ELSE 'unpriced'
    END AS state
  FROM listed
  JOIN studies.tracking_days AS days ON days.study_id = listed.study_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = listed.bond_id
  LEFT JOIN quoted ON quoted.parent_id = days.parent_id AND quoted.bond_id = listed.bond_id
  LEFT JOIN sectors ON sectors.parent_id = days.parent_id AND sectors.sector_key = quoted.sector_key
)
SELECT
  study_id::TEXT, -- The study.
  listed.bond_id::TEXT, -- The bond.
  bonds.issuer::TEXT, -- Its issuer.
  currency::TEXT, -- Its currency.
  CONCAT(currency, IF(inflation_index IS NULL, '', '/real'))::TEXT AS market, -- The rates that it follows.
  state::TEXT, -- priced; unpriced, if it has no price that it could be traded at; or repaid.
  index_weight::DOUBLE, -- Its weight in index_projected, or 0.
  COALESCE(face_stated, 0)::DOUBLE AS face_stated, -- The fund's face in holdings.
  IF(state = 'repaid', 0, COALESCE(face_left, 0))::DOUBLE AS face_before, -- What is left of that at settlement.
  ROUND(amount, 2)::DOUBLE AS amount, -- Its face outstanding.
  price_date::DATE, -- The day of its latest price.
  bid::DOUBLE, -- Its clean bid.
  mid::DOUBLE, -- Its clean mid.
  ask::DOUBLE, -- Its clean ask.
  has_both_sides::BOOLEAN, -- Whether a bid and an ask were both given.
  accrued::DOUBLE, -- Accrued interest, per 100 of face.
  index_ratio::DOUBLE, -- A linked bond's uplift, or 1.
  spot::DOUBLE, -- Units of the index's currency for one of its own.
  rating_score::INT, -- Its rating under the index's rule.
  yield_pct::DOUBLE, -- Its yield to maturity, per cent.
  macaulay_duration::DOUBLE, -- Its flows' mean time.
  modified_duration::DOUBLE, -- Its sensitivity to its yield.
  COALESCE(spread_bp, 100 * (yield_pct - MIN(CASE WHEN index_weight > 0 THEN yield_pct END) OVER same_rates))::DOUBLE AS spread_bp, -- Its spread, or else its yield over the index's lowest in its market.
  (spread_bp IS NULL AND yield_pct IS NOT NULL)::BOOLEAN AS is_spread_estimated, -- Whether it is the latter.
  key_rate_0_5::DOUBLE, -- Its key-rate duration at half a year.
  key_rate_2::DOUBLE, -- At 2 years.
  key_rate_5::DOUBLE, -- At 5 years.
  key_rate_10::DOUBLE, -- At 10 years.
  key_rate_20::DOUBLE, -- At 20 years.
  key_rate_30::DOUBLE, -- At 30 years.
  CASE WHEN state = 'priced' THEN COALESCE(carbon_intensity, sector_intensity, SUM(index_weight * carbon_intensity) OVER study
    / NULLIF(SUM(index_weight + 0 * carbon_intensity) OVER study, 0)) END::DOUBLE AS carbon_intensity, -- If it is priced: its issuer's, else its sector's, else the index's.
  CASE WHEN carbon_intensity IS NOT NULL THEN 'issuer' WHEN sector_intensity IS NOT NULL THEN 'sector' ELSE 'index' END::TEXT AS carbon_source -- Which of those.
FROM with_state AS listed
JOIN staging.bonds AS bonds ON bonds.bond_id = listed.bond_id
WINDOW study AS (PARTITION BY study_id), same_rates AS (PARTITION BY study_id, currency, inflation_index IS NULL)
