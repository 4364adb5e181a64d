-- One row for each priced bond whose overnight rate has no fixing on a business day that it needs.
-- That of the last price date is let off, as most are published the next morning.
MODEL (name quality.overnight_warnings, kind FULL, grain (check_name, message));

WITH holes AS (
  SELECT rate_name, calendar, calendar_date
  FROM staging.daily_rates
  JOIN staging.calendar_days USING (calendar_date)
  WHERE is_business_day AND rate_date < calendar_date AND calendar_date < (SELECT MAX(calendar_date) FROM staging.days)
    AND rate_name IN (SELECT reference_rate FROM bonds.overnight_periods)
), warnings AS (
  SELECT 'missing_fixing' AS check_name, periods.bond_id, MIN(calendar_date) AS first_date, MAX(calendar_date) AS last_date,
    CONCAT(
      'Floater ', periods.bond_id, ' has no fixing of ', reference_rate, ' ', @on_days(calendar_date),
      ', so the latest earlier one stands in.'
    ) AS message
  FROM bonds.overnight_periods AS periods
  JOIN raw.price_spans AS priced ON priced.bond_id = periods.bond_id AND coupon_date > first_day AND period_start <= last_day + 45
  JOIN holes
    ON rate_name = reference_rate AND holes.calendar = periods.calendar AND calendar_date BETWEEN first_fixing_date AND fixing_date
  GROUP BY periods.bond_id, reference_rate
)
SELECT @warning(check_name, bond_id, first_date, last_date, message)
FROM warnings
