"""Overnight floaters, against a sum day by day in exact decimals, and against QuantLib."""

import random
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from itertools import product
from math import prod

import pandas as pd
import pytest
import QuantLib as ql

from support.quantlib_bonds import to_ql
from support.workspaces import RULEBOOK, bond, built, flat_prices, query, write

LONDON = ql.UnitedKingdom()
LAST_DAY = date(2024, 4, 30)


def shifted(day, business_days):
    return LONDON.advance(to_ql(day), business_days, ql.Days).to_date() if business_days else day


def random_fixings(rng):
    """They start below 0, and jump as central banks do."""
    level, fixings = -0.4, {}
    for day in pd.date_range("2023-06-01", LAST_DAY).date:
        if LONDON.isBusinessDay(to_ql(day)):
            level += rng.gauss(0, 0.01) + (0.75 if rng.random() < 0.03 and day.year > 2023 else 0)
            fixings[day] = Decimal(f"{level:.4f}")
    return fixings


def random_floaters(rng):
    ways = product(("compounded", "averaged"), (0, 2, 5), (False, True), (0, 3), (None, 4), "ab")
    for number, (method, lag, shift, lockout, decimals, _) in enumerate(ways):
        yield bond(
            f"F{number}",
            currency="GBP",
            coupon_type="floating",
            coupon_pct=None,
            frequency=rng.choice([4, 12]),
            day_count=rng.choice(["ACT/360", "ACT/365F"]),
            issue_date="2023-07-03",
            maturity_date=date(2026, 1, 1) + timedelta(rng.randrange(90)),
            calendar="GB",
            settlement_days=rng.choice([0, 2]),
            business_day_convention=rng.choice(["none", "none", "modified_following"]),
            reference_rate="SONIA",
            margin_pct=0.25,
            coupon_floor_pct=rng.choice([0, -5]),
            rate_method=method,
            fixing_lag_days=lag,
            observation_shift=shift and lag > 0,
            lockout_days=lockout,
            rate_decimals=decimals,
        )


FIXINGS = random_fixings(random.Random(1))
FLOATERS = {each["bond_id"]: each for each in random_floaters(random.Random(2))}


def rate_pct(terms, start, until, end, today):
    """From the start of a period to a day in it, as known today."""
    lag = terms["fixing_lag_days"]
    if terms["observation_shift"]:
        (start, until, end), lag = (shifted(day, -lag) for day in (start, until, end)), 0
    last_free, weights = shifted(end, -1 - terms["lockout_days"]), {}
    for day in pd.date_range(start, until, inclusive="left").date:
        counts_as = LONDON.adjust(to_ql(day), ql.Preceding).to_date()
        weights[counts_as] = weights.get(counts_as, 0) + 1
    latest, year = shifted(today + timedelta(1), -1), 100 * int(terms["day_count"][4:7])
    parts = [FIXINGS[min(shifted(min(d, last_free), -lag), latest)] * n for d, n in weights.items()]
    total = sum(parts)
    if terms["rate_method"] == "compounded":
        total = (prod(1 + part / year for part in parts) - 1) * year
    fixing = round(total / sum(weights.values()), 20)
    if terms["rate_decimals"]:
        fixing = fixing.quantize(Decimal(10) ** -terms["rate_decimals"], ROUND_HALF_UP)
    return max(float(fixing) + terms["margin_pct"], terms["coupon_floor_pct"])


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    tables = {
        "bonds": pd.DataFrame(FLOATERS.values()).convert_dtypes(),
        "prices": flat_prices(FLOATERS, "2023-12-18", LAST_DAY),
        "rates": [
            {"rate_date": d, "rate_name": "SONIA", "rate_pct": r} for d, r in FIXINGS.items()
        ],
        "events": "bond_id,event_date,event_type,price,fraction\nF9,2024-03-13,paydown,100,0.5\n",
    }
    rulebook = RULEBOOK.replace("EUR", "GBP")
    return built(write(tmp_path_factory.mktemp("overnight"), {"i": rulebook}, **tables))


def in_periods(root, table, day):
    rows = query(
        root,
        f"""SELECT bond_id, period_start, settlement_date, coupon_date, {day}, valued.*
            FROM {table} AS valued JOIN bond_coupons USING (bond_id)
            WHERE settlement_date > period_start AND settlement_date < coupon_date ORDER BY ALL""",
    )
    for row in rows.sample(min(len(rows), 1200), random_state=0).itertuples(index=False):
        yield FLOATERS[row[0]], *(each.date() for each in row[1:5]), row


@pytest.mark.parametrize(
    ("table", "day"), [("bond_analytics", "price_date"), ("index_constituents", "rebalance_date")]
)
def test_accrued_interest_on_any_day(root, table, day):
    checked = 0
    for terms, start, settlement, end, today, row in in_periods(root, table, day):
        if terms["observation_shift"] and shifted(start, -1) == shifted(settlement, -1):
            continue
        years = (settlement - start).days / int(terms["day_count"][4:7])
        expected = rate_pct(terms, start, settlement, end, today) * years
        assert row.accrued == pytest.approx(expected, abs=1e-10), row
        checked += 1
    assert checked > 300


def test_the_coupon_that_a_yield_expects_takes_the_latest_fixing_for_the_days_to_come(root):
    for terms, start, _, end, today, row in in_periods(root, "bond_analytics", "price_date"):
        assert row.coupon_pct == pytest.approx(rate_pct(terms, start, end, end, today), abs=1e-9)
        assert row.rate_duration == 1 / 365


def test_a_paydown_comes_with_the_interest_of_the_days_so_far(root):
    sql = "FROM bond_cash_flows WHERE bond_id = 'F9' AND payment_date >= '2024-03-13' ORDER BY ALL"
    paydown, coupon = query(root, sql).iloc[:2].itertuples()
    start, day, end = (
        d.date() for d in (paydown.period_start, paydown.payment_date, coupon.payment_date)
    )
    years = (day - start).days / int(FLOATERS["F9"]["day_count"][4:7])
    assert paydown.interest == pytest.approx(
        0.5 * years * rate_pct(FLOATERS["F9"], start, day, end, day)
    )


def test_whole_coupons_agree_with_quantlib(root):
    rows = query(root, f"FROM bond_coupons WHERE coupon_date <= '{LAST_DAY}' AND period_number > 1")
    checked = 0
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = to_ql(LAST_DAY) + 30
        for row in rows.itertuples():
            terms, start, end = (
                FLOATERS[row.bond_id],
                to_ql(row.period_start),
                to_ql(row.coupon_date),
            )
            is_plain = terms["coupon_floor_pct"] < 0 and not terms["rate_decimals"]
            is_open = LONDON.isBusinessDay(start) and LONDON.isBusinessDay(end)
            if not (is_plain and is_open and terms["rate_method"] == "compounded"):
                continue
            day_count = ql.Actual360() if terms["day_count"] == "ACT/360" else ql.Actual365Fixed()
            index = ql.OvernightIndex("Test", 0, ql.GBPCurrency(), LONDON, day_count)
            index.addFixings([*map(to_ql, FIXINGS)], [float(r) / 100 for r in FIXINGS.values()])
            coupon = ql.OvernightIndexedCoupon(
                *(end, 100, start, end, index),
                lookbackDays=terms["fixing_lag_days"],
                lockoutDays=terms["lockout_days"],
                applyObservationShift=terms["observation_shift"],
            )
            assert row.rate_pct == pytest.approx(100 * coupon.rate() + 0.25, abs=1e-10), row
            checked += 1
    assert checked > 20
