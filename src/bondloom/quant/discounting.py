"""The valuation kernel: a quote's yield, risk, worst call and spreads, from its cash flows.

It knows no kind of bond, only flows. The formulas are those of docs/method.md. Times are in years
from settlement, amounts are per 100 of the face outstanding then, and dates are day numbers. A
figure that does not exist is NaN.
"""

from collections import namedtuple
from math import exp, expm1, isnan, log, nan

import numpy as np

from bondloom.quant.compiling import compiled, inlined
from bondloom.quant.types import Floats

# Each field is an array. A quote's bond has the flows from `first_flow` to before `end_flow`, in
# the order in which they are paid; its two curves' points are found likewise.
Quotes = namedtuple(
    "Quotes",
    "valuation_date settlement_date years_since_issue dirty_price projected_fixing_pct "
    "period_years is_street year_length is_on_swaps "
    "first_flow end_flow first_government end_government first_zero end_zero",
)
Flows = namedtuple(
    "Flows",
    "due_date known_date entitlement_date fixing_date years_from_issue "
    "rate_pct margin_pct interest_years ex_dividend_years fraction price is_option",
)
Curves = namedtuple("Curves", "tenor_years rate_pct frequency zero_rate")
FIGURES = (
    *("yield_pct", "macaulay_duration", "modified_duration", "convexity"),
    *("yield_to_worst_pct", "duration_to_worst", "g_spread_bp", "z_spread_bp", "asw_spread_bp"),
)

MOST_STEPS = 50
# Past e to this power, a yield or a convexity would overflow.
MOST_LOG_GROWTH = 300.0


@compiled
def value(quotes: Quotes, flows: Flows, curves: Curves, work: Floats, figures: Floats) -> None:
    """Fills a column of `figures` for each quote. `work` has four rows as long as any bond."""
    times, amounts, faces, growths = work[0], work[1], work[2], work[3]
    for q in range(len(quotes.dirty_price)):
        price, settlement = quotes.dirty_price[q], quotes.settlement_date[q]
        if not price > 0:
            continue
        count, face, worst_yield, worst_duration = 0, 1.0, np.inf, nan
        for f in range(quotes.first_flow[q], quotes.end_flow[q]):
            if flows.due_date[f] <= settlement or flows.known_date[f] > quotes.valuation_date[q]:
                continue
            times[count] = flows.years_from_issue[f] - quotes.years_since_issue[q]
            amounts[count], faces[count] = face * _amount(quotes, q, flows, f), face
            if flows.is_option[f]:
                # The bond as if it ended here. The next flow takes this one's place.
                period = _compounding(quotes, q, times[0], times[count])
                rate, duration, _ = _solve_rate(times, amounts, count + 1, price)
                to_call = _as_yield(rate, period)
                if to_call < worst_yield:
                    worst_yield, worst_duration = to_call, duration
            else:
                count, face = count + 1, face * (1 - flows.fraction[f])
                if face == 0:
                    break
        if count == 0:
            continue

        period = _compounding(quotes, q, times[0], times[count - 1])
        rate, duration, mean_square_time = _solve_rate(times, amounts, count, price)
        if not abs(rate * period) < MOST_LOG_GROWTH:
            continue
        yield_pct, growth = _as_yield(rate, period), exp(rate * period)
        figures[0, q] = yield_pct
        figures[1, q] = duration
        figures[2, q] = duration / growth
        figures[3, q] = (mean_square_time + duration * period) / (growth * growth)
        figures[4, q] = min(worst_yield, yield_pct)
        figures[5, q] = worst_duration if worst_yield < yield_pct - 1e-9 else duration

        # A curve counts real years, which an ACT/360 bond's are not.
        year = quotes.year_length[q]
        first, end = quotes.first_government[q], quotes.end_government[q]
        if first < end:
            quoted = _read(curves.tenor_years, curves.rate_pct, first, end, times[count - 1] * year)
            frequency = curves.frequency[first]
            government = _as_yield(frequency * log(1 + quoted / 100 / frequency), period)
            figures[6, q] = 100 * (yield_pct - government)

        first, end = quotes.first_zero[q], quotes.end_zero[q]
        if first < end:
            curve_value = annuity = last_time = 0.0
            for i in range(count):
                zero = _read(curves.tenor_years, curves.zero_rate, first, end, times[i] * year)
                growths[i], discount = exp(zero * year * period), exp(-zero * year * times[i])
                curve_value += amounts[i] * discount
                annuity += 100 * faces[i] * (times[i] - last_time) * discount
                last_time = times[i]
            zero = _read(curves.tenor_years, curves.zero_rate, first, end, duration * year)
            guess = growth - exp(zero * year * period)
            added = _solve_spread(times, amounts, growths, count, period, price, guess)
            figures[7, q] = 1e4 * added / period
            if quotes.is_on_swaps[q]:
                figures[8, q] = 1e4 * (curve_value - price) / annuity


@inlined
def _amount(quotes: Quotes, q: int, flows: Flows, f: int) -> float:
    """What the quote's buyer gets of a flow, for 100 of the face outstanding when it is due."""
    is_fixed = not flows.fixing_date[f] > quotes.valuation_date[q]
    rate = flows.rate_pct[f] if is_fixed else quotes.projected_fixing_pct[q] + flows.margin_pct[f]
    is_ex_dividend = quotes.settlement_date[q] >= flows.entitlement_date[f]
    years = flows.ex_dividend_years[f] if is_ex_dividend else flows.interest_years[f]
    return float(rate * years + flows.fraction[f] * flows.price[f])


@inlined
def _compounding(quotes: Quotes, q: int, first_time: float, last_time: float) -> float:
    """The years in which a yield compounds once. Street yields are simple in the last period."""
    is_simple = quotes.is_street[q] and last_time < first_time + 1e-9
    return last_time if is_simple else float(quotes.period_years[q])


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
        if abs(error) < 1e-12:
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
def _read(tenors: Floats, rates: Floats, first: int, end: int, years: float) -> float:
    """A curve's rate: a straight line between its points, and flat past its ends."""
    after = first
    while after < end and tenors[after] <= years:
        after += 1
    if after == first or after == end:
        return float(rates[max(after - 1, first)])
    share = (years - tenors[after - 1]) / (tenors[after] - tenors[after - 1])
    return float(rates[after - 1] + share * (rates[after] - rates[after - 1]))
