-- One row for each call, paydown, default and payment of a sinking fund. A paydown of the whole face
-- counts as a call.
MODEL (
  name staging.events,
  kind FULL,
  grain (bond_id, event_date, event_type),
  audits (is_key(columns := (bond_id, event_date, event_type)))
);

WITH typed AS (
  SELECT bond_id, event_date, announced_date, price, fraction, event_type AS stated_kind,
    CASE WHEN event_type = 'paydown' AND fraction = 1 THEN 'call' ELSE event_type END AS kind
  FROM raw.events
), stated AS (
  SELECT bond_id, event_date, kind, announced_date, price, fraction
  FROM typed
  QUALIFY ROW_NUMBER() OVER (PARTITION BY bond_id, event_date, kind ORDER BY stated_kind DESC) = 1
), sunk AS (
  SELECT *, 1 - SUM(fraction) OVER (PARTITION BY bond_id ORDER BY payment_date) AS face_after
  FROM raw.sinking_fund
), events AS (
  SELECT bond_id, event_date, kind, COALESCE(announced_date, event_date) AS known_date, price,
    IF(kind = 'call', 1, fraction) AS fraction
  FROM stated
  UNION ALL
  SELECT bond_id, payment_date, 'sinking', NULL, price, IF(face_after < 1e-9, 1, fraction / (face_after + fraction))
  FROM sunk
)
SELECT
  bond_id::TEXT, -- The bond.
  event_date::DATE, -- The day of the repayment or default.
  kind::TEXT AS event_type, -- call, paydown, sinking or default.
  known_date::DATE, -- The day from which yields count a repayment; NULL if it is in the bond's terms.
  price::DOUBLE, -- The clean price repaid.
  fraction::DOUBLE -- The part of the face then outstanding that is repaid.
FROM events
