-- One row for each bond, with its terms cleaned and its defaults filled in.
MODEL (
  name staging.bonds,
  kind FULL,
  grain bond_id,
  tags [published],
  audits (is_key(columns := (bond_id)))
);

SELECT
  bond_id::TEXT, -- The bond's id.
  name::TEXT, -- Its name.
  issuer::TEXT, -- The borrower.
  currency::TEXT, -- The currency of its face and coupons.
  coupon_type::TEXT, -- fixed, floating or zero.
  CASE WHEN coupon_type = 'zero' THEN 0 ELSE coupon_pct END::DOUBLE AS coupon_pct, -- A fixed bond's first coupon rate, per cent a year.
  frequency::INT, -- Coupons a year, or a zero's compounding.
  day_count::TEXT, -- How days become years.
  issue_date::DATE, -- The day from which interest accrues.
  maturity_date::DATE, -- Its maturity, before any roll; NULL for a perpetual.
  amount_issued::DOUBLE, -- Its face at issue, in its own currency.
  first_coupon_date::DATE, -- Its first coupon date, where one was given.
  margin_pct::DOUBLE, -- A floater's first margin, per cent.
  reference_rate::TEXT, -- The rate that a floater follows.
  floor_pct::DOUBLE, -- The floor under a floater's fixing, per cent.
  fixing_lag_days::INT, -- Business days from a fixing to the start of its period.
  calendar::TEXT, -- The calendar of its business days.
  business_day_convention::TEXT, -- none, following or modified_following.
  settlement_days::INT, -- Business days from a price to its settlement.
  ex_dividend_days::INT, -- Business days before a coupon after which a buyer does not get it.
  yield_convention::TEXT, -- compound or street.
  country::TEXT, -- The issuer's country, ISO 3166 alpha-3.
  isin_country::TEXT, -- The first two letters of its ISIN.
  sector::TEXT, -- The issuer's sector.
  label::TEXT, -- green, social, and so on.
  grade::TEXT, -- Its shadow grade: investment_grade or high_yield.
  seniority::TEXT, -- Its rank among the issuer's debts.
  yield_at_issue_pct::DOUBLE, -- Its yield when issued, per cent.
  debt_to_assets::DOUBLE, -- The issuer's leverage.
  is_private_placement::BOOLEAN -- Whether it was placed privately.
FROM raw.bonds
