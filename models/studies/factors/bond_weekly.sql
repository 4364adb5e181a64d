-- One row for each factor study, week and bond, from its entry to the index until it is repaid, with
-- its return at mid. A bond that leaves the index or defaults keeps its rows.
MODEL (
  name studies.bond_weekly,
  kind FULL,
  grain (study_id, week_end, bond_id),
  tags [published],
  audits (is_key(columns := (study_id, week_end, bond_id)), not_null(columns := (total_return)))
);

WITH held AS (
  SELECT weeks.study_id AS holder, weeks.valuation_date AS level_date, weeks.settlement_date, bought.bond_id,
    earlier.settlement_date AS bought_date, earlier.valuation_date AS start_date, bought.dirty_price AS start_dirty,
    bought.is_carried AS starts_carried, bought.is_repeated, weeks.week_number, weeks.week_end, weeks.risk_free_return
  FROM studies.weekly_states AS bought
  JOIN studies.factor_weeks AS earlier ON earlier.study_id = bought.study_id AND earlier.week_number = bought.week_number
  JOIN studies.factor_weeks AS weeks ON weeks.study_id = bought.study_id AND weeks.week_number = bought.week_number + 1
  WHERE NOT bought.is_repaid AND bought.dirty_price IS DISTINCT FROM 0
), forwards AS (
  SELECT study_id, currency, level_date, spot,
    @forward_premium(7, 7 / @days_between(level_date, @months_after(level_date, 1))) AS premium
  FROM raw.factor_studies AS studies
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = studies.parent_id
  JOIN indices.exchange_rates AS fx ON fx.base_currency = rulebooks.base_currency
  WHERE series = 'hedged'
), premiums AS (
  SELECT study_id, currency, premium, level_date AS valid_from, @valid_until(level_date, study_id, currency) AS valid_until
  FROM forwards
  WHERE premium IS NOT NULL
), grown AS (
  SELECT held.*, today.is_stale, today.is_carried AS ends_carried, today.default_valuation,
    @worth_with(receipts, today) / start_dirty AS growth,
    COALESCE(closed.spot / struck.spot, 1) AS spot_growth,
    IF(struck.spot IS NULL, 0, premiums.premium * @days_between(start_date, held.level_date) / 7) AS hedge_gain
  FROM held
  JOIN studies.weekly_states AS today
    ON today.study_id = held.holder AND today.week_number = held.week_number AND today.bond_id = held.bond_id
  LEFT JOIN @receipts_of(held) AS receipts
    ON receipts.holder = held.holder AND receipts.level_date = held.level_date AND receipts.bond_id = held.bond_id
  JOIN staging.bonds AS bonds ON bonds.bond_id = held.bond_id
  LEFT JOIN forwards AS struck
    ON struck.study_id = held.holder AND struck.currency = bonds.currency AND struck.level_date = held.start_date
  LEFT JOIN forwards AS closed
    ON closed.study_id = held.holder AND closed.currency = bonds.currency AND closed.level_date = held.level_date
  LEFT JOIN premiums
    ON premiums.study_id = held.holder AND premiums.currency = bonds.currency AND @as_of(held.start_date, premiums)
)
SELECT
  holder::TEXT AS study_id, -- The study.
  week_end::DATE, -- The week's Friday.
  bond_id::TEXT, -- The bond.
  week_number::INT, -- The week, counted from the index's first.
  ((growth - 1) * spot_growth + hedge_gain)::DOUBLE AS total_return, -- Local, or hedged if the study says so.
  ((growth - 1) * spot_growth + hedge_gain - risk_free_return)::DOUBLE AS excess_return, -- The same less the risk-free return; NULL until that rate starts.
  is_stale::BOOLEAN, -- Whether it ends on a price older than the rulebook allows.
  (starts_carried OR ends_carried)::BOOLEAN AS is_carried, -- Whether it starts or ends on a price carried from an earlier day.
  is_repeated::BOOLEAN, -- Whether it starts on a price that counts as that day's, but equals the bond's last.
  NULLIF(default_valuation, 'none')::TEXT AS default_valuation -- After a default, what it ends on: later_price, recovery or earlier_price.
FROM grown
