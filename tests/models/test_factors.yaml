# A factor case that can be checked with a calculator.

test_rank_weights_with_a_tie:
  # A and B tie for ranks 1 and 2, so they get 1.5 each and C gets 3, out of 6. D is all of the
  # short leg.
  model: studies.factor_cohorts
  inputs:
    studies.factor_signals:
      - {study_id: s, factor: M1, week_number: 1, bond_id: A, signal: 0.1}
      - {study_id: s, factor: M1, week_number: 1, bond_id: B, signal: 0.1}
      - {study_id: s, factor: M1, week_number: 1, bond_id: C, signal: 0.9}
      - {study_id: s, factor: M1, week_number: 1, bond_id: D, signal: -0.2}
      - {study_id: s, factor: M1, week_number: 1, bond_id: E, signal: 0.0}
  outputs:
    query:
      partial: true
      rows:
        - {bond_id: A, rank_weight: 0.25}
        - {bond_id: B, rank_weight: 0.25}
        - {bond_id: C, rank_weight: 0.5}
        - {bond_id: D, rank_weight: -1.0}

test_a_weeks_weights_earn_the_next_weeks_return_less_their_cost:
  # Long A, which gains 2%, and short B, which loses 1%: 3%. Buying them cost 0.1% and 0.3%.
  # Week 2 has no short leg, so week 3 has no return.
  model: studies.factor_returns
  inputs:
    studies.factor_holdings:
      - {study_id: s, factor: M1, holding_weeks: 1, side: long_short, week_number: 1, bond_id: A, long_weight: 1.0, short_weight: 0.0}
      - {study_id: s, factor: M1, holding_weeks: 1, side: long_short, week_number: 1, bond_id: B, long_weight: 0.0, short_weight: -1.0}
    studies.factor_portfolios:
      - {study_id: s, factor: M1, holding_weeks: 1, side: long_short, week_number: 1, cohorts: 1}
      - {study_id: s, factor: M1, holding_weeks: 1, side: long_short, week_number: 2, cohorts: 0, gap: the short leg is empty}
    studies.factor_weeks:
      - {study_id: s, week_number: 2, week_end: 2024-01-12, risk_free_return: 0.0}
      - {study_id: s, week_number: 3, week_end: 2024-01-19, risk_free_return: 0.0}
    studies.weekly_states:
      - {study_id: s, week_number: 1, bond_id: A, half_spread: 0.001, is_repaid: false}
      - {study_id: s, week_number: 1, bond_id: B, half_spread: 0.003, is_repaid: false}
    studies.bond_weekly:
      - {study_id: s, week_number: 2, bond_id: A, total_return: 0.02, excess_return: 0.02}
      - {study_id: s, week_number: 2, bond_id: B, total_return: -0.01, excess_return: -0.01}
  outputs:
    query:
      partial: true
      rows:
        - {week_end: 2024-01-12, status: ok, excess_return: 0.03, net_return: 0.026, turnover: 2.0}
        - {week_end: 2024-01-19, status: no_portfolio, excess_return: null, net_return: null, turnover: null}
