-- One row for each quote, placed in its coupon period: the interest accrued and the flows left.
MODEL (
  name bonds.accruals,
  kind EMBEDDED,
  grain (basis_key, valuation_date, bond_key)
);

WITH pieces AS (
  -- No settlement is over 90 days away.
  SELECT *, @key_of(bond_id) AS bond_key, ROW_NUMBER() OVER (ORDER BY bond_id, valid_from) AS piece_number
  FROM bonds.accrual_pieces
  WHERE valid_until > @start_date AND valid_from <= @end_date + 90
), months AS (
  -- A month touches at most three of a bond's pieces. This spares a slow join on a range of days.
  SELECT bond_key, @month_number(valid_from) + numbers.n AS settlement_month,
    MIN(piece_number) AS first_piece, MAX(piece_number) AS last_piece,
    MIN(valid_until) AS second_start, MAX(valid_from) AS last_start
  FROM pieces
  JOIN (SELECT n FROM staging.counting_numbers WHERE n < 24) AS numbers
    ON numbers.n <= @month_number(valid_until - 1) - @month_number(valid_from)
  GROUP BY bond_key, settlement_month
), periods AS (
  SELECT
    pieces.* EXCLUDE (bond_id, bond_key),
    coupons.period_number, coupons.fixing_date, coupons.margin_pct, coupons.rate_pct, coupons.coupon,
    pieces.period_years AS year_fraction, coupons.years_from_issue,
    following.fixing_date AS following_fixing_date, following.rate_pct AS following_pct,
    COALESCE(following.year_fraction, 0) AS following_years,
    later_count, later_years, later_step, later_size, later_margin_pct, one_rate_until, is_level,
    term_1, term_2, term_3, term_4, term_5, term_6, term_7, term_8
  FROM pieces
  JOIN bonds.bond_coupons AS coupons ON coupons.bond_id = pieces.bond_id AND coupons.coupon_date = pieces.period_end
  LEFT JOIN bonds.bond_coupons AS following
    ON following.bond_id = pieces.bond_id AND following.period_number = coupons.period_number + 1
  JOIN bonds.later_coupons AS later ON later.bond_id = pieces.bond_id AND later.period_number = coupons.period_number
  LEFT JOIN bonds.annuity_residuals AS residuals
    ON residuals.bond_id = pieces.bond_id AND residuals.period_number = coupons.period_number
), placed AS (
  SELECT quotes.*, periods.*, @years_accrued(periods, settlement_date) AS years_accrued
  FROM bonds.quotes AS quotes
  LEFT JOIN months ON months.bond_key = quotes.bond_key AND settlement_month = @month_number(settlement_date)
  LEFT JOIN periods ON piece_number = CASE
    WHEN ended IS NOT NULL THEN 0
    WHEN settlement_date >= last_start THEN last_piece
    WHEN settlement_date >= second_start THEN first_piece + 1
    ELSE first_piece
  END
), rated AS (
  SELECT placed.*, @rate_as_known(placed, placed) AS known_pct, year_fraction - years_accrued AS next_time,
    COALESCE(projected_fixing_pct + later_margin_pct, 1) AS later_rate
  FROM placed
)
SELECT
  basis_key::BIGINT, -- An index's basis, or 0 for trade.
  valuation_date::DATE, -- The day being valued.
  bond_key::BIGINT, -- The bond.
  currency::TEXT, -- Its currency.
  IF(day_count = 'ACT/360', 360 / 365, 1)::DOUBLE AS year_length, -- Its year, in real years.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  clean_price::DOUBLE, -- The price, per 100 of face.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  COALESCE(ended, CASE WHEN known_pct IS NULL THEN @status('no_fixing') ELSE @status('ok') END)::INT AS status_code, -- ok, or why there are no flows to value.
  known_pct::DOUBLE AS coupon_pct, -- The current period's rate, per cent a year.
  IF(ended = @status('defaulted'), 0, known_pct * @interest_years(rated, settlement_date, years_accrued))::DOUBLE AS accrued, -- Per 100 of face; negative when ex-dividend.
  fixing_pct::DOUBLE, -- A floater's latest fixing.
  projected_fixing_pct::DOUBLE, -- The same after its floor, which stands in for future fixings.
  (years_from_issue - next_time)::DOUBLE AS clock, -- Years from issue to settlement.
  period_number::INT AS next_period, -- The number of the next coupon.
  IF(settlement_date >= entitlement_date, 0, @coupon_as_known(rated, rated))::DOUBLE AS next_flow, -- What the buyer gets of it.
  next_time::DOUBLE, -- Years until it.
  later_count::INT, -- The coupons after it.
  later_years::DOUBLE, -- Years from it to the last.
  later_step::DOUBLE, -- Their mean spacing.
  later_rate::DOUBLE, -- What their sizes are multiplied by.
  (later_rate * later_size)::DOUBLE AS later_flow, -- Their mean amount.
  IF(following_fixing_date <= valuation_date, (following_pct - later_rate) * following_years, 0)::DOUBLE AS following_surprise, -- What its own fixing, if made, adds to the first of them.
  following_years::DOUBLE, -- That coupon's year fraction.
  term_1::DOUBLE, -- Their annuity_residuals, if they are uneven.
  term_2::DOUBLE, -- The same.
  term_3::DOUBLE, -- The same.
  term_4::DOUBLE, -- The same.
  term_5::DOUBLE, -- The same.
  term_6::DOUBLE, -- The same.
  term_7::DOUBLE, -- The same.
  term_8::DOUBLE, -- The same.
  is_level::BOOLEAN, -- Whether they are equal in size and evenly spaced.
  (valuation_date <= one_rate_until)::BOOLEAN AS has_one_rate, -- Whether that one rate serves the others.
  (1 / frequency)::DOUBLE AS coupon_years, -- One over the bond's frequency.
  is_street::BOOLEAN -- Whether its last period takes simple interest.
FROM rated
