# Each test can be checked with a calculator.

test_a_cap_is_applied_again_when_sharing_out_pushes_a_group_over_it:
  # Values 50, 30, 10, 10 and a cap of 35%. Cutting A to 35% lifts B to 39%, so B is cut too.
  model: indices.selections
  vars: {start: 2024-01-31, end: 2024-01-31}
  inputs:
    staging.rulebooks: [{index_id: i, cap_by: issuer, cap: 0.35}]
    staging.bond_groups:
      - {bond_id: A1, attribute: issuer, group_name: A}
      - {bond_id: A2, attribute: issuer, group_name: A}
      - {bond_id: B1, attribute: issuer, group_name: B}
      - {bond_id: C1, attribute: issuer, group_name: C}
      - {bond_id: D1, attribute: issuer, group_name: D}
    bonds.cash_flows: [{bond_id: unused}]
    bonds.curve_points: [{currency: unused}]
    indices.eligible:
      - {index_id: i, review_date: 2024-01-31, bond_id: A1, amount: 40.0, dirty_price: 100.0, spot: 1.0, quote: 0}
      - {index_id: i, review_date: 2024-01-31, bond_id: A2, amount: 20.0, dirty_price: 50.0, spot: 1.0, quote: 0}
      - {index_id: i, review_date: 2024-01-31, bond_id: B1, amount: 3.0, dirty_price: 100.0, spot: 10.0, quote: 0}
      - {index_id: i, review_date: 2024-01-31, bond_id: C1, amount: 10.0, dirty_price: 100.0, spot: 1.0, quote: 0}
      - {index_id: i, review_date: 2024-01-31, bond_id: D1, amount: 10.0, dirty_price: 100.0, spot: 1.0, quote: 0}
  outputs:
    query:
      partial: true
      rows:
        - {bond_id: A1, weight: 0.28}
        - {bond_id: A2, weight: 0.07}
        - {bond_id: B1, weight: 0.35}
        - {bond_id: C1, weight: 0.15}
        - {bond_id: D1, weight: 0.15}

test_levels_chain_at_rebalances_only:
  # Returns are since the last rebalance: February ends 10% up, and March starts 10% down from there.
  model: indices.index_levels
  inputs:
    indices.selections: [{index_id: i}]
    indices.chained_excess_levels: [{index_id: i}]
    indices.indices: [{index_id: i, parent_id: i, base_level: 100.0}]
    indices.index_days:
      - {index_id: i, level_date: 2024-01-31, is_rebalance: true}
      - {index_id: i, level_date: 2024-02-28, is_rebalance: false}
      - {index_id: i, level_date: 2024-02-29, is_rebalance: true}
      - {index_id: i, level_date: 2024-03-01, is_rebalance: false}
    indices.daily_totals:
      - {index_id: i, level_date: 2024-01-31, local_return: 0.0}
      - {index_id: i, level_date: 2024-02-28, local_return: 0.25}
      - {index_id: i, level_date: 2024-02-29, local_return: 0.1}
      - {index_id: i, level_date: 2024-03-01, local_return: -0.1}
  outputs:
    query:
      partial: true
      rows:
        - {level_date: 2024-01-31, local_level: 100.0, local_return: null}
        - {level_date: 2024-02-28, local_level: 125.0, local_return: 0.25}
        - {level_date: 2024-02-29, local_level: 110.0, local_return: -0.12}
        - {level_date: 2024-03-01, local_level: 99.0, local_return: -0.1}
