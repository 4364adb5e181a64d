# Each test can be checked with a calendar and a calculator.

test_month_end_dates_stay_on_month_ends_and_roll_back_inside_the_month:
  model: bonds.schedule_dates
  inputs:
    bonds.legs:
      - {bond_id: A, leg: 1, frequency: 2, leg_start: 2024-09-10, leg_end: 2025-02-28, anchor_date: 2025-02-28,
         is_month_end: true, calendar: weekdays, business_day_convention: modified_following}
    raw.coupon_dates:
      columns: {bond_id: TEXT, coupon_date: DATE}
      rows: []
    staging.counting_numbers: [{n: 0}, {n: 1}, {n: 2}, {n: 3}]
    staging.calendar_days:
      - {calendar: weekdays, calendar_date: 2024-02-29, following_date: 2024-02-29, preceding_date: 2024-02-29}
      # A Saturday, whose next business day is in September.
      - {calendar: weekdays, calendar_date: 2024-08-31, following_date: 2024-09-02, preceding_date: 2024-08-30}
      - {calendar: weekdays, calendar_date: 2025-02-28, following_date: 2025-02-28, preceding_date: 2025-02-28}
  outputs:
    query:
      - {bond_id: A, leg: 1, scheduled_date: 2024-02-29, rolled_date: 2024-02-29}
      - {bond_id: A, leg: 1, scheduled_date: 2024-08-31, rolled_date: 2024-08-30}
      - {bond_id: A, leg: 1, scheduled_date: 2025-02-28, rolled_date: 2025-02-28}

test_a_long_first_coupon_is_cut_at_the_quasi_coupon_date:
  # 2023-10-20 to 2024-01-01 is 73 days of a 365-day quasi-period: 0.2 years. A whole year follows.
  model: bonds.accrual_pieces
  inputs:
    bonds.legs:
      - {bond_id: A, leg: 1, frequency: 1, day_count: ACT/ACT ICMA, leg_start: 2023-10-20, leg_end: 2026-01-01,
         first_paying_date: 2025-01-01, calendar: weekdays, ex_dividend_days: 0}
    bonds.schedule_dates:
      - {bond_id: A, leg: 1, scheduled_date: 2023-01-01, rolled_date: 2023-01-01}
      - {bond_id: A, leg: 1, scheduled_date: 2024-01-01, rolled_date: 2024-01-01}
      - {bond_id: A, leg: 1, scheduled_date: 2025-01-01, rolled_date: 2025-01-01}
      - {bond_id: A, leg: 1, scheduled_date: 2026-01-01, rolled_date: 2026-01-01}
    staging.calendar_days:
      - {calendar: weekdays, calendar_date: 2024-12-31, is_business_day: true, business_day_number: 1}
  outputs:
    query:
      partial: true
      rows:
        - {valid_from: 2023-10-20, period_end: 2025-01-01, period_years: 1.2, icma_years_before: 0.0, is_regular: false}
        - {valid_from: 2024-01-01, period_end: 2025-01-01, period_years: 1.2, icma_years_before: 0.2, is_regular: false}
        - {valid_from: 2025-01-01, period_end: 2026-01-01, period_years: 1.0, icma_years_before: 0.0, is_regular: true}

test_accrued_interest_turns_negative_ex_dividend:
  # 3.6% on ACT/360 accrues 0.01 a day. The period has 90 days and goes ex-dividend on 25 March.
  model: indices.quotes
  inputs:
    indices.latest_prices:
      - {bond_id: A, valuation_date: 2024-03-21, mid: 100.0}
      - {bond_id: A, valuation_date: 2024-03-24, mid: 100.0}
    bonds.valuation_days:
      - {valuation_date: 2024-03-21, settlement_date: 2024-03-22}
      - {valuation_date: 2024-03-24, settlement_date: 2024-03-25}
    bonds.market_days: [{market_key: 1, market_date: 2024-03-21}, {market_key: 1, market_date: 2024-03-24}]
    bonds.daily_terms: []
    bonds.stretches:
      - {bond_id: A, market_key: 1, day_count: ACT/360, valid_from: 2024-01-01, valid_until: 2024-03-31, rate_pct: 3.6,
         period_years: 0.25, period_start: 2024-01-01, period_end: 2024-03-31, entitlement_date: 2024-03-25}
  outputs:
    query:
      partial: true
      rows:
        - {valuation_date: 2024-03-21, dirty_price: 100.81, status: ok}
        - {valuation_date: 2024-03-24, dirty_price: 99.94, status: ok}
