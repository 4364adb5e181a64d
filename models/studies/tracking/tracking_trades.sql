-- One row for each tracking study that has a portfolio, and each bond of its fund or its index.
MODEL (
  name studies.tracking_trades,
  kind FULL,
  grain (study_id, bond_id),
  tags [published],
  audits (
    is_key(columns := (study_id, bond_id)),
    holds(criterion := face_after >= 0 AND cost >= 0 AND (face_after = 0 OR index_weight > 0 OR side = 'unpriced'))
  )
);

WITH traded AS (
  SELECT bonds.*, face_after, face_after - face_before AS face_traded,
    CASE WHEN face_after > face_before THEN ask WHEN face_after < face_before THEN bid WHEN state = 'priced' THEN mid END AS price,
    CASE WHEN state = 'priced' THEN (mid * index_ratio + accrued) * spot / 100 END AS face_value
  FROM studies.tracking_bonds AS bonds
  JOIN studies.tracking_solutions AS solutions ON solutions.study_id = bonds.study_id AND solutions.bond_id = bonds.bond_id
  WHERE face_after IS NOT NULL
)
SELECT
  study_id::TEXT, -- The study.
  bond_id::TEXT, -- The bond.
  issuer::TEXT, -- Its issuer.
  currency::TEXT, -- The currency of its face and price.
  CASE
    WHEN state <> 'priced' THEN state WHEN face_traded > 0 THEN 'buy' WHEN face_traded < 0 THEN 'sell'
    WHEN face_after > 0 THEN 'keep' ELSE 'none'
  END::TEXT AS side, -- buy, sell, keep or none; repaid since the holdings' date; or unpriced, and so left as it is.
  face_before::DOUBLE, -- The fund's face, after any repayments since the holdings' date.
  face_after::DOUBLE, -- Its face after the trade.
  face_traded::DOUBLE, -- The difference: negative for a sale.
  price::DOUBLE, -- The clean price, per 100 of face: the ask for a purchase, the bid for a sale, and otherwise the mid.
  (price * index_ratio + accrued)::DOUBLE AS dirty_price, -- The same with any uplift, and interest accrued to the index's settlement.
  spot::DOUBLE, -- Units of the index's currency for one of the bond's.
  COALESCE(face_traded * (price * index_ratio + accrued) * spot / 100, 0)::DOUBLE AS cash_paid, -- What the trade takes from cash, in the index's currency: negative for a sale.
  COALESCE(ABS(face_traded * (price - mid)) * index_ratio * spot / 100, 0)::DOUBLE AS cost, -- What is lost by not trading at mid, in the index's currency.
  (face_before * face_value)::DOUBLE AS value_before, -- The holding's value at mid, with accrued interest, in the index's currency.
  (face_after * face_value)::DOUBLE AS value_after, -- The same after the trade.
  COALESCE(face_before * face_value / NULLIF(SUM(face_before * face_value) OVER study, 0), 0)::DOUBLE AS weight_before, -- Its share of the fund's bonds before the trades.
  COALESCE(face_after * face_value / NULLIF(SUM(face_after * face_value) OVER study, 0), 0)::DOUBLE AS weight, -- Its share of the fund's bonds after them. Cash has no share.
  index_weight::DOUBLE, -- Its weight in index_projected, or 0.
  amount::DOUBLE AS amount_outstanding, -- The most face that may be held.
  carbon_intensity::DOUBLE, -- Tonnes CO2e for a million US dollars; NULL if it is repaid or unpriced.
  CASE WHEN carbon_intensity IS NOT NULL THEN carbon_source END::TEXT AS carbon_source, -- issuer; or for one without data, the mean of its sector, or else of the index.
  modified_duration::DOUBLE, -- Its modified duration, at the index's price.
  spread_bp::DOUBLE, -- The spread in its duration times spread.
  price_date::DATE -- The day of its price.
FROM traded
WINDOW study AS (PARTITION BY study_id)
