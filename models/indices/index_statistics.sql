-- One row for each index and business day, describing the bonds held during that day, at the
-- index's price side and settlement date. Each mean covers the bonds that have the figure.
MODEL (
  name indices.index_statistics,
  kind VIEW,
  grain (index_id, level_date),
  tags [published],
  audits (holds(criterion := stale_price_count <= bond_count))
);

WITH no_data AS (
  SELECT '' AS index_id, DATE '2000-01-01' AS level_date, 0e0 AS carbon_intensity, 0e0 AS carbon_coverage WHERE FALSE
)
SELECT
  levels.index_id::TEXT, -- The index.
  levels.level_date::DATE, -- The day.
  COALESCE(totals.bond_count, 0)::INT AS bond_count, -- The bonds held and not yet repaid.
  COALESCE(totals.stale_price_count, 0)::INT AS stale_price_count, -- Those valued at an earlier day's price.
  COALESCE(totals.market_value, 0)::DOUBLE AS market_value, -- Their whole value in the base currency, without cash and before any cap.
  totals.coupon_pct::DOUBLE, -- The mean current coupon, per cent, by drifted weight.
  totals.yield_pct::DOUBLE, -- The mean yield, per cent, by drifted weight times Macaulay duration.
  totals.yield_to_worst_pct::DOUBLE, -- The mean yield to worst, by drifted weight times duration to each bond's worst date.
  totals.macaulay_duration::DOUBLE, -- The mean Macaulay duration, in years.
  totals.modified_duration::DOUBLE, -- The mean modified duration.
  totals.rate_duration::DOUBLE, -- The mean rate duration.
  totals.convexity::DOUBLE, -- The mean convexity.
  totals.g_spread_bp::DOUBLE, -- The mean G-spread, in basis points.
  totals.z_spread_bp::DOUBLE, -- The mean Z-spread, in basis points.
  totals.asw_spread_bp::DOUBLE, -- The mean asset-swap spread, in basis points.
  totals.discount_margin_bp::DOUBLE, -- The floaters' mean discount margin, in basis points.
  totals.relative_spread_pct::DOUBLE, -- The mean of ask less bid over mid, per cent.
  totals.rating_score::DOUBLE, -- The rated bonds' mean score, from 1 (AAA) to 22 (D).
  carbon.carbon_intensity::DOUBLE, -- The mean carbon intensity, in tonnes CO2e for a million US dollars, as in bond_carbon.
  COALESCE(carbon.carbon_coverage, IF(totals.bond_count > 0, 0, NULL))::DOUBLE AS carbon_coverage -- The share of the weight that has one, as a fraction.
FROM indices.index_levels AS levels
LEFT JOIN indices.daily_totals AS totals
  ON totals.index_id = levels.index_id AND totals.level_date = levels.level_date
LEFT JOIN @union_of('_carbon_totals', no_data) AS carbon
  ON carbon.index_id = levels.index_id AND carbon.level_date = levels.level_date
