"""The kernel alone, on flows of any shape, against QuantLib and plain sums."""

import os
import random
import shutil
import subprocess
import sys

import numpy as np
import pytest
import QuantLib as ql

from bondloom.quant import discounting
from bondloom.quant.discounting import value
from bondloom.quant.flow_records import (
    FIGURES,
    FLOW,
    KEY_RATES,
    KEY_TENORS,
    MORE_FIGURES,
    PAYMENT,
    POINT,
    QUOTE,
    SPARE_PAYMENTS,
)

TODAY = ql.Date(15, 3, 2024)
DAYS = ql.Actual365Fixed()


def records(kind, rows, **defaults):
    """What a row leaves out is NULL, or 0 where a number is needed."""
    absent = (
        *("known_date", "lapse_date", "period_start", "entitlement_date", "fixing_date"),
        *("margin_pct", "lowest_pct", "highest_pct", "fixing_pct", "years_to_reset", "call_date"),
    )
    blank = {name: np.nan if name in absent else 0 for name in kind.names} | defaults
    return np.array([tuple((blank | row)[name] for name in kind.names) for row in rows], kind)


def flow(day, interest=0.0, fraction=0.0, price=100.0, **more):
    sizes = {"rate_pct": interest, "interest_years": 1, "fraction": fraction, "price": price}
    days = {"due_date": day, "paid_date": day, "last_settlement_date": day - 1}
    return days | {"years_from_issue": day / 365} | sizes | more


def figures(flows, price, points=(), compounding_years=1, names=FIGURES, **quote):
    terms = {"dirty_price": price, "is_on_swaps": 1}
    spans = {"end_flow": len(flows), "end_zero": len(points), "end_government": len(points)}
    found = np.full((len(names), 1), np.nan)
    quotes = records(QUOTE, [terms | spans | quote])
    flows = records(FLOW, flows, compounding_years=compounding_years, year_length=1)
    room = np.empty(len(flows) + SPARE_PAYMENTS, PAYMENT)
    value(quotes, flows, records(POINT, points), room, found)
    return dict(zip(names, found[:, 0], strict=True))


@pytest.mark.parametrize("seed", range(40))
def test_a_sinking_bond_with_uneven_flows_agrees_with_quantlib(seed):
    rng = random.Random(seed)
    days = sorted(rng.sample(range(1, 15_000), rng.randint(1, 60)))
    flows, leg, face = [], [], 1.0
    for day in days:
        fraction = 1 if day == days[-1] else rng.choice([0, 0, rng.uniform(0, 0.3)])
        interest, price = rng.uniform(0, 6), rng.uniform(95, 110)
        flows.append(flow(day, interest, fraction, price))
        leg.append(ql.SimpleCashFlow(face * (interest + fraction * price), TODAY + day))
        face *= 1 - fraction
    frequency, wanted = rng.choice([1, 2, 4, 12]), rng.choice([-0.05, 0, 0.04, 0.3, 3])
    rate, on = ql.InterestRate(wanted, DAYS, ql.Compounded, frequency), (False, TODAY, TODAY)
    price = ql.CashFlows.npv(leg, rate, *on)
    found = figures(flows, price, compounding_years=1 / frequency)
    expected = {
        "yield_pct": 100 * wanted,
        "macaulay_duration": ql.CashFlows.duration(leg, rate, ql.Duration.Macaulay, False, TODAY),
        "modified_duration": ql.CashFlows.duration(leg, rate, ql.Duration.Modified, False, TODAY),
        "convexity": ql.CashFlows.convexity(leg, rate, *on),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("days", "wanted"), [(365, 0.04 * 360 / 365), (366, 1.04 ** (365 / 366) - 1)]
)
def test_a_money_market_yield_is_for_up_to_365_days(days, wanted):
    found = figures([flow(days, 4, fraction=1, money_market_days=360)], 100)
    assert found["yield_pct"] == pytest.approx(100 * wanted, rel=1e-12)


def test_a_bond_at_par_yields_its_coupon():
    # 10 in a year and 110 in two are worth 9.0909 + 90.9091 at 10%. Their mean time is 21/11 years.
    found = figures([flow(365, 10), flow(730, 10), flow(730, fraction=1)], 100)
    convexity = (1 * 2 * 100 / 11 + 2 * 3 * 1000 / 11) / 100 / 1.21
    assert list(found.values())[:4] == pytest.approx([10, 21 / 11, 21 / 11 / 1.1, convexity])


def test_a_call_counts_only_from_the_day_that_it_is_known():
    flows = [flow(365, fraction=1, price=105, known_date=10), flow(730, fraction=1, price=121)]
    assert figures(flows, 100, valuation_date=9)["yield_pct"] == pytest.approx(10)
    assert figures(flows, 100, valuation_date=10)["yield_pct"] == pytest.approx(5)


