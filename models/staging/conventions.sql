-- One row for each named set of market conventions. A NULL fills nothing.
MODEL (
  name staging.conventions,
  kind SEED (path '../../seeds/conventions.csv'),
  grain conventions,
  columns (
    conventions TEXT, currency TEXT, coupon_type TEXT, frequency INT, day_count TEXT, calendar TEXT,
    settlement_days INT, ex_dividend_days INT, business_day_convention TEXT, end_of_month BOOLEAN,
    yield_convention TEXT, yield_roll TEXT, yield_frequency INT, accrued_decimals INT
  ),
  column_descriptions (
    conventions = 'The name.',
    currency = 'The currency.',
    coupon_type = 'How coupons are set.',
    frequency = 'Coupons a year.',
    day_count = 'How days become years.',
    calendar = 'The calendar of business days.',
    settlement_days = 'Business days from a price to its settlement.',
    ex_dividend_days = 'Business days before a coupon after which a buyer does not get it.',
    business_day_convention = 'How coupon dates move off holidays.',
    end_of_month = 'Whether coupon dates are the last days of months.',
    yield_convention = 'When a yield takes simple interest.',
    yield_roll = 'The payments that are discounted to a business day.',
    yield_frequency = 'How often a yield compounds.',
    accrued_decimals = 'The decimals of accrued interest.'
  ),
  audits (is_key(columns := (conventions)))
);
