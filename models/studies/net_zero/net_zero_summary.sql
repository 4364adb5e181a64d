-- Two rows for each net-zero study and yearly cut: the portfolio and its benchmark over the whole
-- study. Returns are annual fractions, over the months in which both have one.
MODEL (
  name studies.net_zero_summary,
  kind FULL,
  grain (study_id, annual_cut_pct, portfolio),
  tags [published],
  audits (is_key(columns := (study_id, annual_cut_pct, portfolio)))
);

WITH sides AS (
  SELECT DISTINCT study_id, annual_cut_pct, 'net_zero' AS side, portfolio AS source FROM studies.net_zero_targets WHERE is_scenario
  UNION ALL
  SELECT DISTINCT study_id, annual_cut_pct, 'benchmark', 'benchmark' FROM studies.net_zero_targets WHERE is_scenario
), months AS (
  SELECT study_id, annual_cut_pct, side,
    IF(side = 'benchmark', 0, active_share) AS share,
    IF(side = 'benchmark', benchmark_hedged_return, hedged_return) AS hedged,
    IF(side = 'benchmark', benchmark_unhedged_return, unhedged_return) AS unhedged,
    benchmark_hedged_return, benchmark_unhedged_return
  FROM sides
  JOIN studies.net_zero_returns USING (study_id, annual_cut_pct)
  WHERE reason IS NULL
), financial AS (
  SELECT study_id, annual_cut_pct, side, COUNT(*) AS month_count, AVG(share) AS mean_share,
    EXP(12 * AVG(LN(1 + hedged))) - 1 AS hedged_gain,
    SQRT(12) * STDDEV_SAMP(hedged) AS hedged_risk,
    SQRT(12 * AVG(POWER(hedged - benchmark_hedged_return, 2))) AS hedged_gap,
    EXP(12 * @sum_if_whole(LN(1 + unhedged)) / COUNT(*)) - 1 AS unhedged_gain,
    IF(COUNT(unhedged) = COUNT(*), SQRT(12) * STDDEV_SAMP(unhedged), NULL) AS unhedged_risk,
    SQRT(12 * @sum_if_whole(POWER(unhedged - benchmark_unhedged_return, 2)) / COUNT(*)) AS unhedged_gap
  FROM months
  GROUP BY study_id, annual_cut_pct, side
), rebalances AS (
  SELECT study_id, portfolio, year, @sum_if_whole(weight * rating_score) AS rating,
    @sum_if_whole(CASE WHEN LOWER(region) = 'advanced' THEN weight WHEN region IS NOT NULL THEN 0 END) AS advanced
  FROM studies.net_zero_allocations JOIN studies.net_zero_inputs USING (study_id, year, country)
  WHERE weight > 0
  GROUP BY study_id, portfolio, year
), means AS (
  SELECT study_id, portfolio AS source, AVG(turnover) AS mean_turnover, AVG(advanced) AS mean_advanced, AVG(rating) AS mean_rating
  FROM rebalances JOIN countries.portfolio_years USING (study_id, portfolio, year)
  GROUP BY study_id, portfolio
)
SELECT
  study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  side::TEXT AS portfolio, -- net_zero or benchmark.
  IF(month_count = 12 * (end_year - start_year) AND base_year = start_year AND emissions_year = end_year, 'ok', 'partial')::TEXT AS status, -- ok, or partial if months or the end year's emissions are missing.
  @reasons(
    IF(month_count = 12 * (end_year - start_year), NULL, CONCAT(COALESCE(month_count, 0), ' of ', 12 * (end_year - start_year), ' months have returns')),
    CASE
      WHEN intensity_change IS NULL THEN CONCAT('the intensity of ', start_year, ' or ', end_year, ' is not known')
      WHEN base_year < start_year OR emissions_year < end_year THEN CONCAT(
        'the carbon figures are of the weights of ', weights_year, ' on the emissions of ', emissions_year, ', against those of ', base_year,
        IF(emissions_year > weights_year, ', as no later year can be measured', ', as no year that a portfolio was held can be measured')
      )
    END,
    IF(hedged_gain IS NOT NULL AND unhedged_gain IS NULL, 'unhedged returns are not given', NULL),
    IF(intensity_change IS NOT NULL AND financed_emissions IS NULL, 'gdp_ppp_usd is not given', NULL),
    IF(intensity_change IS NOT NULL AND mean_advanced + mean_rating IS NULL, 'regions or ratings are not given', NULL)
  )::TEXT AS reason, -- Why figures are missing, or stop short.
  COALESCE(month_count, 0)::INT AS months, -- The months counted.
  mean_share::DOUBLE AS active_share, -- The mean of the monthly active shares.
  mean_turnover::DOUBLE AS turnover, -- The mean turnover of a rebalance.
  mean_advanced::DOUBLE AS advanced_weight, -- The mean weight in countries whose region is advanced.
  mean_rating::DOUBLE AS rating_score, -- The mean rating: 1 is AAA, and 4 is AA-.
  intensity_change::DOUBLE, -- Its intensity in emissions_year, against the benchmark's at the start.
  emissions_change::DOUBLE, -- The same for its countries' whole emissions, by weight.
  financed_emissions::DOUBLE, -- PCAF tonnes CO2e for a million dollars invested, in emissions_year.
  hedged_gain::DOUBLE AS hedged_return, -- The compound return, hedged.
  hedged_risk::DOUBLE AS hedged_volatility, -- Its deviation.
  (hedged_gain / NULLIF(hedged_risk, 0))::DOUBLE AS hedged_sharpe_ratio, -- The one over the other, with no risk-free rate.
  hedged_gap::DOUBLE AS hedged_tracking_error, -- The root mean square of the gap to the benchmark.
  unhedged_gain::DOUBLE AS unhedged_return, -- The compound return, unhedged.
  unhedged_risk::DOUBLE AS unhedged_volatility, -- Its deviation.
  (unhedged_gain / NULLIF(unhedged_risk, 0))::DOUBLE AS unhedged_sharpe_ratio, -- The one over the other.
  unhedged_gap::DOUBLE AS unhedged_tracking_error, -- The root mean square of the gap to the benchmark.
  emissions_year::INT, -- The end year, or else the latest whose emissions are out.
  weights_year::INT -- The year of the rebalance that is measured on them: the one before, if there is any such.
FROM sides
JOIN raw.country_studies USING (study_id)
LEFT JOIN financial USING (study_id, annual_cut_pct, side)
LEFT JOIN means USING (study_id, source)
LEFT JOIN studies.net_zero_changes USING (study_id, annual_cut_pct, source)
