-- One row for each fixing, exchange rate or curve point that a bond or an index needs and lacks.
MODEL (
  name quality.bond_gaps,
  kind FULL,
  grain (input_table, cause),
  audits (is_key(columns := (input_table, cause)))
);

WITH fixings AS (
  SELECT followed_rate AS reference_rate, bond_id, LEAST(fixing_date, valuation_date) AS needed_date
  FROM bonds.coupon_periods
  JOIN quality.unfixed_periods USING (bond_id, coupon_date)
  JOIN bonds.lifetimes USING (bond_id)
  WHERE NOT is_overnight
), unexchanged AS (
  SELECT index_id, lacks, currency, review_date FROM indices.eligible WHERE lacks IN ('spot', 'forward')
  UNION ALL
  SELECT hedges.index_id, 'forward', hedges.currency, roll_date
  FROM indices.selections AS chosen
  JOIN (SELECT DISTINCT index_id, currency, rebalance_date, roll_date FROM indices.hedges WHERE lacks_forward) AS hedges
    ON hedges.index_id = chosen.index_id AND hedges.currency = chosen.currency AND rebalance_date = review_date
), currencies AS (
  SELECT unexchanged.index_id, lacks, currency, base_currency, MIN(review_date) AS needed_date
  FROM unexchanged
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = unexchanged.index_id
  GROUP BY unexchanged.index_id, lacks, currency, base_currency
), missing AS (
  SELECT
    'rates' AS input_table,
    CONCAT('floater ', bond_id, ' has no fixing of ', reference_rate, ' on or before ', MIN(needed_date)) AS cause,
    'Add that rate from that date, or correct the bond''s reference_rate.' AS remedy
  FROM fixings
  GROUP BY bond_id, reference_rate
  UNION ALL
  SELECT
    'fx_rates',
    CONCAT(
      'index ', index_id, ' has no ', IF(lacks = 'spot', 'FX rate', 'forward'), ' for ', currency,
      ' in ', base_currency, IF(lacks = 'spot', ' on or before ', ' on '), needed_date
    ),
    IF(
      lacks = 'spot',
      'Add one, direct or through a common currency, or exclude the currency in the rulebook.',
      'Give forward_1m, or a short rate for both currencies in rates, with its currency column.'
    )
  FROM currencies
  UNION ALL
  SELECT
    'curves',
    CONCAT('no zero rate gives the ', MIN(tenor_years), '-year par rate of the ', currency, ' ', curve, ' curve of ', curve_date),
    'Correct that rate or the ones before it.'
  FROM bonds.zero_curves
  WHERE zero_rate IS NULL
  GROUP BY currency, curve, curve_date
)
SELECT
  input_table::TEXT, -- The input that should hold it.
  cause::TEXT, -- What is missing, for what, and from when.
  remedy::TEXT -- What to do.
FROM missing
