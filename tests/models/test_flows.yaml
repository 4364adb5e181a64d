# The flows of a sinker, a linker and an overnight floater. Each can be checked with a calculator.

test_a_sinking_funds_fractions_become_parts_of_the_face_that_is_left:
  # A fifth of 100 leaves 80, of which the next fifth is a quarter. The last 60 is all that is left.
  model: staging.events
  inputs:
    raw.events:
      columns: {bond_id: TEXT, event_date: DATE, event_type: TEXT, price: DOUBLE, fraction: DOUBLE, announced_date: DATE}
      rows: []
    raw.sinking_fund:
      - {bond_id: A, payment_date: 2025-06-15, fraction: 0.2, price: 100.0}
      - {bond_id: A, payment_date: 2026-06-15, fraction: 0.2, price: 102.0}
      - {bond_id: A, payment_date: 2027-06-15, fraction: 0.6, price: 100.0}
  outputs:
    query:
      partial: true
      rows:
        - {event_date: 2025-06-15, event_type: sinking, fraction: 0.2}
        - {event_date: 2026-06-15, event_type: sinking, fraction: 0.25}
        - {event_date: 2027-06-15, event_type: sinking, fraction: 1.0}

test_a_sinker_pays_its_coupon_on_the_face_that_is_left:
  # 5% on 100, then on 80, then on 60. The second 20 is repaid at 102.
  model: bonds.bond_cash_flows
  inputs:
    staging.days: [{calendar_date: 2024-06-14}]
    staging.bonds: [{bond_id: A, coupon_type: fixed, maturity_date: 2027-06-15}]
    bonds.lifetimes: [{bond_id: A, listed_from: 2024-06-15}]
    bonds.repayments: []
    bonds.cash_flows:
      - {bond_id: A, bond_key: 1, due_date: 2025-06-15, turn: 1, flow_type: coupon, rate_pct: 5.0, interest_years: 1.0, fraction: 0.0, price: 0.0}
      - {bond_id: A, bond_key: 1, due_date: 2025-06-15, turn: 2, flow_type: sinking, rate_pct: 5.0, interest_years: 0.0, fraction: 0.2, price: 100.0}
      - {bond_id: A, bond_key: 1, due_date: 2026-06-15, turn: 1, flow_type: coupon, rate_pct: 5.0, interest_years: 1.0, fraction: 0.0, price: 0.0}
      - {bond_id: A, bond_key: 1, due_date: 2026-06-15, turn: 2, flow_type: sinking, rate_pct: 5.0, interest_years: 0.0, fraction: 0.25, price: 102.0}
      - {bond_id: A, bond_key: 1, due_date: 2027-06-15, turn: 1, flow_type: coupon, rate_pct: 5.0, interest_years: 1.0, fraction: 0.0, price: 0.0}
      - {bond_id: A, bond_key: 1, due_date: 2027-06-15, turn: 7, flow_type: maturity, rate_pct: 0.0, interest_years: 0.0, fraction: 1.0, price: 100.0}
  outputs:
    query:
      partial: true
      rows:
        - {payment_date: 2025-06-15, interest: 5.0, principal: 20.0}
        - {payment_date: 2026-06-15, interest: 4.0, principal: 20.4}
        - {payment_date: 2027-06-15, interest: 3.0, principal: 60.0}

test_a_reference_lies_between_the_index_of_three_and_of_two_months_before:
  # 11 April is 10 of 30 days from January's 120 to February's 121. 2 May would need March.
  model: bonds.index_references
  inputs:
    raw.inflation:
      - {index_name: CPI, month: 2024-01-15, value: 120.0}
      - {index_name: CPI, month: 2024-02-15, value: 121.0}
    staging.bonds: [{bond_id: A, inflation_index: CPI, inflation_lag_months: 3}]
    bonds.lifetimes: [{bond_id: A, listed_from: 2024-04-01}]
    staging.calendar_days:
      - {calendar: weekdays, calendar_date: 2024-04-11}
      - {calendar: weekdays, calendar_date: 2024-05-01}
      - {calendar: weekdays, calendar_date: 2024-05-02}
  outputs:
    query:
      partial: true
      rows:
        - {calendar_date: 2024-04-11, reference: 120.33333}
        - {calendar_date: 2024-05-01, reference: 121.0}
        - {calendar_date: 2024-05-02, reference: 121.0, missing_month: 2024-03-01}

