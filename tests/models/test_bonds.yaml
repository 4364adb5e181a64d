# Each test can be checked with a calendar and a calculator.

test_month_end_dates_stay_on_month_ends_and_roll_back_inside_the_month:
  model: bonds.schedule_dates
  inputs:
    staging.bonds:
      - {bond_id: A, frequency: 2, issue_date: 2024-03-10, maturity_date: 2025-02-28,
         calendar: weekdays, business_day_convention: modified_following}
    staging.counting_numbers: [{n: 0}, {n: 1}, {n: 2}, {n: 3}]
    staging.calendar_days:
      - {calendar: weekdays, calendar_date: 2024-02-29, following_date: 2024-02-29, preceding_date: 2024-02-29}
      # A Saturday, whose next business day is in September.
      - {calendar: weekdays, calendar_date: 2024-08-31, following_date: 2024-09-02, preceding_date: 2024-08-30}
      - {calendar: weekdays, calendar_date: 2025-02-28, following_date: 2025-02-28, preceding_date: 2025-02-28}
  outputs:
    query:
      - {bond_id: A, scheduled_date: 2024-02-29, rolled_date: 2024-02-29}
      - {bond_id: A, scheduled_date: 2024-08-31, rolled_date: 2024-08-30}
      - {bond_id: A, scheduled_date: 2025-02-28, rolled_date: 2025-02-28}

test_a_long_first_coupon_is_cut_at_the_quasi_coupon_date:
  # 2023-10-20 to 2024-01-01 is 73 days of a 365-day quasi-period: 0.2 years. A whole year follows.
  model: bonds.accrual_pieces
  inputs:
    staging.bonds:
      - {bond_id: A, frequency: 1, day_count: ACT/ACT ICMA, issue_date: 2023-10-20,
         first_coupon_date: 2025-01-01, calendar: weekdays, ex_dividend_days: 0}
    bonds.schedule_dates:
      - {bond_id: A, scheduled_date: 2023-01-01, rolled_date: 2023-01-01}
      - {bond_id: A, scheduled_date: 2024-01-01, rolled_date: 2024-01-01}
      - {bond_id: A, scheduled_date: 2025-01-01, rolled_date: 2025-01-01}
      - {bond_id: A, scheduled_date: 2026-01-01, rolled_date: 2026-01-01}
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
  model: bonds.accruals
  vars: {start: 2024-03-01, end: 2024-03-31}
  inputs:
    bonds.quotes:
      query: |
        SELECT 0::BIGINT AS basis_key, day - 1 AS valuation_date, (HASH('A') >> 1)::BIGINT AS bond_key,
          day AS settlement_date
        FROM (VALUES (DATE '2024-03-22'), (DATE '2024-03-25')) AS days(day)
    staging.counting_numbers: [{n: 0}, {n: 1}, {n: 2}]
    bonds.accrual_pieces:
      - {bond_id: A, day_count: ACT/360, valid_from: 2024-01-01, valid_until: 2024-03-31, period_years: 0.25,
         period_start: 2024-01-01, period_end: 2024-03-31, entitlement_date: 2024-03-25}
    bonds.bond_coupons: [{bond_id: A, period_number: 1, coupon_date: 2024-03-31, rate_pct: 3.6, coupon: 0.9}]
    bonds.later_coupons: [{bond_id: A, period_number: 1}]
    bonds.annuity_residuals: [{bond_id: unused}]
  outputs:
    query:
      partial: true
      rows:
        - {settlement_date: 2024-03-22, accrued: 0.81, next_flow: 0.9, status_code: 0}
        - {settlement_date: 2024-03-25, accrued: -0.06, next_flow: 0.0, status_code: 0}

test_a_bond_at_par_yields_its_coupon:
  # 10 in a year and 110 in two are worth 9.0909 + 90.9091 at 10%. Their mean time is 21/11 years.
  # Convexity is (1 x 2 x 9.0909 + 2 x 3 x 90.9091) / 100 / 1.21.
  model: bonds.yields
  vars: {start: 2024-01-01, end: 2024-01-01}
  inputs:
    bonds.accruals:
      - {status_code: 0, clean_price: 100.0, accrued: 0.0, next_flow: 10.0, next_time: 1.0, later_count: 1,
         later_flow: 10.0, later_step: 1.0, later_years: 1.0, is_level: true, has_one_rate: true,
         following_surprise: 0.0, following_years: 1.0, coupon_years: 1.0}
    bonds.bond_coupons: [{bond_id: unused}]
  outputs:
    query:
      partial: true
      rows:
        - {yield_pct: 10.0, macaulay_duration: 1.909091, modified_duration: 1.735537, convexity: 4.658152}
