-- One row for each index, month end or last day, and key rate, describing the bonds held during that
-- day. An index has none on a day when no bond of it has a Z-spread.
MODEL (
  name indices.index_key_rates,
  kind FULL,
  grain (index_id, level_date, tenor_years),
  tags [published],
  audits (
    is_key(columns := (index_id, level_date, tenor_years)),
    holds(criterion := duration IS NOT NULL AND covered_weight > 0)
  )
);

WITH ends AS (
  SELECT family.index_id, level_date AS review_date
  FROM indices.indices AS family
  JOIN indices.index_days AS days ON days.index_id = family.parent_id
  WHERE is_month_end OR is_last_day
), by_tenor AS (
  SELECT index_id, review_date, tenor_years, weight, IF(status = 'ok', weight, 0) AS covered,
    CASE tenor_years
      WHEN 0.5 THEN key_rate_0_5 WHEN 2 THEN key_rate_2 WHEN 5 THEN key_rate_5
      WHEN 10 THEN key_rate_10 WHEN 20 THEN key_rate_20 ELSE key_rate_30
    END AS key_rate
  FROM indices.key_rate_totals
  JOIN ends USING (index_id, review_date)
  CROSS JOIN (VALUES (0.5), (2), (5), (10), (20), (30)) AS tenors(tenor_years)
)
SELECT
  index_id::TEXT, -- The index.
  review_date::DATE AS level_date, -- A month's last business day, or the index's last day.
  tenor_years::DOUBLE, -- The key rate's term: 0.5, 2, 5, 10, 20 or 30.
  @weighted_mean(key_rate, covered)::DOUBLE AS duration, -- The relative fall in value for a unit rise in the zero rates around that term, by drifted weight.
  (SUM(covered) / SUM(weight))::DOUBLE AS covered_weight -- The share of that weight that the mean covers: bonds with a Z-spread.
FROM by_tenor
GROUP BY index_id, review_date, tenor_years
HAVING SUM(covered) > 0
