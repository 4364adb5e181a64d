"""What must hold for any mixture of terms. Each bond has twins: dearer, cheaper and linked."""

import random

import numpy as np
import pandas as pd
import pytest

from support.quantlib_bonds import DAY_COUNTS, to_ql
from support.random_terms import (
    ADDITIVE,
    FIRST_DAY,
    LAST_DAY,
    joined,
    market_tables,
    random_bond,
)
from support.workspaces import RULEBOOK, built, query, write

BUMP = 1e-3


@pytest.fixture(scope="module")
def bonds():
    rng = random.Random(14)
    return {f"B{number}": random_bond(rng) for number in range(300)}


@pytest.fixture(scope="module")
def root(bonds, tmp_path_factory):
    rng, everything, prices = random.Random(15), {}, []
    for name, rows in bonds.items():
        (terms,) = rows["bonds"]
        twins = {name: rows, f"{name} dear": rows, f"{name} cheap": rows}
        if not {"reference_rate", "inflation_index"} & terms.keys():
            twins[f"{name} flat"] = rows | {"bonds": [terms | {"inflation_index": "FLAT"}]}
        everything |= twins
        for day in (*pd.date_range(FIRST_DAY, LAST_DAY, freq="BME"), LAST_DAY):
            price = rng.uniform(94, 102)
            for twin in twins:
                bump = BUMP * (twin.endswith("dear") - twin.endswith("cheap"))
                prices.append({"price_date": day, "bond_id": twin, "price": price + bump})
    tables = joined(everything) | market_tables(rng) | {"prices": prices}
    rulebook = f"{RULEBOOK}[eligibility]\nperpetuals = true"
    return built(write(tmp_path_factory.mktemp("terms"), {"i": rulebook}, **tables))


def by_bond(root, sql):
    return dict(list(query(root, sql).groupby("bond_id")))


def test_the_principal_flows_sum_to_what_is_owed(bonds, root):
    flows, coupons = (by_bond(root, f"FROM {name}") for name in ("bond_cash_flows", "bond_coupons"))
    checked = 0
    for name, rows in bonds.items():
        (terms,) = rows["bonds"]
        if not terms["maturity_date"] or "inflation_index" in terms:
            continue
        # Each is a day, a turn, the part of the face that goes, and its price.
        changes, left = [], 1.0
        for row in rows["sinking_fund"]:
            changes.append((row["payment_date"], 2, row["fraction"] / left, row["price"]))
            left -= row["fraction"]
        changes += [(e["event_date"], 3, e["fraction"] or 1, e["price"]) for e in rows["events"]]
        for day, coupon in coupons[name][["coupon_date", "coupon"]].itertuples(index=False):
            if day <= terms.get("payment_in_kind_until", terms["issue_date"]):
                changes.append((day, 1, -coupon / 100, 0))
        face, owed = 1.0, 0.0
        for _, _, part, price in sorted(changes):
            face, owed = face * (1 - part), owed + face * part * price
        owed += face * terms.get("redemption_price", 100)
        assert flows[name]["principal"].sum(skipna=False) == pytest.approx(owed, rel=1e-12), name
        checked += 1
    assert checked > 150


def years(terms, first, last):
    switch = min(max(terms.get("float_from_date", last), first), last)
    legs = ((terms["day_count"], first, switch), (terms.get("float_day_count"), switch, last))
    return sum(DAY_COUNTS[n](None).yearFraction(to_ql(a), to_ql(b)) for n, a, b in legs if a < b)


