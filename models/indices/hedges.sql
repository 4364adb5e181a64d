-- One row for each index, day and currency, with the moves of its spot and of its forward hedge
-- since the rebalance.
MODEL (
  name indices.hedges,
  kind FULL,
  grain (index_id, level_date, currency),
  audits (is_key(columns := (index_id, level_date, currency)))
);

WITH struck AS (
  SELECT
    days.index_id,
    days.level_date,
    fx.*,
    @days_between(days.rebalance_date, days.level_date) AS days_gone,
    @days_between(days.rebalance_date, days.next_rebalance_date) AS days_in_all,
    -- A first part month takes its share of the one-month forward's points.
    CASE
      WHEN MONTH(days.rebalance_date) <> MONTH(days.next_rebalance_date) THEN 1
      ELSE @days_between(days.rebalance_date, days.next_rebalance_date)
        / @days_between(days.rebalance_date, @months_after(days.rebalance_date, 1))
    END AS share_of_points
  FROM indices.index_days AS days
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = days.index_id
  JOIN (
    SELECT base_currency, currency, level_date AS struck_date, spot, forward_1m, base_rate_pct, bond_rate_pct,
      short_rate_date
    FROM indices.exchange_rates
  ) AS fx ON fx.base_currency = rulebooks.base_currency AND fx.struck_date = days.rebalance_date
), with_premiums AS (
  SELECT struck.*, @forward_premium(days_in_all, share_of_points) AS premium FROM struck
)
SELECT
  struck.index_id::TEXT, -- The index.
  struck.level_date::DATE, -- The day.
  struck.currency::TEXT, -- A bond's currency.
  today.spot::DOUBLE, -- Units of the base currency for one of it.
  today.rate_date::DATE, -- The day of that rate.
  IF(struck.forward_1m IS NULL, @days_between(struck.short_rate_date, struck_date), 0)::INT AS short_rate_age, -- If the forward is implied, the age in days of its rates.
  (today.spot / struck.spot - 1)::DOUBLE AS spot_return, -- The spot's change since the rebalance.
  (premium * days_gone / GREATEST(days_in_all, 1) - (today.spot / struck.spot - 1))::DOUBLE AS forward_return -- The gain from having sold one unit forward.
FROM with_premiums AS struck
JOIN indices.exchange_rates AS today
  ON today.base_currency = struck.base_currency
  AND today.currency = struck.currency
  AND today.level_date = struck.level_date
