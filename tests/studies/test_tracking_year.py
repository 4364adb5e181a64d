"""The demo's last year, followed from each month end's published figures.

benchmarks/tracking_year.py does it with a build for each month, which is too slow for a test.
"""

import runpy

import numpy as np
import pandas as pd

from bondloom.quant.flow_records import KEY_RATES, KEY_TENORS
from bondloom.studies.tracking.settings import TrackingStudy
from bondloom.studies.tracking.solutions import solve
from support.workspaces import CHECKOUT, query

# Every bond costs 100, so that faces are weights.
BONDS = """
    SELECT bond_id, issuer, sector, currency, currency AS market, weight AS index_weight,
        market_value AS amount, figures.modified_duration, rate_duration, z_spread_bp AS spread_bp,
        'priced' AS state, 0.0 AS face_before, 100.0 AS bid, 100.0 AS mid, 100.0 AS ask,
        0.0 AS accrued, 1.0 AS index_ratio, 1.0 AS spot, rating_score, 0.0 AS carbon_intensity
    FROM index_constituents JOIN bonds USING (bond_id)
    JOIN (SELECT bond_id, price_date, modified_duration, rate_duration, z_spread_bp
          FROM bond_analytics) AS figures USING (bond_id, price_date)
    WHERE index_id = 'broad_hy' AND rebalance_date = ?"""


def test_forty_bonds_track_better_than_the_largest_and_than_random_ones(demo_workspace):
    year = runpy.run_path(str(CHECKOUT / "benchmarks" / "tracking_year.py"))
    keys = {"index": "broad_hy", "value": 500e6, "max_bonds": 40, "lot_size": 100e3}
    study = TrackingStudy(kind="tracking", max_nodes=0, gap_pct=50, **keys)
    months, chosen = query(demo_workspace, year["MONTHS"]), []
    for day, month in months.groupby("day"):
        bonds = query(demo_workspace, BONDS, day)
        for name, peak in zip(KEY_RATES, np.eye(6), strict=True):
            bonds[name] = bonds["rate_duration"] * np.interp(
                bonds["rate_duration"], KEY_TENORS, peak
            )
        groups = bonds.melt("bond_id", ["sector", "currency"], "attribute", "group_name")
        faces = pd.DataFrame(solve(study, month, bonds, groups)).set_index("bond_id")["face_after"]
        chosen.append(month["bond_id"].map(faces))
    ours, largest, random = year["compare"](months, chosen, draws=9)
    assert [(faces > 0).sum() for faces in chosen] == [40] * 12
    assert ours < min(largest, np.median(random))
