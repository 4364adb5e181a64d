-- One row for each warning about a bond's terms, its prices, or the rates that value it.
MODEL (name quality.bond_warnings, kind FULL, grain (check_name, message));

@join_as_written(TRUE);

WITH repeats AS (
  SELECT bond_id, price_date, last_date, mid,
    IF(last_date = LAG(price_date) OVER (PARTITION BY bond_id ORDER BY price_date), 0, 1) AS starts_run
  FROM bonds.price_breaks
  WHERE mid = last_mid
), runs AS (
  SELECT repeats.*, SUM(starts_run) OVER (PARTITION BY bond_id ORDER BY price_date) AS run_number FROM repeats
), old_rates AS (
  SELECT bond_id, followed_rate AS reference_rate, calendar_date, stale_curve_days
  FROM staging.daily_rates CROSS JOIN raw.thresholds
  JOIN bonds.lifetimes ON followed_rate = rate_name
  WHERE rate_date < calendar_date - stale_curve_days
), stated_rates AS (
  SELECT bond_id, 'coupon_pct' AS term, coupon_pct AS pct FROM staging.bonds WHERE coupon_type = 'fixed'
  UNION SELECT bond_id, 'margin_pct', margin_pct FROM staging.bonds JOIN bonds.lifetimes USING (bond_id) WHERE followed_rate IS NOT NULL
  UNION SELECT bond_id, 'coupon step', COALESCE(coupon_pct, margin_pct) FROM raw.coupon_steps
), unsolved AS (
  SELECT bond_id, price_date, IF(accrued IS NULL, 'fixing', 'yield') AS lacks
  FROM bonds.bond_analytics
  WHERE yield_pct IS NULL AND status IN ('no_yield', 'perpetual')
  UNION ALL
  SELECT bond_id, price_date, 'Z-spread' FROM bonds.bond_analytics WHERE z_spread_curve IS NOT NULL AND z_spread_bp IS NULL
), warnings AS (
  SELECT 'price_jump' AS check_name, bond_id, price_date AS first_date, price_date AS last_date,
    CONCAT(
      'The price of ', bond_id, ' jumps by ', ROUND(100 * (mid / last_mid - 1), 1), '% on ', price_date,
      ', from ', ROUND(last_mid, 4), ' to ', ROUND(mid, 4), '.'
    ) AS message
  FROM bonds.price_breaks
  WHERE is_jump
  UNION ALL
  SELECT 'unchanged_price', bond_id, MIN(last_date), MAX(price_date),
    CONCAT(
      'The price of ', bond_id, ' may be stale: it stays at ', ROUND(MIN(mid), 4), ' on ', COUNT(*) + 1,
      ' days from ', MIN(last_date), ' to ', MAX(price_date), '.'
    )
  FROM runs CROSS JOIN raw.thresholds
  GROUP BY bond_id, run_number
  HAVING COUNT(*) >= MAX(stale_price_days)
  UNION ALL
  SELECT 'coupon_fraction', bond_id, NULL, NULL,
    CONCAT('The ', term, ' of ', bond_id, ', ', pct, ', looks like a fraction: it is read as ', pct, '%, not ', ROUND(100 * pct, 6), '%.')
  FROM stated_rates CROSS JOIN raw.thresholds
  WHERE pct > 0 AND pct < coupon_fraction_below
  UNION ALL
  SELECT 'late_step', steps.bond_id, valid_from, valid_from,
    CONCAT('The step of ', steps.bond_id, ' dated ', valid_from, ' misses the period that starts on ', period_start, ', and waits for the next.')
  FROM staging.coupon_steps AS steps
  JOIN bonds.coupon_periods AS coupons
    ON coupons.bond_id = steps.bond_id AND valid_from > period_start AND valid_from <= period_start + 5
  UNION ALL
  SELECT 'unannounced_event', bond_id, event_date, event_date,
    CONCAT(
      'The ', event_type, ' of ', bond_id, ' on ', event_date, ' is after the last price and has no announced_date, ',
      'so yields ignore it until it happens.'
    )
  FROM raw.events
  WHERE event_type <> 'default' AND announced_date IS NULL AND event_date > (SELECT MAX(calendar_date) FROM staging.days)
  UNION ALL
  SELECT 'stale_fixing', NULL, MIN(calendar_date), MAX(calendar_date),
    CONCAT('Floaters use a value of ', reference_rate, ' that is over ', stale_curve_days, ' days old, ', @on_days(calendar_date), '.')
  FROM staging.prices AS prices
  JOIN old_rates ON old_rates.bond_id = prices.bond_id AND calendar_date = price_date
  GROUP BY reference_rate, stale_curve_days
  UNION ALL
  SELECT 'stale_curve', NULL, MIN(calendar_date), MAX(calendar_date),
    CONCAT('Spreads use a ', currency, ' curve that is over ', stale_curve_days, ' days old, ', @on_days(calendar_date), '.')
  FROM bonds.latest_curves CROSS JOIN raw.thresholds
  WHERE oldest_date < calendar_date - stale_curve_days
    AND calendar_date IN (SELECT DISTINCT price_date FROM staging.prices)
    AND currency IN (SELECT currency FROM staging.bonds)
  GROUP BY currency, stale_curve_days
  UNION ALL
  SELECT IF(lacks = 'Z-spread', 'no_z_spread', 'no_yield'), bond_id, MIN(price_date), MAX(price_date),
    IF(
      lacks = 'fixing',
      CONCAT('Perpetual ', bond_id, ' has no accrued interest and no yield, as it lacks a fixing of ', followed_rate, ', ', @on_days(price_date), '.'),
      CONCAT('No ', lacks, ' was found that gives the price of ', bond_id, ', ', @on_days(price_date), '.')
    )
  FROM unsolved JOIN bonds.lifetimes USING (bond_id)
  GROUP BY bond_id, lacks, followed_rate
)
SELECT @warning(check_name, bond_id, first_date, last_date, message)
FROM warnings;

@join_as_written(FALSE);