def test_the_worst_call_is_the_one_with_the_lowest_yield():
    calls = {365: 108, 730: 100 * 1.03**2, 1095: 100 * 1.04**3}
    flows = [flow(day, fraction=1, price=price, is_option=1) for day, price in calls.items()]
    found = figures([*flows, flow(1460, fraction=1, price=100 * 1.05**4)], 100)
    names = ("yield_pct", "yield_to_worst_pct", "duration_to_worst")
    assert [found[name] for name in names] == pytest.approx([5, 3, 2])


def test_a_rate_that_is_not_fixed_yet_is_the_latest_fixing_and_the_margin():
    flows = [flow(365, 9, 1, fixing_date=5, margin_pct=1)]
    assert figures(flows, 100, valuation_date=4, fixing_pct=2)["yield_pct"] == (pytest.approx(3))
    assert figures(flows, 100, valuation_date=5)["yield_pct"] == pytest.approx(9)


def test_a_sinking_bond_priced_over_a_curve_has_that_spread():
    points = [
        {"tenor_years": years, "rate_pct": pct, "frequency": 1, "zero_rate": np.log1p(pct / 100)}
        for years, pct in ((1, 2), (2, 3))
    ]
    flows = [flow(365, 4, 0.5), flow(1095, 8, 1)]
    price, on_curve = 54 / 1.03 + 54 / 1.04**3, 54 / 1.02 + 54 / 1.03**3
    found = figures(flows, price, points)
    annuity = 100 / 1.02 + 2 * 50 / 1.03**3
    assert found["z_spread_bp"] == pytest.approx(100)
    assert found["asw_spread_bp"] == pytest.approx(1e4 * (on_curve - price) / annuity)
    assert found["g_spread_bp"] == pytest.approx(100 * (found["yield_pct"] - 3))


@pytest.mark.parametrize(("price", "step"), [(3, 1), (60, 0.5), (100, 0.25), (900, 1 / 12)])
def test_a_payment_that_repeats_for_ever_is_worth_a_very_long_list_of_them(price, step):
    points = [
        {"tenor_years": years, "rate_pct": pct, "frequency": 1, "zero_rate": np.log1p(pct / 100)}
        for years, pct in ((1, 6), (10, 1), (100, 2))
    ]
    days = 40 + 365 * step * np.arange(round(6000 / step))
    listed = [flow(day, 6 * step, price=0, fraction=day == days[-1]) for day in days]
    endless = [listed[0], flow(days[1], 6 * step, 1, price=0, repeat_years=step)]
    found, expected = (figures(flows, price, points) for flows in (endless, listed))
    assert np.isnan(found.pop("worst_day")) and expected.pop("worst_day") > 0
    assert found == pytest.approx(expected, rel=1e-9, nan_ok=True)


def test_of_two_dates_with_one_yield_the_later_is_the_worst():
    calls = [
        flow(day, fraction=1, price=100 * 1.03 ** (day / 365), is_option=1) for day in (90, 730)
    ]
    assert figures([*calls, flow(1095, fraction=1, price=120)], 100)["worst_day"] == 730


@pytest.mark.parametrize(
    ("flows", "price"),
    [
        ([flow(365, 5, 1)], 0),
        ([flow(365, 5, 1)], -1),
        ([flow(365, 5, 1)], np.nan),
        ([flow(0, 5, 1)], 100),
        ([flow(1, 5, 1, years_from_issue=0)], 100),
        ([flow(1, 50, years_from_issue=0), flow(365, 5, 1)], 40),
        ([flow(1, 5, 1)], 1),
        ([flow(365, -200, 1)], 100),
    ],
)
def test_a_price_with_no_solution_has_no_figures(flows, price):
    assert np.isnan(list(figures(flows, price).values())).all()


