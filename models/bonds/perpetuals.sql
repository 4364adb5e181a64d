-- One row for each bond with no maturity, with how far its coupons must be listed one by one.
MODEL (
  name bonds.perpetuals,
  kind FULL,
  grain bond_id,
  audits (is_key(columns := (bond_id)), holds(criterion := listed_until > steady_from))
);

WITH dates AS (
  SELECT bond_id, valid_from AS term_date, NULL AS other_date FROM staging.calls
  UNION ALL
  SELECT bond_id, valid_from, NULL FROM staging.coupon_steps
  UNION ALL
  SELECT bond_id, CASE WHEN event_type = 'sinking' THEN event_date END, event_date FROM staging.events
), latest AS (
  SELECT bond_id, MAX(term_date) AS term_date, MAX(other_date) AS other_date FROM dates GROUP BY bond_id
), steady AS (
  SELECT bonds.bond_id, GREATEST(other_date, first_coupon_date, last_day) AS other_date,
    GREATEST(issue_date, listed_from, term_date, payment_in_kind_until, CASE WHEN coupon_type = 'fixed' THEN float_from_date END) AS steady_from
  FROM staging.bonds AS bonds
  CROSS JOIN raw.horizon
  LEFT JOIN latest ON latest.bond_id = bonds.bond_id
  LEFT JOIN raw.undated_bonds AS undated ON undated.bond_id = bonds.bond_id
  WHERE maturity_date IS NULL
)
SELECT
  bond_id::TEXT, -- The bond.
  steady_from::DATE, -- The day of its last call, step, switch or other change of terms.
  (GREATEST(steady_from, other_date) + 830)::DATE AS listed_until -- A period past any settlement and any notice of a call.
FROM steady
