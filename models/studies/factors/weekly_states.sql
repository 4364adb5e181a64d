-- One row for each factor study, week and bond that its index has held by then, valued at mid, and
-- whether it could be traded at that value.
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
), repeats AS (
  SELECT bond_id, price_date FROM bonds.price_breaks WHERE mid = last_mid
), before_default AS (
  SELECT prices.bond_id, MAX_BY(prices.mid, prices.price_date) AS last_mid
  FROM bonds.lifetimes AS lives
  JOIN staging.prices AS prices ON prices.bond_id = lives.bond_id AND prices.price_date < lives.default_date
  GROUP BY prices.bond_id
), repricings AS (
  -- A price that only repeats the one from before a default is not a later price. Nor is that of the
  -- default's own day, which may have closed before the news, unless it has lost a quarter.
  SELECT prices.bond_id, MIN(prices.price_date) AS repriced_date
  FROM bonds.lifetimes AS lives
  JOIN staging.prices AS prices ON prices.bond_id = lives.bond_id AND prices.price_date >= lives.default_date
  LEFT JOIN repeats ON repeats.bond_id = prices.bond_id AND repeats.price_date = prices.price_date
  LEFT JOIN before_default ON before_default.bond_id = prices.bond_id
  WHERE repeats.bond_id IS NULL AND (prices.price_date > lives.default_date OR prices.mid <= 0.75 * before_default.last_mid)
  GROUP BY prices.bond_id
), priced AS (
  SELECT weeks.study_id, weeks.week_number, weeks.rebalance_date, today.*, rating_rule, recovery_pct, trade_at_carried_prices,
    today.price_date < weeks.valuation_date - max_price_age_days AS is_old,
    today.price_date = weeks.valuation_date AND NOT (repeats_are_carried AND repeats.bond_id IS NOT NULL) AS is_printed,
    repeats.bond_id IS NOT NULL AS is_unchanged,
    default_date < weeks.valuation_date - max_price_age_days AS has_waited,
    CASE
      WHEN today.status <> 'defaulted' THEN 'none'
      WHEN repriced_date <= weeks.valuation_date THEN 'later_price'
      WHEN recovery_pct IS NOT NULL THEN 'recovery'
      ELSE 'earlier_price'
    END AS default_valuation
  FROM studies.factor_weeks AS weeks
  JOIN raw.factor_studies AS studies ON studies.study_id = weeks.study_id
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = studies.parent_id
  JOIN entries ON entries.study_id = weeks.study_id AND entries.entry_date <= weeks.valuation_date
  JOIN studies.weekly_valuations AS today
    ON today.basis = weeks.basis AND today.valuation_date = weeks.valuation_date AND today.bond_id = entries.bond_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = entries.bond_id
  LEFT JOIN repeats ON repeats.bond_id = entries.bond_id AND repeats.price_date = weeks.valuation_date
  LEFT JOIN repricings ON repricings.bond_id = entries.bond_id
)
SELECT
  priced.study_id::TEXT, -- The study.
  week_number::INT, -- The week.
  priced.bond_id::TEXT, -- The bond.
  (held.bond_id IS NOT NULL AND status = 'ok' AND NOT is_old)::BOOLEAN AS in_universe, -- Whether it is a constituent that is not repaid, in default or without a recent price.
  (status = 'redeemed')::BOOLEAN AS is_repaid, -- Whether it has been called or has matured.
  (is_old AND status <> 'redeemed' AND default_valuation <> 'recovery')::BOOLEAN AS is_stale, -- Whether its price is older than the rulebook allows.
  (NOT is_printed AND status <> 'redeemed' AND default_valuation <> 'recovery')::BOOLEAN AS is_carried, -- Whether its price is an earlier day's.
  (is_printed AND is_unchanged AND status <> 'redeemed')::BOOLEAN AS is_repeated, -- Whether its price counts as that day's, but equals its last.
  default_valuation::TEXT, -- none before a default; then later_price, recovery or earlier_price.
  CASE default_valuation
    WHEN 'none' THEN is_printed OR status = 'redeemed' OR trade_at_carried_prices
    WHEN 'recovery' THEN has_waited
    ELSE default_valuation = 'later_price'
  END::BOOLEAN AS can_trade, -- Whether a holding can change. A recovery waits for a price, as long as the rulebook allows.
  IF(default_valuation = 'recovery', recovery_pct, dirty_price)::DOUBLE AS dirty_price, -- Per 100 of face.
  IF(default_valuation = 'recovery', 0, relative_spread_pct / 200 * clean_price / NULLIF(priced.dirty_price, 0))::DOUBLE AS half_spread, -- Ask less mid, over the dirty price.
  yield_pct::DOUBLE, -- Its yield to maturity, per cent.
  years_to_maturity::DOUBLE, -- Under its day count.
  g_spread_bp::DOUBLE, -- Its yield over the government curve's.
  ratings.score::INT AS rating_score -- Its rating under the index's rule.
FROM priced
LEFT JOIN constituents AS held
  ON held.study_id = priced.study_id AND held.review_date = priced.rebalance_date AND held.bond_id = priced.bond_id
LEFT JOIN bonds.rating_history AS ratings
  ON ratings.bond_id = priced.bond_id AND ratings.rating_rule = priced.rating_rule AND @as_of(priced.valuation_date, ratings)
