# A green bond's matches, picked by eye.

test_a_match_is_alike_in_every_way_and_the_nearest_coupons_come_first:
  # Each of the last eight has the green bond's coupon, and differs from it in the way that it is named for.
  model: studies.green_pairs
  inputs:
    raw.green_studies: [{study_id: s, max_matches: 2}]
    studies.green_cross_section:
      - &alike {bond_id: NEAR, study_id: s, is_green: false, issuer: X, currency: EUR, rating_score: 5, is_long: false, seniority: senior, coupon_type: fixed, coupon_pct: 2.0, yield_pct: 3.0, years_to_maturity: 5.0, volatility_pct: 4.0, sharpe_ratio: 0.75, is_trimmed: false, unlike_reason: null}
      - {<<: *alike, bond_id: G, is_green: true, yield_pct: 2.75}
      - {<<: *alike, bond_id: SECOND, coupon_pct: 2.5, yield_pct: 3.5}
      - {<<: *alike, bond_id: THIRD, coupon_pct: 3.0}
      - {<<: *alike, bond_id: STUDY_ID, study_id: t}
      - {<<: *alike, bond_id: ISSUER, issuer: Z}
      - {<<: *alike, bond_id: CURRENCY, currency: USD}
      - {<<: *alike, bond_id: RATING_SCORE, rating_score: 6}
      - {<<: *alike, bond_id: IS_LONG, is_long: true}
      - {<<: *alike, bond_id: SENIORITY, seniority: junior}
      - {<<: *alike, bond_id: COUPON_TYPE, coupon_type: floating}
      - {<<: *alike, bond_id: UNLIKE_REASON, unlike_reason: is callable}
  outputs:
    query:
      partial: true
      rows:
        - {green_bond_id: G, conventional_bond_id: NEAR, match_rank: 1, coupon_gap_pct: 0.0, yield_gap_pct: -0.25}
        - {green_bond_id: G, conventional_bond_id: SECOND, match_rank: 2, coupon_gap_pct: -0.5, yield_gap_pct: -0.75}

test_a_repeat_is_old_once_small_moves_add_up_and_until_it_changes:
  # The mean move is 0.015% on the 2nd and the 3rd, and nothing on the 4th and the 6th.
  model: studies.green_carried_prices
  inputs:
    staging.prices:
      - {price_date: 2024-01-01, bond_id: A, mid: 100.0}
      - {price_date: 2024-01-02, bond_id: A, mid: 100.0}
      - {price_date: 2024-01-03, bond_id: A, mid: 100.0}
      - {price_date: 2024-01-04, bond_id: A, mid: 100.0}
      - {price_date: 2024-01-05, bond_id: A, mid: 101.0}
      - {price_date: 2024-01-06, bond_id: A, mid: 101.0}
      - {price_date: 2024-01-01, bond_id: B, mid: 100.0}
      - {price_date: 2024-01-02, bond_id: B, mid: 100.03}
      - {price_date: 2024-01-03, bond_id: B, mid: 100.06}
      - {price_date: 2024-01-04, bond_id: B, mid: 100.06}
  outputs:
    query:
      - {price_date: 2024-01-03, bond_id: A}
      - {price_date: 2024-01-04, bond_id: A}
