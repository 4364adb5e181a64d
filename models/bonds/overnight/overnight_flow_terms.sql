-- One row for each flow in an overnight period that has begun by the last price date, with the rate
-- for the days from the period's start to the flow.
MODEL (
  name bonds.overnight_flow_terms,
  kind FULL,
  grain (bond_key, due_date, turn),
  audits (is_key(columns := (bond_key, due_date, turn)))
);

WITH begun AS (
  SELECT periods.*, due_date, turn, LEAST(last_day, periods.fixing_date) AS seen_date
  FROM bonds.scheduled_flows AS flows
  JOIN bonds.overnight_periods AS periods ON periods.bond_key = flows.bond_key AND coupon_date = period_end
  CROSS JOIN (SELECT MAX(calendar_date) AS last_day FROM staging.days) AS today
  WHERE periods.period_start <= last_day AND flow_type <> 'perpetuity'
)
SELECT
  bond_key::BIGINT, -- The bond.
  due_date::DATE, -- The day on which the flow is due.
  turn::INT, -- Its place among that day's flows.
  overnight_pct::DOUBLE, -- The fixings, compounded or averaged, before any floor or margin; NULL if the first is older than the rates.
  NULL::DOUBLE AS index_ratio, -- Always NULL.
  NULL::DATE AS missing_month -- Always NULL.
FROM @overnight_rate(begun, due_date, overnight_pct) AS to_flow