def test_the_published_flows_at_the_yield_are_worth_the_price(bonds, root):
    flows = by_bond(root, f"FROM bond_cash_flows WHERE payment_date > '{LAST_DAY}'")
    quotes = by_bond(root, f"FROM bond_analytics WHERE price_date = '{LAST_DAY}'")
    coupons = by_bond(root, f"FROM bond_coupons WHERE coupon_date <= '{LAST_DAY}'")
    checked = 0
    for name, rows in bonds.items():
        (terms,) = rows["bonds"]
        is_plain = (terms["yield_convention"], terms["yield_roll"]) == ("compound", "none")
        # A yield gives a repayment within an overnight period that whole period's rate.
        is_near = terms.get("rate_method", "term") != "term" and rows["sinking_fund"]
        if not (is_plain and terms["maturity_date"] and terms["day_count"] in ADDITIVE):
            continue
        if is_near or "inflation_index" in terms:
            continue
        quote, often = quotes[name].iloc[0], terms["yield_frequency"] or terms["frequency"]
        times = np.array([years(terms, LAST_DAY, day) for day in flows[name]["payment_date"]])
        amounts = flows[name]["interest"] + flows[name]["principal"]
        worth = (amounts / (1 + quote["yield_pct"] / 100 / often) ** (often * times)).sum()
        face = 1 - sum(r["fraction"] for r in rows["sinking_fund"] if r["payment_date"] <= LAST_DAY)
        if "payment_in_kind_until" in terms and name in coupons:
            in_kind = coupons[name][coupons[name]["coupon_date"] <= terms["payment_in_kind_until"]]
            face *= (1 + in_kind["coupon"] / 100).prod()
        assert worth / face == pytest.approx(quote["dirty_price"], rel=1e-11), name
        checked += 1
    assert checked > 40


def test_durations_and_convexity_are_finite_differences(bonds, root):
    rows = query(
        root,
        """SELECT mid.*, dear.yield_pct - mid.yield_pct AS down,
               cheap.yield_pct - mid.yield_pct AS up,
               cheap.yield_to_worst_pct - dear.yield_to_worst_pct AS worst_gap,
               cheap.worst_date IS NOT DISTINCT FROM dear.worst_date AS has_one_worst,
               dear.dirty_price - mid.dirty_price AS bump
           FROM bond_analytics AS mid
           JOIN bond_analytics AS dear
               ON dear.bond_id = mid.bond_id || ' dear' AND dear.price_date = mid.price_date
           JOIN bond_analytics AS cheap
               ON cheap.bond_id = mid.bond_id || ' cheap' AND cheap.price_date = mid.price_date""",
    )
    assert len(rows) == 6 * len(bonds) and set(rows["status"]) == {"ok", "perpetual"}
    move, up, down = rows["bump"] / rows["dirty_price"], rows["up"] / 100, rows["down"] / 100
    np.testing.assert_allclose(2 * move / (up - down), rows["modified_duration"], rtol=1e-6)
    bend = 2 * (-move / up - move / down) / (up - down)
    np.testing.assert_allclose(bend, rows["convexity"], rtol=1e-2)
    worst = rows[rows["has_one_worst"]]
    assert (worst["yield_to_worst_pct"] < worst["yield_pct"]).sum() > 50
    slope = 200 * move[worst.index] / worst["worst_gap"]
    np.testing.assert_allclose(slope, worst["modified_duration_to_worst"], rtol=1e-5)


def test_the_parts_of_a_return_sum_to_what_the_holding_is_worth(root):
    rows = query(
        root,
        """SELECT earned.*, bought.dirty_price AS paid FROM index_bond_returns AS earned
           JOIN index_constituents AS bought USING (index_id, rebalance_date, bond_id)""",
    )
    dirty = rows["clean_price"] * rows["index_ratio"].fillna(1) + rows["accrued"]
    total = (rows["interest"] + rows["principal"] + rows["face"] * dirty) / rows["paid"] - 1
    parts = rows[["price_return", "coupon_return", "paydown_return"]].sum(axis=1, skipna=False)
    np.testing.assert_allclose(parts, total, atol=1e-13, equal_nan=False)
    grown = rows[(rows["in_kind"] > 0) & (rows["principal"] == 0)]
    assert len(grown) > 20 and grown["paydown_return"].abs().max() < 1e-14


@pytest.mark.parametrize(
    ("table", "day"), [("bond_analytics", "price_date"), ("index_bond_returns", "level_date")]
)
def test_a_linker_on_a_flat_index_is_its_nominal_twin(root, table, day):
    rows = query(root, f"FROM {table}").set_index(["bond_id", day]).sort_index()
    linked = rows[rows.index.get_level_values(0).str.endswith(" flat")]
    assert len(linked) > 400 and (linked.pop("index_ratio") == 1).all()
    linked = linked.rename(index=lambda name: name.removesuffix(" flat"), level=0)
    pd.testing.assert_frame_equal(linked, rows.loc[linked.index, linked.columns], rtol=1e-13)
