-- One row for each rule that a candidate fails, with the reason in words.
MODEL (
  name indices.rule_failures,
  kind INCREMENTAL_BY_TIME_RANGE (time_column review_date),
  grain (index_id, review_date, bond_id, rule),
  audits (is_key(columns := (index_id, review_date, bond_id, rule)), holds(criterion := LENGTH(detail) > 0))
);

WITH next_calls AS (
  SELECT level_date, calls.bond_id, MIN(IF(valid_from > level_date, valid_from, level_date + notice_days)) AS next_call_date
  FROM staging.calls AS calls
  JOIN bonds.perpetuals AS perpetuals ON perpetuals.bond_id = calls.bond_id
  JOIN (SELECT DISTINCT level_date FROM indices.index_days WHERE is_rebalance OR is_last_day) AS reviews
    ON valid_from > level_date OR level_date + notice_days < valid_until
  WHERE level_date BETWEEN @start_date AND @end_date
  GROUP BY level_date, calls.bond_id
), facts AS (
  SELECT
    candidates.*,
    bonds.maturity_date IS NULL AND NOT admits_perpetuals AS is_barred,
    COALESCE(bonds.maturity_date, next_call_date) AS maturity_date,
    IF(bonds.maturity_date IS NULL, 'it is perpetual, and can next be called on ', 'it matures on ') AS maturity_words,
    lives.ending,
    lives.redemption_date,
    lives.default_date,
    rulebooks.base_currency,
    rulebooks.min_amount,
    rulebooks.max_price_age_days,
    rulebooks.grade AS wanted_grade,
    IF(cutoff_date < review_date, CONCAT(', at the cut-off of ', cutoff_date), '') AS cutoff_words,
    @days_between(price_date, review_date) AS price_age,
    @months_after(review_date, min_months_to_maturity) AS earliest_maturity,
    @months_after(review_date, max_months_to_maturity) AS too_late_maturity
  FROM indices.candidates AS candidates
  JOIN staging.bonds AS bonds ON bonds.bond_id = candidates.bond_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = candidates.bond_id
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = candidates.index_id
  LEFT JOIN next_calls ON next_calls.bond_id = candidates.bond_id AND next_calls.level_date = review_date
  WHERE is_issued AND review_date BETWEEN @start_date AND @end_date
), failures AS (
  SELECT index_id, review_date, candidates.bond_id, 'issued' AS rule,
    CONCAT(
      'it was ', IF(issue_date IS NULL, 'first priced', 'issued'), ' on ', candidate_from, ', after the cut-off of ', cutoff_date
    ) AS detail
  FROM indices.candidates AS candidates
  JOIN staging.bonds AS bonds ON bonds.bond_id = candidates.bond_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = candidates.bond_id
  WHERE NOT is_issued AND review_date BETWEEN @start_date AND @end_date
  UNION ALL
  SELECT index_id, review_date, bond_id, 'outstanding',
    CASE
      WHEN redemption_date <= settlement_date THEN CONCAT('it ', ending, ' on ', redemption_date)
      WHEN amount = 0 THEN CONCAT('its amount outstanding is 0', cutoff_words)
      ELSE CONCAT('it has no amount_issued, and no row in amounts by ', IF(cutoff_date < review_date, 'the cut-off', 'then'))
    END
  FROM facts WHERE redemption_date <= settlement_date OR COALESCE(amount, 0) = 0
  UNION ALL
  SELECT index_id, review_date, bond_id, 'performing', CONCAT('it defaulted on ', default_date)
  FROM facts WHERE default_date <= review_date
  UNION ALL
  SELECT index_id, review_date, bond_id, 'priced',
    CASE
      WHEN price_date IS NULL THEN 'it has no price'
      WHEN price_age <= max_price_age_days THEN 'its dirty price is not above 0'
      ELSE CONCAT('its latest price, of ', price_date, ', is ', price_age, ' days old; the limit is ', max_price_age_days)
    END
  FROM facts WHERE price_date IS NULL OR price_age > max_price_age_days OR dirty_price <= 0
  UNION ALL
  SELECT index_id, review_date, bond_id, 'maturity',
    CASE
      WHEN is_barred THEN 'it is perpetual'
      WHEN maturity_date IS NULL THEN 'it is perpetual, with no call ahead'
      WHEN maturity_date < earliest_maturity THEN CONCAT(maturity_words, maturity_date, ', before ', earliest_maturity)
      ELSE CONCAT(maturity_words, maturity_date, ', not before ', too_late_maturity)
    END
  FROM facts
  WHERE is_barred OR maturity_date < earliest_maturity OR COALESCE(maturity_date, DATE '9999-12-31') >= too_late_maturity
  UNION ALL
  SELECT index_id, review_date, bond_id, 'size',
    CONCAT(@in_millions(base_currency, amount * spot), ' is under ', @in_millions(base_currency, min_amount), cutoff_words)
  -- The margin keeps rounding from excluding a bond that a paydown leaves exactly at the limit.
  FROM facts WHERE amount * spot < min_amount * (1 - 1e-14)
  UNION ALL
  SELECT index_id, review_date, bond_id, 'grade',
    CASE
      WHEN grade IS NULL THEN CONCAT('it has no rating and no shadow grade', cutoff_words)
      WHEN rating_score IS NULL THEN CONCAT('it is unrated, with the shadow grade ', grade, ', not ', wanted_grade, cutoff_words)
      ELSE CONCAT('its rating score of ', rating_score, ' is ', grade, ', not ', wanted_grade, cutoff_words)
    END
  FROM facts WHERE wanted_grade <> COALESCE(grade, '')
  UNION ALL
  SELECT facts.index_id, review_date, facts.bond_id, CONCAT(mode, '.', attribute),
    CONCAT(
      'its ', attribute, ' is ', COALESCE(value, 'empty'),
      CASE WHEN is_listed THEN ', which is excluded' ELSE CONCAT(', not one of: ', listed) END
    )
  FROM facts
  JOIN staging.filters AS filters ON filters.index_id = facts.index_id AND filters.bond_id = facts.bond_id
  WHERE is_listed = (mode = 'exclude')
)
SELECT
  index_id::TEXT, -- The index.
  review_date::DATE, -- The day of the review.
  bond_id::TEXT, -- The bond.
  rule::TEXT, -- The rule that it fails.
  detail::TEXT -- Why, in words.
FROM failures
