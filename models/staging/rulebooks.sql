-- One row for each rulebook.
MODEL (
  name staging.rulebooks,
  kind FULL,
  grain index_id,
  audits (is_key(columns := (index_id)))
);

SELECT
  index_id::TEXT, -- The index.
  name::TEXT, -- Its name.
  base_currency::TEXT, -- The currency of its levels.
  base_date::DATE, -- Its first day.
  base_level::DOUBLE, -- Its level on that day.
  calendar::TEXT, -- The calendar of its days.
  price::TEXT AS price_side, -- bid, mid or ask.
  settlement::TEXT, -- next_day or same_day.
  @basis_name(price)::TEXT AS basis, -- How it values bonds. Indices with one basis share that work.
  @basis_name('weekly')::TEXT AS weekly_basis, -- How a factor study of it values them: at mid, once a week.
  (rebalance = 'quarterly')::BOOLEAN AS is_quarterly, -- Whether it rebalances only at the ends of quarters.
  cutoff_days::INT, -- The business days before a review at which issues, amounts and ratings are read.
  (entry_price IS NOT NULL)::BOOLEAN AS enters_at_ask, -- Whether a bond that enters is bought at its ask.
  cash_rate::TEXT, -- The rate that cash in the base currency earns.
  min_months_to_maturity::INT, -- The shortest life allowed.
  max_months_to_maturity::INT, -- The first life that is too long.
  perpetuals::BOOLEAN AS admits_perpetuals, -- Whether a perpetual's next call counts as its maturity.
  max_price_age_days::INT, -- The oldest price allowed.
  min_amount::DOUBLE, -- The smallest amount allowed, in the base currency.
  grade::TEXT, -- The grade required.
  rating_rule::TEXT, -- How several ratings become one.
  cap_by::TEXT, -- The column of bonds that forms the capped groups.
  (cap_pct / 100)::DOUBLE AS cap -- The most that a group may weigh, as a fraction.
FROM raw.rulebooks
