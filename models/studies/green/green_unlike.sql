-- One row for each green study, bond and stretch of days on which its yield to maturity cannot be
-- compared with a plain bond's: it has another label, or is not sure to repay in one sum at maturity.
MODEL (
  name studies.green_unlike,
  kind FULL,
  grain (study_id, bond_id, valid_from),
  audits (is_key(columns := (study_id, bond_id, valid_from)), holds(criterion := valid_from < valid_until))
);

WITH terms AS (
  SELECT study_id, par_call_days, bond_id, label, maturity_date, float_from_date, payment_in_kind_until,
    DATE '1800-01-01' AS always, DATE '9999-12-31' AS for_ever
  FROM raw.green_studies
  CROSS JOIN staging.bonds
), causes AS (
  SELECT study_id, bond_id, always AS first_day, for_ever AS end_day, 'is otherwise labelled' AS reason
  FROM terms
  WHERE label IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM raw.green_known_labels AS known WHERE known.study_id = terms.study_id AND known.label = terms.label
  )
  UNION ALL
  SELECT study_id, bond_id, always, valid_until, 'is callable'
  FROM terms JOIN staging.calls USING (bond_id)
  WHERE valid_from < maturity_date - par_call_days OR (valid_from < maturity_date AND price <> 100)
  UNION ALL
  -- The market knew of a call before its day, though we are not told when.
  SELECT study_id, bond_id, always, for_ever, 'is callable'
  FROM terms JOIN staging.events USING (bond_id)
  WHERE event_type = 'call' AND known_date = event_date AND event_date < maturity_date - par_call_days
  UNION ALL
  SELECT study_id, bond_id, known_date, event_date, 'has an early repayment announced'
  FROM terms JOIN staging.events USING (bond_id)
  WHERE event_type IN ('call', 'paydown')
  UNION ALL
  SELECT study_id, bond_id, always, event_date, 'has a sinking fund'
  FROM terms JOIN staging.events USING (bond_id)
  WHERE event_type = 'sinking' AND event_date < maturity_date
  UNION ALL
  SELECT study_id, bond_id, always, for_ever, 'switches to floating' FROM terms WHERE float_from_date IS NOT NULL
  UNION ALL
  SELECT study_id, bond_id, always, payment_in_kind_until, 'pays in kind' FROM terms WHERE payment_in_kind_until IS NOT NULL
), in_turn AS (
  -- Where two overlap, the second starts when the first ends.
  SELECT causes.*, GREATEST(first_day, COALESCE(MAX(end_day) OVER earlier, first_day)) AS start_day
  FROM causes
  WINDOW earlier AS (
    PARTITION BY study_id, bond_id ORDER BY first_day, end_day DESC, reason ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
  )
)
SELECT
  study_id::TEXT, -- The study.
  bond_id::TEXT, -- The bond.
  start_day::DATE AS valid_from, -- The stretch's first day.
  end_day::DATE AS valid_until, -- The day after its last.
  reason::TEXT -- What sets it apart, in words that follow "it".
FROM in_turn
WHERE start_day < end_day
