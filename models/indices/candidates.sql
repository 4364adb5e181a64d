-- One row for each index, review date and bond, with the facts that the rules ask about.
-- Reviews are the rebalance dates and the last day. Bonds not yet issued, or gone for over a month
-- and at the last rebalance, are left out. One with no issue date counts from its first price.
MODEL (
  name indices.candidates,
  kind INCREMENTAL_BY_TIME_RANGE (time_column review_date),
  grain (index_id, review_date, bond_id),
  audits (is_key(columns := (index_id, review_date, bond_id)), holds(criterion := COALESCE(amount >= 0, TRUE)))
);

@join_as_written(TRUE);

WITH reviews AS (
  SELECT days.*, base_date, cutoff_days, LEAST(@months_after(level_date, -1), IF(is_quarterly, rebalance_date, level_date)) AS listed_since
  FROM indices.index_days AS days
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = days.index_id
  WHERE (is_rebalance OR is_last_day) AND level_date BETWEEN @start_date AND @end_date
), valuations AS (
  SELECT basis_key, valuation_date, bond_id, price_date, clean_price, dirty_price, index_ratio, quote,
    CASE WHEN relative_spread_pct IS NOT NULL THEN ask END AS quoted_ask
  FROM indices.quotes
  WHERE is_reviewed
), in_life AS (
  SELECT
    days.index_id,
    days.level_date,
    days.basis_key,
    days.settlement_date,
    days.is_rebalance,
    days.rebalance_date,
    days.cutoff_date,
    LEAST(days.listed_since, IF(days.cutoff_days > 0, days.last_cutoff_date, days.level_date)) AS zero_listed_since,
    -- Prices often start on the base date, which says nothing of when a bond was issued.
    lives.candidate_from <= days.cutoff_date OR (bonds.issue_date IS NULL AND days.level_date = days.base_date) AS is_issued,
    bonds.bond_id,
    bonds.currency,
    bonds.grade AS shadow_grade,
    COALESCE(amounts.amount_outstanding, bonds.amount_issued) AS stated_amount,
    COALESCE(amounts.valid_from, bonds.issue_date - 1, DATE '1800-01-01') AS stated_date
  FROM bonds.lifetimes AS lives
  JOIN staging.bonds AS bonds ON bonds.bond_id = lives.bond_id
  JOIN reviews AS days
    ON lives.candidate_from <= days.level_date
    AND lives.redemption_date >= days.listed_since
  LEFT JOIN staging.amounts AS amounts
    ON amounts.bond_id = bonds.bond_id AND @as_of(days.cutoff_date, amounts)
), paid_down AS (
  SELECT index_id, level_date, in_life.bond_id, EXP(SUM(LN(factor))) AS face_left
  FROM in_life
  JOIN bonds.face_changes AS changes ON changes.bond_id = in_life.bond_id
  WHERE due_date > stated_date AND due_date <= settlement_date
  GROUP BY index_id, level_date, in_life.bond_id
)
SELECT
  in_life.index_id::TEXT, -- The index.
  in_life.level_date::DATE AS review_date, -- The day of the review.
  in_life.bond_id::TEXT, -- The bond.
  in_life.currency::TEXT, -- Its currency.
  in_life.is_rebalance::BOOLEAN, -- Whether the review takes effect, or is only a projection.
  in_life.settlement_date::DATE, -- The index's settlement date.
  in_life.cutoff_date::DATE, -- The day as of which its issue, stated amount and rating are read.
  in_life.is_issued::BOOLEAN, -- Whether it had been issued by then.
  CASE WHEN rulebooks.enters_at_ask THEN in_life.rebalance_date END::DATE AS last_rebalance_date, -- If entrants are bought at the ask: the rebalance before, or on the base date that day.
  CASE WHEN rulebooks.enters_at_ask THEN valuations.quoted_ask END::DOUBLE AS ask, -- If so, its clean ask, where it has both sides.
  (stated_amount * COALESCE(face_left, 1))::DOUBLE AS amount, -- Its face outstanding, if that is known.
  valuations.price_date::DATE, -- The day of its latest price.
  valuations.clean_price::DOUBLE, -- That price, on the index's side.
  valuations.dirty_price::DOUBLE, -- The same with accrued interest.
  valuations.index_ratio::DOUBLE, -- A linked bond's uplift, which that includes.
  valuations.quote, -- What the kernel needs to value it at that price.
  fx.spot::DOUBLE, -- Units of the base currency for one of its own.
  (fx.forward_1m IS NOT NULL OR fx.base_rate_pct + fx.bond_rate_pct IS NOT NULL)::BOOLEAN AS has_forward, -- Whether a forward is quoted or implied.
  ratings.score::INT AS rating_score, -- Its rating under the index's rule.
  CASE
    WHEN ratings.score <= 10 THEN 'investment_grade'
    WHEN ratings.score > 10 THEN 'high_yield'
    ELSE shadow_grade
  END::TEXT AS grade -- The grade of that rating, or else its shadow grade.
FROM in_life
JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = in_life.index_id
LEFT JOIN paid_down
  ON paid_down.index_id = in_life.index_id
  AND paid_down.level_date = in_life.level_date
  AND paid_down.bond_id = in_life.bond_id
LEFT JOIN valuations
  ON valuations.basis_key = in_life.basis_key
  AND valuations.valuation_date = in_life.level_date
  AND valuations.bond_id = in_life.bond_id
LEFT JOIN indices.exchange_rates AS fx
  ON fx.base_currency = rulebooks.base_currency
  AND fx.currency = in_life.currency
  AND fx.level_date = in_life.level_date
LEFT JOIN bonds.rating_history AS ratings
  ON ratings.bond_id = in_life.bond_id
  AND ratings.rating_rule = rulebooks.rating_rule
  AND @as_of(in_life.cutoff_date, ratings)
WHERE COALESCE(stated_amount > 0, TRUE) OR stated_date >= zero_listed_since;

@join_as_written(FALSE);
