-- One row for each green study and bond with a yield on its common date, before any trimming.
MODEL (
  name studies.green_bonds,
  kind FULL,
  grain (study_id, bond_id),
  audits (is_key(columns := (study_id, bond_id)))
);

WITH latest AS (
  SELECT quotes.*, base_currency, rating_rule, long_years, COALESCE(quoted_as, 'a mid price') AS side,
    years_in_all - years_from_issue + pieces.period_years - @years_gone(pieces, settlement_date) AS years_to_maturity
  FROM studies.green_quotes AS quotes
  JOIN raw.green_studies AS studies ON studies.study_id = quotes.study_id
  JOIN bonds.accrual_pieces AS pieces ON pieces.bond_id = quotes.bond_id AND @as_of(settlement_date, pieces)
  JOIN bonds.coupon_periods AS periods ON periods.bond_id = pieces.bond_id AND periods.coupon_date = pieces.period_end
  JOIN bonds.lengths AS lengths ON lengths.bond_id = periods.bond_id
  LEFT JOIN studies.green_one_sided_prices AS sides ON sides.bond_id = quotes.bond_id AND sides.price_date = quotes.price_date
  WHERE is_used
), usual AS (
  SELECT study_id, side, ROW_NUMBER() OVER (PARTITION BY study_id ORDER BY bond_count DESC, side) AS place
  FROM (SELECT study_id, side, COUNT(*) AS bond_count FROM latest GROUP BY study_id, side) AS counts
), needed AS (
  SELECT DISTINCT base_currency, currency, price_date AS on_date FROM latest JOIN staging.bonds USING (bond_id)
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
  latest.as_of::DATE, -- The study's date.
  latest.price_date::DATE, -- Its common date.
  latest.is_green::BOOLEAN, -- Whether it has a green label.
  COALESCE(unlike.reason, IF(latest.side = usual.side, NULL, CONCAT('has ', latest.side, ', unlike most')))::TEXT AS unlike_reason, -- What sets it apart from a plain bond.
  latest.yield_pct::DOUBLE, -- Its yield to maturity, per cent.
  bonds.yield_at_issue_pct::DOUBLE, -- Its yield when issued.
  over_30::DOUBLE AS volatility_30d_pct, -- Over 30 trading days.
  over_90::DOUBLE AS volatility_90d_pct, -- Over 90.
  over_260::DOUBLE AS volatility_260d_pct, -- Over 260.
  chosen::DOUBLE AS volatility_pct, -- Over the study's volatility_days.
  IF(chosen > 1e-9, latest.yield_pct / chosen, NULL)::DOUBLE AS sharpe_ratio, -- The yield over that.
  IF(over_30 > 1e-9, latest.yield_pct / over_30, NULL)::DOUBLE AS sharpe_ratio_30d, -- The yield over the 30-day volatility.
  IF(over_90 > 1e-9, latest.yield_pct / over_90, NULL)::DOUBLE AS sharpe_ratio_90d, -- Over the 90-day one.
  IF(over_260 > 1e-9, latest.yield_pct / over_260, NULL)::DOUBLE AS sharpe_ratio_260d, -- Over the 260-day one.
  latest.bid_ask::DOUBLE, -- Ask less bid.
  latest.years_to_maturity::DOUBLE, -- Under its day count.
  (latest.years_to_maturity > long_years)::BOOLEAN AS is_long, -- Its maturity class.
  ratings.score::INT AS rating_score, -- 1 is AAA.
  latest.coupon_pct::DOUBLE, -- Its current coupon.
  (bonds.amount_issued * fx.spot / 1e9)::DOUBLE AS amount_bn -- Billions issued, in the study's currency.
FROM latest
JOIN usual ON usual.study_id = latest.study_id AND usual.place = 1
JOIN staging.bonds AS bonds ON bonds.bond_id = latest.bond_id
LEFT JOIN studies.green_unlike AS unlike
  ON unlike.study_id = latest.study_id AND unlike.bond_id = latest.bond_id AND @as_of(latest.price_date, unlike)
LEFT JOIN volatilities ON volatilities.study_id = latest.study_id AND volatilities.bond_id = latest.bond_id
LEFT JOIN @exchange_rates(needed) AS fx
  ON fx.base_currency = latest.base_currency AND fx.currency = bonds.currency AND fx.on_date = latest.price_date
LEFT JOIN bonds.rating_history AS ratings
  ON ratings.bond_id = latest.bond_id AND ratings.rating_rule = latest.rating_rule AND @as_of(latest.price_date, ratings)
