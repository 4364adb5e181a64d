"""The valuation kernel: a quote's yield, risk, worst call and spreads, from its cash flows.

It knows no kind of bond, only flows. The formulas are those of docs/method.md. Times are in years
from settlement, amounts are per 100 of the face outstanding then, and dates are day numbers. A
value that is missing is NaN, and so is every figure that needs it.
"""

from math import exp, expm1, isnan, log, nan
from typing import Any, TypeAlias

import numpy as np

from bondloom.quant.compiling import compiled, inlined
from bondloom.quant.types import Floats


def _record(floats: str, places: str = "") -> np.dtype[np.void]:
    return np.dtype([*((f, "f8") for f in floats.split()), *((p, "i4") for p in places.split())])


# A quote's bond has the flows from `first_flow` to before `end_flow`, in the order of payment.
# Its two curves' points are found likewise. `year_length` is the real years in one of the day
# count's, and `is_on_swaps` says that the zero curve is a swap curve. macros/accruals.py makes a
# quote, and models/bonds/cash_flows.sql says what a flow's fields mean.
QUOTE = _record(
    "valuation_date settlement_date dirty_price years_since_issue projected_fixing_pct "
    "compounding_years is_street year_length is_on_swaps",
    "first_flow end_flow first_government end_government first_zero end_zero",
)
FLOW = _record(
    "due_date known_date entitlement_date fixing_date years_from_issue "
    "rate_pct margin_pct interest_years ex_dividend_years fraction price is_option"
)
POINT = _record("tenor_years rate_pct frequency zero_rate")
# One of those records, or an array of them.
Record: TypeAlias = Any
Records: TypeAlias = Any
FIGURES = (
    *("yield_pct", "macaulay_duration", "modified_duration", "convexity"),
    *("yield_to_worst_pct", "duration_to_worst", "g_spread_bp", "z_spread_bp", "asw_spread_bp"),
)
YIELD, MACAULAY, MODIFIED, CONVEXITY, WORST_YIELD, WORST_DURATION, G, Z, ASW = range(len(FIGURES))

MOST_STEPS = 50
# Past e to this power, a yield or a convexity would overflow.
MOST_LOG_GROWTH = 300.0


@compiled
def value(quotes: Records, flows: Records, points: Records, work: Floats, figures: Floats) -> None:
    """Fills a column of `figures`, which come as NaN, for each quote that has a yield.

    `work` has four rows, as long as any bond's flows.
    """
    for q in range(len(quotes)):
        quote, times, amounts = quotes[q], work[0], work[1]
        if not quote.dirty_price > 0:
            continue
        count, worst_yield, worst_duration = _list_flows(quote, flows, work)
        if count == 0:
            continue
        period = _compounding(quote, times[0], times[count - 1])
        rate, duration, mean_square_time = _solve_rate(times, amounts, count, quote.dirty_price)
        if not abs(rate * period) < MOST_LOG_GROWTH:
            continue
        yield_pct, growth = _as_yield(rate, period), exp(rate * period)
        figures[YIELD, q] = yield_pct
        figures[MACAULAY, q] = duration
        figures[MODIFIED, q] = duration / growth
        figures[CONVEXITY, q] = (mean_square_time + duration * period) / (growth * growth)
        figures[WORST_YIELD, q] = min(worst_yield, yield_pct)
        figures[WORST_DURATION, q] = worst_duration if worst_yield < yield_pct - 1e-9 else duration

        # A curve counts real years, which an ACT/360 bond's are not.
        curve = points[quote.first_government : quote.end_government]
        if len(curve):
            quoted_pct, _ = _read(curve, times[count - 1] * quote.year_length)
            government = curve[0].frequency * log(1 + quoted_pct / 100 / curve[0].frequency)
            figures[G, q] = 100 * (yield_pct - _as_yield(government, period))
        curve = points[quote.first_zero : quote.end_zero]
        if len(curve):
            z_spread, asset_swap = _spreads(quote, curve, work, count, period, growth, duration)
            figures[Z, q] = 1e4 * z_spread
            figures[ASW, q] = 1e4 * asset_swap if quote.is_on_swaps else nan


@inlined
def _list_flows(quote: Record, flows: Records, work: Floats) -> tuple[int, float, float]:
    """Puts the time, amount and face of each flow that the buyer gets into `work`.

    Gives their count, and the yield and duration to the worst of the calls met on the way.
    """
    times, amounts, faces = work[0], work[1], work[2]
    count, face, worst_yield, worst_duration = 0, 1.0, np.inf, nan
    for f in range(quote.first_flow, quote.end_flow):
        flow = flows[f]
        if flow.due_date <= quote.settlement_date or flow.known_date > quote.valuation_date:
            continue
        times[count] = flow.years_from_issue - quote.years_since_issue
        amounts[count], faces[count] = face * _amount(flow, quote), face
        if flow.is_option:
            # The bond as if it ended here. The next flow then takes this one's place.
            rate, duration, _ = _solve_rate(times, amounts, count + 1, quote.dirty_price)
            to_call = _as_yield(rate, _compounding(quote, times[0], times[count]))
            if to_call < worst_yield:
                worst_yield, worst_duration = to_call, duration
        else:
            count, face = count + 1, face * (1 - flow.fraction)
            if face == 0:
                break
    return count, worst_yield, worst_duration


