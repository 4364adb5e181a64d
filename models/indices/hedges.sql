-- One row for each index, day and currency, with the move of its spot since the rebalance, and that
-- of its forward hedge since the month began.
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
    days.rebalance_date,
    fx.*,
    @days_between(days.roll_date, days.level_date) AS days_gone,
    @days_between(days.roll_date, days.month_end) AS days_in_all,
    -- A first part month takes its share of the one-month forward's points.
    CASE
      WHEN MONTH(days.roll_date) <> MONTH(days.month_end) THEN 1
      ELSE @days_between(days.roll_date, days.month_end)
        / @days_between(days.roll_date, @months_after(days.roll_date, 1))
    END AS share_of_points
  FROM indices.index_days AS days
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = days.index_id
  JOIN (
    SELECT base_currency, currency, level_date AS struck_date, spot, forward_1m, base_rate_pct, bond_rate_pct,
      short_rate_date
    FROM indices.exchange_rates
  ) AS fx ON fx.base_currency = rulebooks.base_currency AND fx.struck_date = days.roll_date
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
  struck.rebalance_date::DATE, -- The day on which the bonds were chosen.
  struck_date::DATE AS roll_date, -- The day on which the forward was sold.
  (premium IS NULL)::BOOLEAN AS lacks_forward, -- Whether none was quoted or implied; the build stops if a holding needs it.
  (today.spot / bought.spot - 1)::DOUBLE AS spot_return, -- The spot's change since the rebalance.
  (
    (COALESCE(premium, 0) * days_gone / GREATEST(days_in_all, 1) - (today.spot / struck.spot - 1)) * (struck.spot / bought.spot)
  )::DOUBLE AS forward_return -- The gain from having sold forward what was worth 1 at the rebalance's spot.
FROM with_premiums AS struck
JOIN indices.exchange_rates AS today
  ON today.base_currency = struck.base_currency
  AND today.currency = struck.currency
  AND today.level_date = struck.level_date
JOIN indices.exchange_rates AS bought
  ON bought.base_currency = struck.base_currency
  AND bought.currency = struck.currency
  AND bought.level_date = struck.rebalance_date
