-- One row for each call, paydown and default. A paydown of the whole face counts as a call.
MODEL (
  name staging.events,
  kind FULL,
  grain (bond_id, event_date, event_type),
  audits (is_key(columns := (bond_id, event_date, event_type)))
);

WITH typed AS (
  SELECT
    bond_id,
    event_date,
    CASE WHEN event_type = 'paydown' AND fraction = 1 THEN 'call' ELSE event_type END AS kind,
    event_type AS stated_kind,
    price,
    fraction
  FROM raw.events
)
SELECT
  bond_id::TEXT, -- The bond.
  event_date::DATE, -- The day of the repayment or default.
  kind::TEXT AS event_type, -- call, paydown or default.
  price::DOUBLE, -- The clean price repaid.
  CASE WHEN kind = 'call' THEN 1 ELSE fraction END::DOUBLE AS fraction -- The part of the face repaid.
FROM typed
QUALIFY ROW_NUMBER() OVER (PARTITION BY bond_id, event_date, kind ORDER BY stated_kind DESC) = 1