@inlined
def _spreads(
    quote: Record,
    curve: Records,
    work: Floats,
    count: int,
    period: float,
    growth: float,
    duration: float,
) -> tuple[float, float]:
    """The Z-spread and the par asset-swap spread over a zero curve, as fractions."""
    times, amounts, faces, growths = work[0], work[1], work[2], work[3]
    year, curve_value, annuity, last_time = quote.year_length, 0.0, 0.0, 0.0
    for i in range(count):
        _, zero = _read(curve, times[i] * year)
        growths[i], discount = exp(zero * year * period), exp(-zero * year * times[i])
        curve_value += amounts[i] * discount
        annuity += 100 * faces[i] * (times[i] - last_time) * discount
        last_time = times[i]
    # The first guess is the yield less the curve at the duration.
    _, zero = _read(curve, duration * year)
    guess = growth - exp(zero * year * period)
    added = _solve_spread(times, amounts, growths, count, period, quote.dirty_price, guess)
    return added / period, (curve_value - quote.dirty_price) / annuity


@inlined
def _amount(flow: Record, quote: Record) -> float:
    """What the buyer gets of a flow, for 100 of the face outstanding when it is due."""
    is_projected = flow.fixing_date > quote.valuation_date
    rate = quote.projected_fixing_pct + flow.margin_pct if is_projected else flow.rate_pct
    is_ex_dividend = quote.settlement_date >= flow.entitlement_date
    years = flow.ex_dividend_years if is_ex_dividend else flow.interest_years
    return float(rate * years + flow.fraction * flow.price)


@inlined
def _compounding(quote: Record, first_time: float, last_time: float) -> float:
    """The years in which a yield compounds once. Street yields are simple in the last period."""
    is_simple = quote.is_street and last_time < first_time + 1e-9
    return last_time if is_simple else float(quote.compounding_years)


@inlined
def _as_yield(rate: float, period: float) -> float:
    """From a continuous rate to per cent, compounded once in `period` years."""
    return 100 * expm1(rate * period) / period


@inlined
def _solve_rate(
    times: Floats, amounts: Floats, count: int, price: float
) -> tuple[float, float, float]:
    """The continuous rate r with price = sum of amount * exp(-r * time), by Halley's method.

    With it come the flows' mean time and mean squared time by present value, which are also the
    first two derivatives. The log of that sum is nearly a straight line in r, so it is solved for.
    """
    rate = 0.0
    # Under 30/360 a last payment can be no time away, and then no rate changes its worth.
    for _ in range(MOST_STEPS if times[count - 1] > 1e-9 else 0):
        worth = timed = squared = 0.0
        for i in range(count):
            present = amounts[i] * exp(-rate * times[i]) if rate else amounts[i]
            worth += present
            timed += present * times[i]
            squared += present * times[i] * times[i]
        error, mean, mean_square = log(worth / price), timed / worth, squared / worth
        if isnan(error) or not mean > 0:
            break
        # Newton's step, and a correction for curvature whose bounds keep any start safe.
        correction = 1 - error * (mean_square / (mean * mean) - 1) / 2
        rate += error / mean / min(2.0, max(0.5, correction))
        if abs(error) < 1e-10:
            return rate, mean, mean_square
    return nan, nan, nan


@inlined
def _solve_spread(
    times: Floats,
    amounts: Floats,
    growths: Floats,
    count: int,
    period: float,
    price: float,
    added: float,
) -> float:
    """The s with price = sum of amount * (growth + s) ** (-time / period), by Newton's method."""
    for _ in range(MOST_STEPS):
        worth = slope = 0.0
        for i in range(count):
            growth, periods = growths[i] + added, times[i] / period
            present = amounts[i] * exp(-periods * log(growth))
            worth += present
            slope += present * periods / growth
        error = log(worth / price)
        added += error * worth / slope
        # A last step from within 1e-7 of the price ends within about 1e-14 of it.
        if not abs(error) >= 1e-7:
            return added
    return nan


@inlined
def _read(curve: Records, years: float) -> tuple[float, float]:
    """The quoted and the zero rate: straight lines between points, and flat past the ends."""
    n = 0
    while n < len(curve) - 1 and curve[n].tenor_years < years:
        n += 1
    low, high = curve[max(n - 1, 0)], curve[n]
    share = min((years - low.tenor_years) / (high.tenor_years - low.tenor_years), 1.0) if n else 0.0
    return (
        low.rate_pct + share * (high.rate_pct - low.rate_pct),
        low.zero_rate + share * (high.zero_rate - low.zero_rate),
    )
