-- One row for each bond chosen at a review, for the days until any news of it. The columns are those of twins.
MODEL (
  name indices.plain_twins,
  kind VIEW,
  grain (index_id, bond_id, rebalance_date)
);

WITH first_news AS (
  SELECT index_id, rebalance_date AS review_date, bond_id, MIN(valid_from) AS news_date
  FROM indices.eventful_twins
  GROUP BY index_id, rebalance_date, bond_id
)
SELECT
  index_id::TEXT, -- The rulebook's index.
  review_date::DATE AS valid_from, -- The day of the review.
  bond_id::TEXT, -- The bond.
  COALESCE(news_date, DATE '9999-12-31')::DATE AS valid_until, -- The first day with news.
  review_date::DATE AS rebalance_date, -- The day of the review.
  government_value::DOUBLE AS start_value, -- Its flows' value on the government curve then.
  0::DOUBLE AS missed_cash, -- Always 0.
  NULL::DOUBLE AS owed_face -- Always NULL.
FROM indices.selections
LEFT JOIN first_news USING (index_id, review_date, bond_id)
