-- One row for each calendar day up to the last price date, which is "today" for every model.
MODEL (
  name staging.days,
  kind FULL,
  grain calendar_date,
  audits (is_key(columns := (calendar_date)))
);

SELECT
  calendar_date::DATE -- The day.
FROM staging.calendar_days
WHERE calendar = 'weekdays' AND calendar_date <= (SELECT MAX(price_date) FROM staging.prices)
