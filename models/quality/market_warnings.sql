-- One row for each jump in an exchange rate that a figure can rest on, or in a benchmark's level.
MODEL (name quality.market_warnings, kind FULL, grain (check_name, message));

WITH quotes AS (
  -- Each pair is turned one way round, so that a rate under swapped currencies shows as a jump.
  SELECT
    LEAST(base_currency, quote_currency) AS one,
    GREATEST(base_currency, quote_currency) AS other,
    IF(base_currency < quote_currency, spot, 1 / spot) AS turned_spot,
    base_currency, quote_currency, rate_date, spot, forward_1m
  FROM raw.fx_rates
  WHERE base_currency <> quote_currency
), own_currencies AS (
  SELECT currency FROM raw.bonds
  UNION SELECT currency FROM raw.country_yields
  UNION SELECT base_currency FROM raw.rulebooks
  UNION SELECT currency FROM raw.study_needs
), used_currencies AS (
  -- Two of those can be crossed through any currency that is quoted against both.
  SELECT currency FROM own_currencies
  UNION
  SELECT via
  FROM (SELECT one AS via, other AS currency FROM quotes UNION SELECT other, one FROM quotes) AS pairs
  JOIN own_currencies USING (currency)
  GROUP BY via
  HAVING COUNT(*) > 1
), fx_moves AS (
  SELECT base_currency, quote_currency, rate_date, spot, forward_1m,
    LAG(rate_date) OVER by_day AS last_date,
    IF(base_currency = one, LAG(turned_spot) OVER by_day, 1 / LAG(turned_spot) OVER by_day) AS last_spot
  FROM quotes
  JOIN used_currencies AS ones ON ones.currency = one
  JOIN used_currencies AS others ON others.currency = other
  WINDOW by_day AS (PARTITION BY one, other ORDER BY rate_date, base_currency)
), judged AS (
  SELECT fx_moves.*, spot / last_spot - 1 AS move, ABS(LN(spot * last_spot)) < ABS(LN(spot / last_spot)) / 4 AS is_inverse
  FROM fx_moves
), level_moves AS (
  SELECT series_id, level_date, level, LAG(level_date) OVER by_day AS last_date, LAG(level) OVER by_day AS last_level
  FROM raw.benchmarks
  WINDOW by_day AS (PARTITION BY series_id ORDER BY level_date)
), warnings AS (
  SELECT 'fx_jump' AS check_name, rate_date AS on_date,
    CONCAT(
      'The rate of ', base_currency, ' in ', quote_currency, ' jumps by ', ROUND(100 * move, 1), '% on ', rate_date,
      ', from ', ROUND(last_spot, 6), ' to ', ROUND(spot, 6), '.',
      IF(is_inverse, ' Its base and quote currencies may be swapped.', '')
    ) AS message
  FROM judged CROSS JOIN raw.thresholds
  WHERE ABS(move) > IF(is_inverse, fx_jump_pct / 100, @move_limit(fx_jump_pct, last_date, rate_date))
  UNION ALL
  SELECT 'fx_jump', rate_date,
    CONCAT(
      'The forward of ', base_currency, ' in ', quote_currency, ' is ', ROUND(100 * (forward_1m / spot - 1), 1),
      '% from the spot on ', rate_date, ', at ', ROUND(forward_1m, 6), ' against ', ROUND(spot, 6), '.'
    )
  FROM fx_moves CROSS JOIN raw.thresholds
  WHERE ABS(forward_1m / spot - 1) > fx_jump_pct / 100
  UNION ALL
  SELECT 'level_jump', level_date,
    CONCAT(
      'The level of benchmark ', series_id, ' jumps by ', ROUND(100 * (level / last_level - 1), 1), '% on ', level_date,
      ', from ', ROUND(last_level, 4), ' to ', ROUND(level, 4), '.'
    )
  FROM level_moves CROSS JOIN raw.thresholds
  WHERE ABS(level / last_level - 1) > @move_limit(level_jump_pct, last_date, level_date)
)
SELECT @warning(check_name, message, first_date := on_date, last_date := on_date)
FROM warnings
