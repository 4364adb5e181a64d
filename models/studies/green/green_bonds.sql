-- One row for each green study and bond with a recent yield on its date, before any trimming.
MODEL (
  name studies.green_bonds,
  kind FULL,
  grain (study_id, bond_id),
  audits (is_key(columns := (study_id, bond_id)))
);

WITH dated AS (
  SELECT studies.*, LEAST(COALESCE(as_of, last_date), last_date) AS on_date
  FROM raw.green_studies AS studies
  CROSS JOIN (SELECT MAX(calendar_date) AS last_date FROM staging.days) AS today
), last_priced AS (
  SELECT study_id, on_date, base_currency, rating_rule, long_years, volatility_days,
    bond_id, price_date, yield_pct, coupon_pct, settlement_date, relative_spread_pct * clean_price / 100 AS bid_ask
  FROM dated
  JOIN bonds.bond_analytics AS valuations ON valuations.price_date BETWEEN on_date - max_price_age_days AND on_date
  JOIN bonds.lifetimes AS lives USING (bond_id)
  WHERE status = 'ok' AND index_ratio IS NULL AND redemption_date > on_date AND COALESCE(default_date > on_date, TRUE)
  QUALIFY ROW_NUMBER() OVER (PARTITION BY study_id, bond_id ORDER BY price_date DESC) = 1
), latest AS (
  SELECT last_priced.*,
    years_in_all - years_from_issue + pieces.period_years - @years_gone(pieces, settlement_date) AS years_to_maturity
  FROM last_priced
  JOIN bonds.accrual_pieces AS pieces ON pieces.bond_id = last_priced.bond_id AND @as_of(settlement_date, pieces)
  JOIN bonds.coupon_periods AS periods ON periods.bond_id = pieces.bond_id AND periods.coupon_date = pieces.period_end
  JOIN bonds.lengths AS lengths ON lengths.bond_id = periods.bond_id
), needed AS (
  SELECT DISTINCT base_currency, currency, on_date FROM dated CROSS JOIN staging.bonds
), volatilities AS (
  SELECT study_id, bond_id,
    MAX(volatility_pct) FILTER (WHERE window_days = 30) AS over_30,
    MAX(volatility_pct) FILTER (WHERE window_days = 90) AS over_90,
    MAX(volatility_pct) FILTER (WHERE window_days = 260) AS over_260,
    MAX(volatility_pct) FILTER (WHERE window_days = volatility_days) AS chosen
  FROM studies.green_volatilities
  JOIN raw.green_studies USING (study_id)
  GROUP BY study_id, bond_id
)
SELECT
  latest.study_id::TEXT, -- The study.
  latest.bond_id::TEXT, -- The bond.
  latest.on_date::DATE AS as_of, -- The study's date.
  latest.price_date::DATE, -- The day of its latest price by then.
  (labels.label IS NOT NULL)::BOOLEAN AS is_green, -- Whether it has a green label.
  latest.yield_pct::DOUBLE, -- Its yield to maturity, per cent.
  bonds.yield_at_issue_pct::DOUBLE, -- Its yield when issued.
  over_30::DOUBLE AS volatility_30d_pct, -- Over 30 trading days.
  over_90::DOUBLE AS volatility_90d_pct, -- Over 90.
  over_260::DOUBLE AS volatility_260d_pct, -- Over 260.
  chosen::DOUBLE AS volatility_pct, -- Over the study's volatility_days.
  IF(chosen > 1e-9, latest.yield_pct / chosen, NULL)::DOUBLE AS sharpe_ratio, -- The yield over that.
  latest.bid_ask::DOUBLE, -- Ask less bid.
  latest.years_to_maturity::DOUBLE, -- Under its day count.
  (latest.years_to_maturity > long_years)::BOOLEAN AS is_long, -- Its maturity class.
  ratings.score::INT AS rating_score, -- 1 is AAA.
  latest.coupon_pct::DOUBLE, -- Its current coupon.
  (bonds.amount_issued * fx.spot / 1e9)::DOUBLE AS amount_bn -- Billions issued, in the study's currency.
FROM latest
JOIN staging.bonds AS bonds ON bonds.bond_id = latest.bond_id
LEFT JOIN raw.green_labels AS labels ON labels.study_id = latest.study_id AND labels.label = bonds.label
LEFT JOIN volatilities ON volatilities.study_id = latest.study_id AND volatilities.bond_id = latest.bond_id
LEFT JOIN @exchange_rates(needed) AS fx
  ON fx.base_currency = latest.base_currency AND fx.currency = bonds.currency AND fx.on_date = latest.on_date
LEFT JOIN bonds.rating_history AS ratings
  ON ratings.bond_id = latest.bond_id AND ratings.rating_rule = latest.rating_rule AND @as_of(latest.on_date, ratings)
