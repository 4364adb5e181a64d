-- One row for each holding and day with news since the rebalance, with the columns of twins. A new call or
-- paydown moves the twin's first value towards the bond's own price, and a default changes nothing.
MODEL (
  name indices.eventful_twins,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valid_from),
  grain (valid_from, bond_id, index_id),
  audits (is_key(columns := (index_id, valid_from, bond_id)))
);

WITH news AS (
  SELECT days.index_id, level_date, rebalance_date, days.settlement_date, chosen.bond_id, chosen.settlement_date AS bought_date,
    MIN(government_value) AS old_value,
    MAX(known_date) FILTER (WHERE event_type <> 'default') AS news_date,
    MIN(event_date) FILTER (WHERE event_type = 'default') AS default_date
  FROM staging.events AS events
  JOIN indices.selections AS chosen
    ON chosen.bond_id = events.bond_id AND review_date BETWEEN @start_date - @longest_holding() AND @end_date
    AND (event_type = 'default' OR (known_date > review_date AND event_date > chosen.settlement_date))
  JOIN indices.index_days AS days ON days.index_id = chosen.index_id AND rebalance_date = review_date
  WHERE level_date BETWEEN @start_date AND @end_date
    AND IF(event_type = 'default', event_date <= level_date, known_date <= level_date OR event_date <= days.settlement_date)
  GROUP BY days.index_id, level_date, rebalance_date, days.settlement_date, chosen.bond_id, chosen.settlement_date
), owed AS (
  SELECT index_id, level_date, news.bond_id,
    SUM(IF(due_date >= default_date, interest + principal, 0)) / MIN_BY(face_before, place) AS missed_cash,
    MAX_BY(face_after, place) / MIN_BY(face_before, place) AS owed_face
  FROM news
  JOIN bonds.payments AS payments
    ON payments.bond_id = news.bond_id AND counted_date > bought_date AND counted_date <= settlement_date
  WHERE default_date IS NOT NULL
  GROUP BY index_id, level_date, news.bond_id
), in_hindsight AS (
  SELECT index_id, level_date, bond_id, rebalance_date, missed_cash, old_value, dirty_price, owed_face, news_date, quote
  FROM news
  JOIN (
    SELECT index_id, review_date AS rebalance_date, bond_id, dirty_price, quote FROM indices.candidates
    WHERE review_date BETWEEN @start_date - @longest_holding() AND @end_date
  ) AS bought USING (index_id, rebalance_date, bond_id)
  LEFT JOIN owed USING (index_id, level_date, bond_id)
)
SELECT
  index_id::TEXT, -- The rulebook's index.
  level_date::DATE AS valid_from, -- The day.
  bond_id::TEXT, -- The bond.
  (level_date + 1)::DATE AS valid_until, -- The day after.
  rebalance_date::DATE, -- The day on which the bond was chosen.
  CASE
    WHEN government_value IS NOT NULL
    THEN GREATEST(LEAST(old_value, government_value), LEAST(GREATEST(old_value, government_value), dirty_price))
  END::DOUBLE AS start_value, -- The middle one of its price then, and of its flows' values on that day's government curve with and without the news.
  COALESCE(missed_cash, 0)::DOUBLE AS missed_cash, -- What it has failed to pay since then, per 100 of face.
  owed_face::DOUBLE -- The face that would be left if it had paid.
FROM @valued(in_hindsight, government_value) AS figures
