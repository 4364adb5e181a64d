"""Seeded random bonds over every convention, priced by QuantLib at a known yield."""

import random
from itertools import product

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from support.quantlib_bonds import DAY_COUNTS, Reference, schedule_back
from support.workspaces import bond, built, query, write

FREQUENCIES = (1, 2, 4, 12)
STUBS = ("none", "short", "long", "very long")
PERIODS = ("first", "ordinary", "last")
FIGURES = ["accrued", "yield_pct", "macaulay_duration", "modified_duration", "convexity"]
BUMP_PCT = 0.01


def random_terms(rng, name, day_count, frequency, stub, **terms):
    maturity = ql.Date(1, 1, 2035) + rng.randrange(3000)
    if rng.random() < 0.4:
        maturity = ql.Date.endOfMonth(maturity) - rng.choice([0, 0, 1, 2])
    grid = schedule_back(maturity, frequency, rng.randint(6, 30 * frequency))
    into_period = 0 if stub == "none" else rng.randrange(1, grid[1] - grid[0] - 4)
    first_coupon = {"long": grid[2], "very long": grid[3]}.get(stub)
    return (
        bond(
            name,
            day_count=day_count,
            frequency=frequency,
            coupon_pct=rng.randrange(1, 100) / 8,
            issue_date=(grid[0] + into_period).ISO(),
            maturity_date=maturity.ISO(),
            first_coupon_date=first_coupon.ISO() if first_coupon else None,
            settlement_days=rng.randrange(4),
            calendar="weekdays",
            ex_dividend_days=0,
            business_day_convention="none",
            yield_convention="compound",
        )
        | terms
    )


def random_bonds(rng):
    grid = product(DAY_COUNTS, FREQUENCIES, STUBS, (0, 7), ("compound", "street"))
    for n, (*shape, ex_days, convention) in enumerate(grid):
        yield random_terms(
            rng, f"grid{n}", *shape, ex_dividend_days=ex_days, yield_convention=convention
        )
    for n, shape in enumerate(product(DAY_COUNTS, FREQUENCIES, STUBS)):
        roll = rng.choice(["following", "modified_following"])
        yield random_terms(
            rng, f"rolled{n}", *shape, business_day_convention=roll, calendar="TARGET"
        )
        yield random_terms(rng, f"zero{n}", *shape, coupon_type="zero", coupon_pct=None)
        yield random_terms(rng, f"extreme{n}", *shape)
        yield random_terms(rng, f"flat{n}", *shape)
        yield random_terms(rng, f"step{n}", *shape)


def price_dates(rng, reference):
    """In each kind of period: a random day, its first day, and the days around ex-dividend."""
    coupons = reference.paying
    for period, coupon in zip(
        PERIODS, (coupons[0], rng.choice(coupons[1:-1]), coupons[-1]), strict=True
    ):
        start, end = coupon.accrualStartDate(), coupon.accrualEndDate()
        last_cum = reference.calendar.advance(end, -7, ql.Days)
        for target in (start + rng.randrange(end - start), start, last_cum, last_cum + 1, end - 3):
            yield (
                period,
                reference.calendar.advance(target, -reference.terms["settlement_days"], ql.Days),
            )


def random_yield(rng, name):
    if name.startswith("extreme"):
        return rng.choice([-8, -3, 40, 150, 400])
    if name.startswith("flat"):
        return rng.choice([0, 1, -1]) * 10 ** rng.uniform(-9, 0)
    return rng.uniform(-1, 60 if name.startswith("step") else 12)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    rng = random.Random(1)
    bonds, steps, rows = [], [], {}
    for terms in random_bonds(rng):
        name, reference = terms["bond_id"], Reference(terms)
        if name.startswith("step"):
            step_date = rng.choice(reference.paying[1:]).accrualStartDate() - rng.randrange(2)
            low, high = rng.sample([0, terms["coupon_pct"], 15], 2)
            terms["coupon_pct"] = low
            steps.append({"bond_id": name, "from_date": step_date.ISO(), "coupon_pct": high})
            reference = Reference(terms, lambda d, s=step_date, a=low, b=high: b if d >= s else a)
        bonds += [terms, terms | {"bond_id": f"{name}+"}, terms | {"bond_id": f"{name}-"}]
        if name.startswith("step"):
            steps += [steps[-1] | {"bond_id": f"{name}{sign}"} for sign in "+-"]
        for period, day in price_dates(rng, reference):
            settlement, rate = reference.settlement(day.to_date()), random_yield(rng, name)
            if not reference.paying[0].accrualStartDate() <= settlement < reference.maturity - 1:
                continue
            for sign, bump in (("", 0), ("+", BUMP_PCT), ("-", -BUMP_PCT)):
                price = reference.clean_price(settlement, rate + bump)
                if 0.01 < price < 2000 and (not sign or period != "first"):
                    figures = reference.figures(settlement, rate) if not sign else {}
                    rows[day.ISO(), name + sign] = {"price": price, "period": period} | figures
                elif (day.ISO(), name + sign) in rows:
                    del rows[day.ISO(), name + sign]
    expected = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["price_date", "bond_id"])
    prices = expected["price"].reset_index()
    root = write(tmp_path_factory.mktemp("maths"), bonds=bonds, prices=prices, coupon_steps=steps)
    ours = query(
        built(root), "SELECT * REPLACE (price_date::TEXT AS price_date) FROM bond_analytics"
    )
    ours = ours.set_index(["price_date", "bond_id"])
    assert len(ours) == len(expected)
    terms = pd.DataFrame(bonds).set_index("bond_id")
    return expected.dropna(subset="accrued").join(terms), ours


def assert_agree(expected, ours):
    assert len(expected) > 50
    ours = ours.loc[expected.index]
    assert set(ours["status"]) == {"ok"}
    assert (ours["settlement_date"].dt.date == expected["settlement_date"]).all()
    for figure in FIGURES:
        np.testing.assert_allclose(ours[figure], expected[figure], 1e-9, 1e-8, err_msg=figure)


def family(expected, prefix):
    return expected[expected.index.get_level_values("bond_id").str.startswith(prefix)]


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("frequency", FREQUENCIES)
@pytest.mark.parametrize("day_count", DAY_COUNTS)
def test_each_convention_over_stubs_and_ex_dividend(results, day_count, frequency, period):
    expected, ours = results
    chosen = family(expected, "grid").query(
        "day_count == @day_count and frequency == @frequency and period == @period"
    )
    assert (chosen["accrued"] < 0).any()
    assert_agree(chosen, ours)


@pytest.mark.parametrize("prefix", ["rolled", "zero", "extreme", "flat", "step"])
def test_rolls_zeros_steps_and_yields_that_are_extreme_or_near_zero(results, prefix):
    expected, ours = results
    assert_agree(family(expected, prefix), ours)


def test_duration_and_convexity_are_the_slopes_of_our_own_prices_and_yields(results):
    expected, ours = results
    keys = family(expected, "grid").query("period == 'ordinary'").index
    mid = ours.loc[keys]
    up, down = (
        ours.loc[[(day, name + sign) for day, name in keys]].set_index(keys) for sign in "+-"
    )
    step = (up["yield_pct"] - down["yield_pct"]) / 200
    slope = (down["dirty_price"] - up["dirty_price"]) / (2 * step * mid["dirty_price"])
    bend = (up["dirty_price"] + down["dirty_price"]) / mid["dirty_price"] - 2
    np.testing.assert_allclose(mid["modified_duration"], slope, rtol=1e-5)
    np.testing.assert_allclose(mid["convexity"], bend / step**2, rtol=1e-4)
