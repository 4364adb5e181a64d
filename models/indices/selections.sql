-- One row for each bond chosen at a review, with its weight after any cap.
MODEL (
  name indices.selections,
  kind INCREMENTAL_BY_TIME_RANGE (time_column review_date),
  grain (index_id, review_date, bond_id),
  audits (
    is_key(columns := (index_id, review_date, bond_id)),
    weights_sum_to_one(date_column := review_date),
    holds(criterion := weight > 0 AND amount > 0 AND clean_price > 0)
  )
);

WITH chosen AS (
  SELECT
    eligible.*,
    dirty_price / 100 * amount * spot AS market_value,
    COALESCE(rulebooks.cap, 1) AS cap,
    COALESCE(bond_groups.group_name, '') AS cap_group
  FROM indices.eligible AS eligible
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = eligible.index_id
  LEFT JOIN staging.bond_groups AS bond_groups
    ON bond_groups.bond_id = eligible.bond_id AND bond_groups.attribute = rulebooks.cap_by
  WHERE lacks IS NULL AND review_date BETWEEN @start_date AND @end_date
), valued AS (
  SELECT * FROM @valued(chosen, government_value) AS figures
), grouped AS (
  SELECT index_id, review_date, cap_group, cap, SUM(market_value) AS group_value
  FROM valued
  GROUP BY index_id, review_date, cap_group, cap
), tested AS (
  -- Cutting and sharing out, again and again, ends with the largest few groups at the cap. A group
  -- is among them if it is over the cap once all larger ones are cut to it.
  SELECT
    grouped.*,
    COUNT(*) OVER (PARTITION BY index_id, review_date) AS group_count,
    group_value * (1 - cap * (ROW_NUMBER() OVER largest_first - 1))
      > cap * SUM(group_value) OVER smallest_first AS is_capped
  FROM grouped
  WINDOW
    largest_first AS (PARTITION BY index_id, review_date ORDER BY group_value DESC, cap_group DESC),
    smallest_first AS (PARTITION BY index_id, review_date ORDER BY group_value, cap_group)
), capped AS (
  SELECT
    tested.*,
    CASE
      WHEN group_count * cap <= 1 + 1e-12 THEN 1 / group_count
      WHEN is_capped THEN cap
      ELSE group_value * (1 - SUM(CASE WHEN is_capped THEN cap ELSE 0 END) OVER review)
        / SUM(CASE WHEN NOT is_capped THEN group_value END) OVER review
    END AS group_weight
  FROM tested
  WINDOW review AS (PARTITION BY index_id, review_date)
)
SELECT
  valued.index_id::TEXT, -- The index.
  valued.review_date::DATE, -- The day of the review.
  bond_id::TEXT, -- The bond.
  (group_weight * market_value / group_value)::DOUBLE AS weight, -- Its share of the index.
  market_value::DOUBLE, -- Its whole value, in the base currency.
  amount::DOUBLE, -- Its face outstanding.
  currency::TEXT, -- Its currency.
  settlement_date::DATE, -- The index's settlement date.
  price_date::DATE, -- The day of its latest price.
  clean_price::DOUBLE, -- Its price, on the index's side.
  dirty_price::DOUBLE, -- The same with accrued interest.
  index_ratio::DOUBLE, -- A linked bond's uplift, which that includes.
  yield_pct::DOUBLE, -- Its yield at that price.
  @hedge_size(yield_pct)::DOUBLE AS hedge_size, -- The amount sold forward, for each 1 of its value.
  government_value::DOUBLE, -- Its cash flows' value on the government curve.
  spot::DOUBLE, -- Units of the base currency for one of its own.
  rating_score::INT, -- Its rating under the index's rule.
  (group_count * capped.cap < 1 - 1e-12)::BOOLEAN AS is_cap_unmet -- Whether there are too few groups for the cap.
FROM valued
JOIN capped
  ON capped.index_id = valued.index_id
  AND capped.review_date = valued.review_date
  AND capped.cap_group = valued.cap_group
