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

WITH held_before AS (
  SELECT index_id AS holder, review_date AS held_date, bond_id AS held_id
  FROM indices.eligible
  WHERE last_rebalance_date IS NOT NULL AND review_date BETWEEN @start_date - @longest_holding() AND @end_date
), marked AS (
  -- On the base date each bond finds itself, and so none enters.
  SELECT eligible.*, last_rebalance_date IS NOT NULL AND held_id IS NULL AS is_entrant
  FROM indices.eligible AS eligible
  LEFT JOIN held_before ON holder = index_id AND held_date = last_rebalance_date AND held_id = bond_id
  WHERE lacks IS NULL AND review_date BETWEEN @start_date AND @end_date
), bought AS (
  SELECT marked.*, IF(is_entrant AND ask IS NOT NULL, ask, clean_price) AS start_clean,
    dirty_price + IF(is_entrant AND ask IS NOT NULL, (ask - clean_price) * COALESCE(index_ratio, 1), 0) AS start_dirty
  FROM marked
), chosen AS (
  SELECT
    eligible.*,
    start_dirty / 100 * amount * spot AS market_value,
    IF(is_entrant AND ask IS NOT NULL, 'ask', rulebooks.price_side) AS price_side,
    COALESCE(rulebooks.cap, 1) AS cap,
    COALESCE(bond_groups.group_name, '') AS cap_group
  FROM bought AS eligible
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = eligible.index_id
  LEFT JOIN staging.bond_groups AS bond_groups
    ON bond_groups.bond_id = eligible.bond_id AND bond_groups.attribute = rulebooks.cap_by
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
  cutoff_date::DATE, -- The day as of which its issue, stated amount and rating were read.
  price_side::TEXT, -- The side on which it is bought: the index's, or an entrant's ask.
  (is_entrant AND ask IS NULL)::BOOLEAN AS lacks_ask, -- Whether it should be bought at the ask, and has one price only.
  start_clean::DOUBLE AS clean_price, -- Its price, on that side.
  start_dirty::DOUBLE AS dirty_price, -- The same with accrued interest.
  index_ratio::DOUBLE, -- A linked bond's uplift, which that includes.
  yield_pct::DOUBLE, -- Its yield, on the index's side.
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