def test_it_is_compiled_once_where_neither_its_folder_nor_home_can_be_written(tmp_path):
    package = tmp_path / "bondloom"
    shutil.copytree(
        os.path.dirname(discounting.__file__),  # noqa: PTH120
        package / "quant",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    # Not even root can make a folder where a file is.
    for blocked in (package / "__init__.py", package / "quant" / "__pycache__", tmp_path / "home"):
        blocked.touch()
    (tmp_path / "temp").mkdir()
    program = """import numpy as np
from bondloom.quant.discounting import value
from bondloom.quant.flow_records import *
value(*(np.empty(0, kind) for kind in (QUOTE, FLOW, POINT, PAYMENT)), np.empty((13, 0)))
print(sum(value.stats.cache_hits.values()))"""
    places = {"HOME": "home", "XDG_CACHE_HOME": "home", "TMPDIR": "temp", "PYTHONPATH": "."}
    environment = os.environ | {name: str(tmp_path / path) for name, path in places.items()}
    environment.pop("NUMBA_CACHE_DIR", None)
    options = {"env": environment, "cwd": tmp_path, "text": True}
    hits = [subprocess.check_output([sys.executable, "-c", program], **options) for _ in range(2)]
    assert hits == ["0\n", "1\n"]


def risks(flows, price, tenors=(), zeros=(), **quote):
    """The government value, and the six key rates."""
    points = [
        {"tenor_years": tenor, "zero_rate": zero, "frequency": 1}
        for tenor, zero in zip(tenors, zeros, strict=True)
    ]
    found = figures(flows, price, points, names=(*FIGURES, *MORE_FIGURES["key_rates"]), **quote)
    return found["government_value"], np.array([found[name] for name in KEY_RATES])


@pytest.mark.parametrize("seed", range(24))
def test_key_rates_agree_with_bumping_a_plain_sum(seed):
    """A third are perpetuals, and a quarter have no curve but their own yield."""
    rng = np.random.default_rng(seed)
    days = np.sort(rng.choice(np.arange(1, 15_000), rng.integers(1, 30), replace=False))
    times, amounts = days / 365, rng.uniform(1, 6, len(days))
    flows = [flow(day, amount) for day, amount in zip(days, amounts, strict=True)]
    if seed % 3:
        flows[-1]["fraction"], amounts[-1] = 1, amounts[-1] + 100
    else:
        flows[-1] |= {"fraction": 1, "price": 0, "repeat_years": 0.5}
        times = np.r_[times, times[-1] + np.arange(1, 9000) / 2]
        amounts = np.r_[amounts, np.full(8999, amounts[-1])]
    tenors = np.sort(rng.uniform(0.1, 50, 5)) if seed % 4 else []
    zeros, frequency = rng.uniform(0.01, 0.06, len(tenors)), rng.choice([1, 2, 4])
    curve = np.interp(times, tenors, zeros) if len(tenors) else 0.04
    spread = rng.uniform(0, 0.08) if len(tenors) else 0

    def worth(bumps, spread=spread):
        zero = curve + np.interp(times, KEY_TENORS, bumps)
        return amounts @ (np.exp(zero / frequency) + spread / frequency) ** (-frequency * times)

    price = worth(np.zeros(6))
    value, ours = risks(flows, price, tenors, zeros, compounding_years=1 / frequency)
    bumps = 1e-7 * np.r_[np.eye(6), np.ones((1, 6))]
    expected = [(worth(-each) - worth(each)) / 2e-7 / price for each in bumps]
    assert [*ours, ours.sum()] == pytest.approx(expected, abs=1e-6)
    assert value == pytest.approx(worth(np.zeros(6), 0) if len(tenors) else np.nan, nan_ok=True)


SLOPING = ((1, 10), (0.02, 0.056))
UNFIXED = {"fixing_date": 1, "margin_pct": 0}


@pytest.mark.parametrize(
    "ending",
    [[flow(3650, fraction=1)], [flow(4015, 0, 1, 0, repeat_years=1, **UNFIXED)]],
    ids=["dated", "perpetual"],
)
@pytest.mark.parametrize("is_in_kind", [0, 1])
@pytest.mark.parametrize("fixing_pct", [1, 7])
def test_a_floater_with_no_margin_is_worth_par_at_its_reset(ending, is_in_kind, fixing_pct):
    later = [flow(365 * year, is_in_kind=is_in_kind, **UNFIXED) for year in range(2, 11)]
    value, _ = risks([flow(365, 3), *later, *ending], 100, *SLOPING, fixing_pct=fixing_pct)
    assert value == pytest.approx(103 * np.exp(-0.02), rel=1e-12)


@pytest.mark.parametrize(("bound", "rate_pct"), [("lowest_pct", 9), ("highest_pct", 1)])
def test_a_floor_or_cap_binds_on_the_forward_rate(bound, rate_pct):
    flows = [flow(365, 3), flow(730, **UNFIXED, **{bound: rate_pct}), flow(730, fraction=1)]
    value, _ = risks(flows, 100, *SLOPING, fixing_pct=12 if rate_pct == 9 else 0)
    assert value == pytest.approx(3 * np.exp(-0.02) + (100 + rate_pct) * np.exp(-0.048))


def test_floating_flows_move_with_the_curve_as_a_payment_at_the_switch_would():
    fixed = [flow(365 * year, 5) for year in (1, 2, 3)]
    floating = [flow(365 * year, **UNFIXED) for year in (4, 5, 6)] + [flow(365 * 6, fraction=1)]
    _, ours = risks(fixed + floating, 100, fixing_pct=5)
    _, repaid_then = risks([*fixed, flow(365 * 3, fraction=1)], 100)
    assert ours == pytest.approx(repaid_then)
