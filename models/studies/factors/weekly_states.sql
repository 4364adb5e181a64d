-- One row for each factor study, week and bond that its index has held by then, valued at mid.
MODEL (
  name studies.weekly_states,
  kind FULL,
  grain (study_id, week_number, bond_id),
  audits (is_key(columns := (study_id, week_number, bond_id)))
);

WITH constituents AS (
  SELECT study_id, review_date, bond_id
  FROM raw.factor_studies AS studies
  JOIN indices.members AS members ON members.index_id = studies.universe
  WHERE is_rebalance
), entries AS (
  SELECT study_id, bond_id, MIN(review_date) AS entry_date FROM constituents GROUP BY study_id, bond_id
)
SELECT
  weeks.study_id::TEXT, -- The study.
  weeks.week_number::INT, -- The week.
  entries.bond_id::TEXT, -- The bond.
  (
    held.bond_id IS NOT NULL AND today.status = 'ok'
    AND today.price_date >= weeks.valuation_date - max_price_age_days
  )::BOOLEAN AS in_universe, -- Whether it is a constituent that is not repaid, in default or without a recent price.
  (today.status = 'redeemed')::BOOLEAN AS is_repaid, -- Whether it has been called or has matured.
  (today.price_date < weeks.valuation_date - max_price_age_days AND today.status <> 'redeemed')::BOOLEAN AS is_stale, -- Whether its price is older than the rulebook allows.
  today.dirty_price::DOUBLE, -- Per 100 of face.
  (today.relative_spread_pct / 200 * today.clean_price / NULLIF(today.dirty_price, 0))::DOUBLE AS half_spread, -- Ask less mid, over the dirty price.
  today.yield_pct::DOUBLE, -- Its yield to maturity, per cent.
  today.years_to_maturity::DOUBLE, -- Under its day count.
  today.g_spread_bp::DOUBLE, -- Its yield over the government curve's.
  ratings.score::INT AS rating_score -- Its rating under the index's rule.
FROM studies.factor_weeks AS weeks
JOIN raw.factor_studies AS studies ON studies.study_id = weeks.study_id
JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = studies.parent_id
JOIN entries ON entries.study_id = weeks.study_id AND entries.entry_date <= weeks.valuation_date
JOIN studies.weekly_valuations AS today
  ON today.basis = weeks.basis AND today.valuation_date = weeks.valuation_date AND today.bond_id = entries.bond_id
LEFT JOIN constituents AS held
  ON held.study_id = weeks.study_id AND held.review_date = weeks.rebalance_date AND held.bond_id = entries.bond_id
LEFT JOIN bonds.rating_history AS ratings
  ON ratings.bond_id = entries.bond_id AND ratings.rating_rule = rulebooks.rating_rule AND @as_of(weeks.valuation_date, ratings)
