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
  issue_date::DATE, -- The day from which interest accrues, where that was given.
  maturity_date::DATE, -- Its maturity, before any roll; NULL for a perpetual.
  amount_issued::DOUBLE, -- Its face at issue, in its own currency, where that was given.
  first_coupon_date::DATE, -- Its first coupon date, where one was given.
  margin_pct::DOUBLE, -- A floater's first margin, per cent.
  reference_rate::TEXT, -- The rate that a floater follows.
  floor_pct::DOUBLE, -- The floor under a floater's fixing, per cent.
  fixing_lag_days::INT, -- Business days from a fixing to the start of its period.
  calendar::TEXT, -- The calendar of its business days.
  business_day_convention::TEXT, -- none, following or modified_following.
  settlement_days::INT, -- Business days from a price to its settlement.
  ex_dividend_days::INT, -- Business days before a coupon after which a buyer does not get it.
  yield_convention::TEXT, -- compound, street, money_market_360 or money_market_365.
  country::TEXT, -- The issuer's country, ISO 3166 alpha-3.
  isin_country::TEXT, -- The first two letters of its ISIN.
  sector::TEXT, -- The issuer's sector.
  label::TEXT, -- green, social, and so on.
  grade::TEXT, -- Its shadow grade: investment_grade or high_yield.
  seniority::TEXT, -- Its rank among the issuer's debts.
  yield_at_issue_pct::DOUBLE, -- Its yield when issued, per cent.
  debt_to_assets::DOUBLE, -- The issuer's leverage.
  is_private_placement::BOOLEAN, -- Whether it was placed privately.
  conventions::TEXT, -- The market conventions that filled its empty cells.
  last_coupon_date::DATE, -- Its last regular coupon date, where one was given.
  end_of_month::BOOLEAN, -- Whether its coupon dates are months' last days, where that was given.
  redemption_price::DOUBLE, -- What maturity repays, per 100 of face.
  payment_in_kind_until::DATE, -- Coupons due up to this day are added to its face.
  call_notice_days::INT, -- Calendar days of notice for a call, where that was given.
  coupon_floor_pct::DOUBLE, -- The floor under a floater's whole rate, per cent.
  coupon_cap_pct::DOUBLE, -- The cap on it.
  float_from_date::DATE, -- The day on which a fixed bond becomes a floater.
  float_frequency::INT, -- Its coupons a year from then, where that was given.
  float_day_count::TEXT, -- Its day count from then, where that was given.
  rate_method::TEXT, -- term, compounded or averaged.
  observation_shift::BOOLEAN, -- Whether the lookback moves an overnight rate's weights too.
  lockout_days::INT, -- Business days at a period's end that repeat the fixing before them.
  rate_decimals::INT, -- The decimals to which a period's overnight rate is rounded.
  inflation_index::TEXT, -- The price index that it is linked to; NULL for a nominal bond.
  inflation_lag_months::INT, -- Months by which it lags that index.
  base_index_value::DOUBLE, -- The index value at which its ratio is 1, where that was given.
  deflation_floor::BOOLEAN, -- Whether its ratio at maturity is at least 1.
  yield_frequency::INT, -- How often its yield compounds, where that was given.
  yield_roll::TEXT, -- none, all or last: the payments that are discounted to a business day.
  accrued_decimals::INT -- The decimals to which its accrued interest is rounded.
FROM raw.bonds
