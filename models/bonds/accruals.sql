-- One row for each quote, with its accrued interest. This file makes two models: bonds.accruals from
-- bonds.quotes, and indices.accruals from indices.quotes.
MODEL (
  name @{layer}.accruals,
  blueprints ((layer := bonds), (layer := indices)),
  kind EMBEDDED,
  grain (basis_key, valuation_date, bond_id)
);

WITH bond_terms AS (
  SELECT bond_key, final_date, redemption_date, default_date, currency, floor_pct,
    CASE WHEN coupon_type = 'floating' THEN reference_rate END AS reference_rate,
    1 / frequency AS period_years, yield_convention = 'street' AS is_street,
    IF(day_count = 'ACT/360', 360 / 365, 1) AS year_length
  FROM bonds.lifetimes JOIN staging.bonds AS bonds USING (bond_id)
), with_market AS (
  SELECT quotes.*, bond_terms.* EXCLUDE (bond_key), government_key, zero_key, zero_curve,
    rates.rate_pct AS fixing_pct, @floored(rates.rate_pct, floor_pct) AS projected_fixing_pct,
    CASE
      WHEN default_date <= valuation_date THEN 'defaulted'
      WHEN settlement_date >= redemption_date THEN 'redeemed'
      WHEN final_date IS NULL THEN 'perpetual'
    END AS ended
  FROM @{layer}.quotes AS quotes
  JOIN bond_terms ON bond_terms.bond_key = quotes.bond_key
  LEFT JOIN staging.daily_rates AS rates ON rates.rate_name = reference_rate AND rates.calendar_date = valuation_date
  LEFT JOIN bonds.latest_curves AS curves ON curves.currency = bond_terms.currency AND curves.calendar_date = valuation_date
), in_period AS (
  SELECT quotes.*, piece.years_from_issue, piece.period_years AS year_fraction,
    @rate_as_known(piece, quotes) AS coupon_pct,
    @years_accrued(piece, settlement_date) AS years_accrued,
    CASE WHEN settlement_date >= entitlement_date THEN @interest_years(piece, settlement_date) END AS ex_dividend_years
  FROM with_market AS quotes
  LEFT JOIN bonds.accrual_months AS piece
    ON piece.bond_key = CASE WHEN ended IS NULL THEN quotes.bond_key END
    AND piece.month_number = @month_number(settlement_date)
    AND @as_of(settlement_date, piece)
), with_interest AS (
  SELECT in_period.*, IF(ended = 'defaulted', 0, coupon_pct * COALESCE(ex_dividend_years, years_accrued)) AS accrued,
    years_from_issue - (year_fraction - years_accrued) AS years_since_issue
  FROM in_period
)
SELECT
  basis_key::BIGINT, -- An index's basis, or 0.
  valuation_date::DATE, -- The day being valued.
  bond_id::TEXT, -- The bond.
  bond_key::BIGINT, -- A number that stands for it.
  is_review::BOOLEAN, -- Whether an index on this basis rebalances that day, or ends.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  COALESCE(ended, IF(coupon_pct IS NULL, 'no_fixing', 'ok'))::TEXT AS status, -- ok, or why there are no flows to value.
  clean_price::DOUBLE, -- The price, per 100 of face.
  accrued::DOUBLE, -- Per 100 of face; negative when ex-dividend.
  (clean_price + accrued)::DOUBLE AS dirty_price, -- Their sum.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  coupon_pct::DOUBLE, -- The current period's rate, per cent a year.
  fixing_pct::DOUBLE, -- A floater's latest fixing.
  CASE WHEN fixing_pct IS NOT NULL THEN year_fraction - years_accrued END::DOUBLE AS years_to_reset, -- For a floater.
  years_since_issue::DOUBLE, -- The time of its settlement, under the bond's day count.
  zero_curve::TEXT, -- The curve for its Z-spread: swap or government.
  {
    'bond_key': bond_key, 'valuation_date': valuation_date, 'settlement_date': settlement_date,
    'years_since_issue': years_since_issue, 'dirty_price': CASE WHEN ended IS NULL THEN clean_price + accrued END,
    'projected_fixing_pct': projected_fixing_pct, 'period_years': period_years, 'is_street': is_street,
    'year_length': year_length, 'government_key': government_key, 'zero_key': zero_key,
    'is_on_swaps': zero_curve = 'swap'
  } AS quote -- What the kernel needs to value it.
FROM with_interest
