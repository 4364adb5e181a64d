-- One row for each portfolio of a study, country and month, with the weight that it has drifted to
-- since the year end. After a month in which a holding has no return, the weights are NULL.
-- A provisional portfolio is never held, so it has no rows.
MODEL (
  name countries.drifted_weights,
  kind FULL,
  grain (study_id, portfolio, month_end, country),
  audits (is_key(columns := (study_id, portfolio, month_end, country)), country_weights_sum_to_one)
);

WITH months AS (
  SELECT study_id, portfolio, year, country, weight,
    CONCAT_WS(CHR(31), study_id, portfolio, year, country) AS holding,
    LAST_DAY(MAKE_DATE(year + 1, numbers.n, 1)) AS month_end
  FROM @union_of('_allocations') AS allocations
  JOIN countries.country_rebalances USING (study_id, year)
  CROSS JOIN (VALUES (1), (2), (3), (4), (5), (6), (7), (8), (9), (10), (11), (12)) AS numbers (n)
  WHERE weight > 0 AND NOT is_provisional
), grown AS (
  -- A missing return makes the value 0, which no real one does.
  SELECT months.*, hedged_return, unhedged_return,
    weight * @product_before(COALESCE(1 + hedged_return, 0), holding, month_end) AS hedged_value,
    weight * @product_before(COALESCE(1 + unhedged_return, 0), holding, month_end) AS unhedged_value
  FROM months
  LEFT JOIN countries.monthly_returns USING (study_id, country, month_end)
)
SELECT
  study_id::TEXT, -- The study.
  portfolio::TEXT, -- benchmark, or one of the study's own.
  month_end::DATE, -- The month's last day.
  country::TEXT, -- The country.
  year::INT, -- The year at whose end it was bought.
  weight::DOUBLE AS bought_weight, -- Its weight then.
  CASE WHEN MIN(hedged_value) OVER whole > 0 THEN hedged_value / SUM(hedged_value) OVER whole END::DOUBLE AS hedged_weight, -- Its weight at the month's start, in the hedged portfolio.
  CASE WHEN MIN(unhedged_value) OVER whole > 0 THEN unhedged_value / SUM(unhedged_value) OVER whole END::DOUBLE AS unhedged_weight, -- The same in the unhedged one.
  hedged_return::DOUBLE, -- Its return in the month, hedged.
  unhedged_return::DOUBLE -- The same without the hedge.
FROM grown
WINDOW whole AS (PARTITION BY study_id, portfolio, month_end)