test_a_linkers_flows_get_the_ratio_of_their_day_and_only_maturity_the_floor:
  # On a base of 125, 130 is a ratio of 1.04, and 120 one of 0.96.
  model: bonds.linked_flow_terms
  inputs:
    bonds.linked_bonds: [{bond_key: 1, inflation_index: CPI, inflation_lag_months: 3, base_value: 125.0, deflation_floor: true, final_date: 2024-04-11}]
    bonds.index_references:
      - {inflation_index: CPI, inflation_lag_months: 3, calendar_date: 2023-04-11, reference: 130.0}
      - {inflation_index: CPI, inflation_lag_months: 3, calendar_date: 2024-04-11, reference: 120.0}
    bonds.scheduled_flows:
      - {bond_key: 1, due_date: 2023-04-11, turn: 1, flow_type: coupon}
      - {bond_key: 1, due_date: 2024-04-11, turn: 1, flow_type: coupon}
      - {bond_key: 1, due_date: 2024-04-11, turn: 7, flow_type: maturity}
  outputs:
    query:
      partial: true
      rows:
        - {due_date: 2023-04-11, turn: 1, index_ratio: 1.04}
        - {due_date: 2024-04-11, turn: 1, index_ratio: 0.96}
        - {due_date: 2024-04-11, turn: 7, index_ratio: 1.0}

test_a_fridays_fixing_has_the_weight_of_three_days:
  # With a lookback of a day, Friday gets Thursday's 36%, or 0.1% a day, and Monday gets Friday's 72%.
  model: bonds.overnight_sums
  inputs:
    staging.days: [{calendar_date: 2024-03-05}]
    bonds.overnight_periods:
      - {series_key: 1, reference_rate: R, calendar: C, lag_days: 1, shift_days: 0, days_in_year: 360,
         is_compounded: false, period_start: 2024-03-01, coupon_date: 2024-03-05}
    staging.calendar_days:
      - {calendar: C, calendar_date: 2024-02-29, business_day_number: 1, is_business_day: true}
      - {calendar: C, calendar_date: 2024-03-01, business_day_number: 2, is_business_day: true}
      - {calendar: C, calendar_date: 2024-03-04, business_day_number: 3, is_business_day: true}
      - {calendar: C, calendar_date: 2024-03-05, business_day_number: 4, is_business_day: true}
    staging.daily_rates:
      - {rate_name: R, calendar_date: 2024-02-29, rate_pct: 36.0}
      - {rate_name: R, calendar_date: 2024-03-01, rate_pct: 72.0}
  outputs:
    query:
      partial: true
      rows:
        - {business_date: 2024-02-29, growth: 0.0, squares: 0}
        - {business_date: 2024-03-01, growth: 0.0, squares: 1}
        - {business_date: 2024-03-04, growth: 0.003, squares: 10}
        - {business_date: 2024-03-05, growth: 0.005, squares: 11}

test_an_overnight_coupon_compounds_the_known_days_and_takes_the_latest_fixing_for_the_rest:
  # Friday to Tuesday. Friday's three days at 36% are known: ln(1.003). Monday takes the latest, 72%.
  # 1.003 x 1.002 = 1.005006, and 0.5006% in 4 days is 45.054% a year.
  model: bonds.overnight_flow_terms
  inputs:
    staging.days: [{calendar_date: 2024-03-01}]
    bonds.scheduled_flows: [{bond_key: 1, due_date: 2024-03-05, turn: 1, flow_type: coupon, period_end: 2024-03-05}]
    bonds.overnight_periods:
      - {bond_key: 1, series_key: 1, days_in_year: 360, is_compounded: true, rate_decimals: 4,
         period_start: 2024-03-01, coupon_date: 2024-03-05, fixing_date: 2024-03-04}
    bonds.overnight_days:
      - {series_key: 1, calendar_date: 2024-03-01, observed_date: 2024-03-01, business_date: 2024-03-01, rate_pct: 36.0,
         next_date: 2024-03-01, next_growth: 0.0, next_squares: 0, next_cubes: 0, latest_pct: 72.0,
         unfixed_date: 2024-03-04, unfixed_growth: 0.002995508979798, unfixed_squares: 9, unfixed_cubes: 27}
      - {series_key: 1, calendar_date: 2024-03-05, observed_date: 2024-03-05, business_date: 2024-03-05, squares: 10, cubes: 28}
  outputs:
    query:
      partial: true
      rows:
        - {due_date: 2024-03-05, overnight_pct: 45.054}
