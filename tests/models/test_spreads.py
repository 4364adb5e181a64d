"""Yields to worst, spreads and floaters' figures against QuantLib, on random bonds and curves."""

import random
from itertools import product

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from support.quantlib_bonds import Reference
from support.workspaces import bond, built, query, write

TODAY = ql.Date(15, 3, 2024)
# Under 30/360, times from the 15th to the 15th are whole months, as a curve's tenors are.
CURVE_DAY_COUNT = ql.Thirty360(ql.Thirty360.European)
MONTHS = (3, 6, 12, 18, 24, 60, 120, 240)
# Each currency has its own kind of curve: the quote, and its frequency.
CURVES = {"EUR": ("par", 1), "USD": ("par", 2), "NOK": ("zero", 1), "SEK": ("zero", 4)}
FIXING_DAYS = pd.bdate_range("2018-01-01", "2024-03-29")


def random_rates(rng):
    start, slope = rng.uniform(-0.5, 5), rng.uniform(-1, 3)
    return [start + slope * (1 - np.exp(-m / 60)) + rng.gauss(0, 0.05) for m in MONTHS]


def quantlib_curve(rates_pct, quote, frequency):
    dates = [TODAY + ql.Period(months, ql.Months) for months in MONTHS]
    if quote == "zero":
        zeros = [frequency * np.log1p(rate / 100 / frequency) for rate in rates_pct]
    else:
        ql.Settings.instance().evaluationDate = TODAY
        plain = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
        helpers = [
            ql.FixedRateBondHelper(
                ql.QuoteHandle(ql.SimpleQuote(100)),
                0,
                100,
                ql.Schedule(TODAY, end, ql.Period(12 // frequency, ql.Months), *plain),
                [rate / 100],
                CURVE_DAY_COUNT,
                ql.Unadjusted,
            )
            for end, rate in zip(dates, rates_pct, strict=True)
        ]
        fitted = ql.PiecewiseLinearZero(TODAY, helpers, CURVE_DAY_COUNT)
        zeros = [fitted.zeroRate(day, CURVE_DAY_COUNT, ql.Continuous).rate() for day in dates]
    flat_ends = [zeros[0], *zeros, zeros[-1]]
    return ql.ZeroCurve([TODAY, *dates, TODAY + 30_000], flat_ends, CURVE_DAY_COUNT)


def on_the_bonds_clock(curve, reference, year_length):
    """The same discount factors on the bond's own day count."""
    dates = [TODAY, *(flow.date() for flow in reference.paying if flow.date() > TODAY)]
    times = [reference.day_count.yearFraction(TODAY, day) for day in dates]
    zeros = [
        year_length * curve.zeroRate(max(time * year_length, 1e-3), ql.Continuous).rate()
        for time in times
    ]
    return ql.ZeroCurve(dates, zeros, reference.day_count)


def solve_yield(leg, dirty, reference):
    convention = (reference.day_count, ql.Compounded, reference.frequency)
    return 100 * ql.CashFlows.yieldRate(leg, dirty, *convention, False, TODAY, TODAY, 1e-13, 999)


def called_leg(reference, day, price):
    paid = [coupon for coupon in reference.paying if coupon.date() <= day]
    running = reference.accruing[len(paid)]
    start = running.accrualStartDate()
    stub = ql.FixedRateCoupon(day, 100, running.rate(), reference.day_count, start, day)
    return [*paid, *([stub] if start < day else []), ql.SimpleCashFlow(price, day)]


def asset_swap_spread(reference, curve, dirty):
    """From QuantLib's par asset swap, whose floating leg has the bond's remaining dates."""
    ql.Settings.instance().evaluationDate = TODAY
    handle = ql.YieldTermStructureHandle(curve)
    security = ql.Bond(0, ql.NullCalendar(), TODAY - 4000, reference.paying)
    dates = [TODAY, *(flow.date() for flow in reference.paying if flow.date() > TODAY)]
    index = ql.IborIndex(
        "swap",
        ql.Period(12 // reference.frequency, ql.Months),
        0,
        ql.EURCurrency(),
        ql.NullCalendar(),
        ql.Unadjusted,
        False,
        reference.day_count,
        handle,
    )
    clean = dirty - security.accruedAmount(TODAY)
    swap = ql.AssetSwap(True, security, clean, index, 0, ql.Schedule(dates), reference.day_count)
    swap.setPricingEngine(ql.DiscountingSwapEngine(handle, True, TODAY, TODAY))
    return 1e4 * swap.fairSpread()


def random_terms(rng, name, currency, day_count, frequency, coupon_type):
    maturity = ql.Date(rng.randint(1, 27), rng.randint(1, 12), rng.choice([2025, 2028, 2033, 2050]))
    terms = bond(
        name,
        currency=currency,
        day_count=day_count,
        frequency=frequency,
        coupon_type=coupon_type,
        coupon_pct=rng.randrange(80) / 8 if coupon_type == "fixed" else None,
        issue_date=(TODAY - rng.randrange(1, 1500)).ISO(),
        maturity_date=maturity.ISO(),
        settlement_days=0,
        fixing_lag_days=rng.choice([0, 2, 5]),
        business_day_convention="none",
    )
    floating = {
        "reference_rate": "IBOR",
        "margin_pct": rng.uniform(1, 6),
        "floor_pct": rng.choice([None, 0, 2.5]),
        "business_day_convention": "modified_following",
    }
    return terms | floating if coupon_type == "floating" else terms


def floating_rate(terms, fixings):
    def rate_pct(start):
        fixed_on = ql.WeekendsOnly().advance(
            start, -terms["fixing_lag_days"], ql.Days, ql.Unadjusted
        )
        fixing = fixings[: min(fixed_on, TODAY).ISO()].iloc[-1]
        floor = terms["floor_pct"]
        return (fixing if floor is None else max(fixing, floor)) + terms["margin_pct"]

    return rate_pct if terms["coupon_type"] == "floating" else None


def expected_figures(reference, dirty, calls, quoted, swap_curve, fixing):
    leg, frequency = reference.leg(), reference.frequency
    to_maturity = solve_yield(leg, dirty, reference)
    to_calls = [solve_yield(called_leg(reference, *call), dirty, reference) for call in calls]
    year_length = 360 / 365 if reference.terms["day_count"] == "ACT/360" else 1
    years = year_length * reference.day_count.yearFraction(TODAY, reference.maturity)
    rate_pct = np.interp(years, np.array(MONTHS) / 12, quoted)
    compounding = CURVES[reference.terms["currency"]][1]
    government = ql.InterestRate(rate_pct / 100, CURVE_DAY_COUNT, ql.Compounded, compounding)
    equivalent = government.equivalentRate(ql.Compounded, frequency, 1.0).rate()
    curve = on_the_bonds_clock(swap_curve, reference, year_length)
    security = ql.Bond(0, ql.NullCalendar(), TODAY - 4000, reference.paying)
    price = ql.BondPrice(dirty, ql.BondPrice.Dirty)

    def z_spread(over):
        convention = (reference.day_count, ql.Compounded, frequency)
        return 1e4 * ql.BondFunctions.zSpread(security, price, over, *convention, TODAY, 1e-13, 999)

    flat = ql.FlatForward(TODAY, fixing / 100, CURVE_DAY_COUNT, ql.Compounded, frequency)
    is_floating = reference.terms["coupon_type"] == "floating"
    return {
        "accrued": reference.accrued(TODAY),
        "yield_pct": to_maturity,
        "yield_to_worst_pct": min([to_maturity, *to_calls]),
        "g_spread_bp": 100 * to_maturity - 1e4 * equivalent,
        "z_spread_bp": z_spread(curve),
        "asw_spread_bp": asset_swap_spread(reference, curve, dirty),
        "discount_margin_bp": z_spread(on_the_bonds_clock(flat, reference, 1))
        if is_floating
        else np.nan,
    }


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    rng = random.Random(2)
    fixings = pd.Series([rng.uniform(-0.5, 4) for _ in FIXING_DAYS], FIXING_DAYS)
    quoted = {(c, name): random_rates(rng) for c in CURVES for name in ("government", "swap")}
    quoted["GBP", "government"] = [3.0] * len(MONTHS)
    curves = [
        {"curve_date": day, "currency": currency, "curve": name, "tenor_years": months / 12}
        | {"rate_pct": rate + shift}
        | dict(zip(("quote", "frequency"), CURVES.get(currency, ("zero", 1)), strict=True))
        for (currency, name), rates in quoted.items()
        for day, shift in (("2024-03-01", 1), ("2024-03-14", 0), ("2024-03-18", -1))
        for months, rate in zip(MONTHS, rates, strict=True)
    ]
    bonds, prices, all_calls, expected = [], [], [], {}
    day_counts = ("ACT/ACT ICMA", "ACT/360", "ACT/365F", "30E/360")
    shapes = product(CURVES, day_counts, (1, 2, 4), ("fixed", "fixed", "floating", "zero"))
    for number, shape in enumerate(shapes):
        terms = random_terms(rng, name := f"B{number}", *shape)
        reference = Reference(terms, floating_rate(terms, fixings))
        clean = reference.clean_price(TODAY, rng.choice([0.5, 3, 6, 9, 16]))
        coupon_date = reference.paying[-2].date() if len(reference.paying) > 1 else TODAY
        days = {
            TODAY - 9,
            TODAY + 40,
            TODAY + rng.randrange(41, reference.maturity - TODAY),
            coupon_date,
        }
        calls = [(day, clean + rng.uniform(-1, 3)) for day in days if day.dayOfMonth() < 31]
        calls = [call for call in calls if clean > 5 and rng.random() < 0.6]
        currency = terms["currency"]
        expected[name] = expected_figures(
            reference,
            clean + reference.accrued(TODAY),
            [call for call in calls if call[0] > TODAY],
            quoted[currency, "government"],
            quantlib_curve(quoted[currency, "swap"], *CURVES[currency]),
            fixings[TODAY.ISO()],
        )
        bonds.append(terms)
        prices += [
            {"price_date": day, "bond_id": name, "price": clean}
            for day in (TODAY.ISO(), "2024-03-28")
        ]
        all_calls += [{"bond_id": name, "call_date": d.ISO(), "price": p} for d, p in calls]
    for name, currency in (("ON_THE_CURVE", "GBP"), ("NO_CURVE", "CHF")):
        dates = {"issue_date": "2020-03-15", "maturity_date": "2031-03-15", "settlement_days": 0}
        bonds.append(bond(name, currency=currency, coupon_pct=3, **dates))
        prices.append({"price_date": TODAY.ISO(), "bond_id": name, "price": 100})
    for day_count in ("ACT/360", "ACT/365F"):
        terms = {"coupon_type": "zero", "coupon_pct": None, "settlement_days": 0}
        bonds.append(bond(day_count, currency="GBP", day_count=day_count, **terms))
        price = 100 / 1.03 ** ((ql.Date(15, 6, 2030) - TODAY) / 365)
        prices.append({"price_date": TODAY.ISO(), "bond_id": day_count, "price": price})
    rates = pd.DataFrame({"rate_date": FIXING_DAYS, "rate_name": "IBOR", "rate_pct": fixings})
    root = tmp_path_factory.mktemp("spreads")
    write(root, bonds=bonds, prices=prices, calls=all_calls, curves=curves, rates=rates)
    ours = query(built(root), "FROM bond_analytics WHERE price_date = ?", TODAY.to_date())
    return pd.DataFrame(expected).T, ours.set_index("bond_id")


@pytest.mark.parametrize(
    "figure",
    [
        "accrued",
        "yield_pct",
        "yield_to_worst_pct",
        "g_spread_bp",
        "z_spread_bp",
        "asw_spread_bp",
        "discount_margin_bp",
    ],
)
def test_figure_agrees_with_quantlib(results, figure):
    expected, ours = results
    assert expected[figure].count() >= 48
    np.testing.assert_allclose(
        ours.loc[expected.index, figure], expected[figure], atol=1e-6, rtol=0
    )


def test_calls_lower_some_yields_and_leave_others(results):
    expected, _ = results
    assert 0.2 < (expected["yield_to_worst_pct"] < expected["yield_pct"]).mean() < 0.8


def test_a_par_bond_on_the_curve_has_no_spread_and_says_which_curve_it_used(results):
    row = results[1].loc["ON_THE_CURVE"]
    assert [row["g_spread_bp"], row["z_spread_bp"]] == pytest.approx([0, 0], abs=1e-8)
    assert row["z_spread_curve"] == "government"
    assert np.isnan(row["asw_spread_bp"])


def test_one_cash_flow_priced_on_the_curve_has_no_z_spread_whatever_its_day_count(results):
    spreads = results[1].loc[["ACT/360", "ACT/365F"], "z_spread_bp"]
    assert spreads.tolist() == pytest.approx([0, 0], abs=1e-8)


def test_without_a_curve_there_are_no_spreads(results):
    row = results[1].loc["NO_CURVE"]
    assert row[["g_spread_bp", "z_spread_bp", "asw_spread_bp", "z_spread_curve"]].isna().all()
    assert row["yield_pct"] == pytest.approx(3)
