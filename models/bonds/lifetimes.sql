-- One row for each bond, with the days on which its life ends or is cut short.
MODEL (
  name bonds.lifetimes,
  kind FULL,
  grain bond_id,
  audits (is_key(columns := (bond_id)), is_key(columns := (bond_key)))
);

WITH event_dates AS (
  SELECT
    bond_id,
    MIN(event_date) FILTER (WHERE event_type <> 'default' AND fraction = 1) AS repaid_date,
    MIN(event_date) FILTER (WHERE event_type = 'call') AS call_date,
    MIN(event_date) FILTER (WHERE event_type = 'default') AS default_date
  FROM staging.events
  GROUP BY bond_id
), last_legs AS (
  SELECT bond_id, BOOL_OR(coupon_type = 'floating') AS floats, CASE WHEN NOT BOOL_OR(is_endless) THEN MAX(leg_end) END AS final_date
  FROM bonds.legs
  GROUP BY bond_id
), lives AS (
  SELECT bonds.*, first_price_date, listed_from, final_date, call_date, default_date, CASE WHEN floats THEN reference_rate END AS followed_rate,
    COALESCE(LEAST(repaid_date, final_date), DATE '9999-01-01') AS redemption_date
  FROM staging.bonds AS bonds
  JOIN last_legs ON last_legs.bond_id = bonds.bond_id
  LEFT JOIN event_dates ON event_dates.bond_id = bonds.bond_id
  LEFT JOIN raw.undated_bonds AS undated ON undated.bond_id = bonds.bond_id
)
SELECT
  bond_id::TEXT, -- The bond.
  @key_of(bond_id)::BIGINT AS bond_key, -- A number that stands for it.
  @key_of(
    CONCAT(currency, calendar, '/', settlement_days, IF(inflation_index IS NULL, '/', '/real/'), COALESCE(followed_rate, ''))
  )::BIGINT AS market_key, -- One that it shares with bonds that have its rates and settle as it does.
  followed_rate::TEXT, -- Its reference rate, if it floats or ever will.
  COALESCE(issue_date, listed_from)::DATE AS listed_from, -- The day from which its flows are listed.
  COALESCE(issue_date, first_price_date)::DATE AS candidate_from, -- Its issue, or else its first price: no index looks at it sooner.
  final_date::DATE, -- Its maturity after any roll; NULL for a perpetual.
  redemption_date::DATE, -- That day, or an earlier one on which all is repaid; 9999-01-01 if there is neither.
  CASE redemption_date WHEN final_date THEN 'matures' WHEN call_date THEN 'is called' ELSE 'is repaid' END::TEXT AS ending, -- What happens then, in words.
  (redemption_date + IF(redemption_date > first_quarterly_day, @longest_holding(), 40))::DATE AS valued_until, -- An index may hold it until the rebalance after that, and no longer values it from this day.
  default_date::DATE -- The day of its first default.
FROM lives
CROSS JOIN (SELECT MIN(base_date) AS first_quarterly_day FROM raw.rulebooks WHERE rebalance = 'quarterly') AS quarterly
