-- One row for each study, country and whole month with a return from the inputs. A country that has
-- no rows in country_returns gets those of a par bond that is bought each month and sold the next.
MODEL (
  name countries.stated_country_returns,
  kind FULL,
  grain (study_id, country, month_end),
  audits (is_key(columns := (study_id, country, month_end)), not_null(columns := (hedged_return)))
);

WITH studies AS (
  SELECT study_id, base_currency FROM raw.country_studies WHERE benchmark IS NULL
), yields AS (
  SELECT country, LAST_DAY(month_end) AS on_date, currency, yield_pct, short_rate_pct, tenor_years
  FROM raw.country_yields
  LEFT JOIN (SELECT country, month_end, input_table FROM countries.unfinished_months WHERE input_table = 'country_yields') AS unfinished
    USING (country, month_end)
  WHERE input_table IS NULL
), needed AS (
  SELECT DISTINCT base_currency, currency, on_date FROM studies CROSS JOIN yields
), base_rates AS (
  SELECT currency AS base_currency, on_date, AVG(short_rate_pct) AS base_rate_pct
  FROM yields
  GROUP BY currency, on_date
), months AS (
  SELECT study_id, country, on_date, currency, base_currency, yield_pct, short_rate_pct, tenor_years,
    spot, base_rate_pct, POWER(1 + yield_pct / 200, -2 * tenor_years) AS discount
  FROM studies
  CROSS JOIN yields
  JOIN @exchange_rates(needed) AS fx USING (base_currency, currency, on_date)
  LEFT JOIN base_rates USING (base_currency, on_date)
  WHERE rate_date > on_date - 35 AND country NOT IN (SELECT country FROM raw.country_returns)
), moves AS (
  SELECT
    sold.study_id,
    sold.country,
    sold.on_date,
    POWER(1 + sold.yield_pct / 200, 1 / 6) * (sold.discount + bought.yield_pct * IF(
      ABS(sold.yield_pct) < 1e-7, sold.tenor_years / 100, (1 - sold.discount) / sold.yield_pct
    )) * sold.spot / bought.spot - 1 AS unhedged,
    IF(sold.currency = sold.base_currency, 0, @hedge_size(bought.yield_pct) * (
      (1 + bought.base_rate_pct / 1200) / (1 + bought.short_rate_pct / 1200) - sold.spot / bought.spot
    )) AS hedge
  FROM months AS sold
  JOIN months AS bought
    ON bought.study_id = sold.study_id
    AND bought.country = sold.country
    AND bought.currency = sold.currency
    AND LAST_DAY(bought.on_date + 1) = sold.on_date
), given_or_derived AS (
  SELECT study_id, country, LAST_DAY(month_end) AS on_date, hedged_return, unhedged_return
  FROM studies CROSS JOIN raw.country_returns
  LEFT JOIN (SELECT country, month_end, input_table FROM countries.unfinished_months WHERE input_table = 'country_returns') AS unfinished
    USING (country, month_end)
  WHERE input_table IS NULL
  UNION ALL
  SELECT study_id, country, on_date, unhedged + hedge, unhedged FROM moves WHERE hedge IS NOT NULL
)
SELECT
  study_id::TEXT, -- The study.
  country::TEXT, -- The country.
  on_date::DATE AS month_end, -- The month's last day.
  hedged_return::DOUBLE, -- The month's return in the study's currency, hedged.
  unhedged_return::DOUBLE -- The same without the hedge, if known.
FROM given_or_derived
