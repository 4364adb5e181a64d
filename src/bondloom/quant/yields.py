"""The yield of a list of payments, with its durations and convexity. Part of the kernel."""

from math import exp, expm1, isnan, log, nan

from bondloom.quant.compiling import called, inlined
from bondloom.quant.flow_records import Record, Records

MOST_STEPS = 50
# Past e to this power, a yield or a convexity would overflow.
MOST_LOG_GROWTH = 300.0
# Under 30/360 two days can be no time apart.
NO_TIME = 1e-9

# The yield in per cent, Macaulay and modified duration, convexity, and the years in which that
# yield compounds once.
Yield = tuple[float, float, float, float, float]
NO_YIELD = (nan, nan, nan, nan, nan)


@called
def find_yield(quote: Record, terms: Record, payments: Records, count: int) -> Yield:
    """Of the first `count` payments. `terms` is any flow of the bond, for its conventions."""
    last, price, total = payments[count - 1], quote.dirty_price, 0.0
    for i in range(count):
        each = payments[i]
        is_final = each.time > last.time - NO_TIME
        each.yield_time = each.time + (each.final_delay_years if is_final else each.delay_years)
        total += each.amount
    if is_money_market(quote, terms, last):
        year, reinvested = float(terms.money_market_days), 0.0
        for i in range(count):
            reinvested += payments[i].amount * (last.paid_date - payments[i].paid_date) / year
        return _simple(price, total, reinvested, (last.paid_date - quote.settlement_date) / year)
    if terms.is_street and last.time < payments[0].time + NO_TIME:
        return _simple(price, total, 0.0, last.yield_time)

    rate, mean_time, mean_square = _solve_rate(payments, count, price)
    period = terms.compounding_years
    if not abs(rate * period) < MOST_LOG_GROWTH:
        return NO_YIELD
    growth = exp(rate * period)
    convexity = (mean_square + mean_time * period) / (growth * growth)
    return as_yield(rate, period), mean_time, mean_time / growth, convexity, period


@inlined
def is_money_market(quote: Record, terms: Record, last: Record) -> bool:
    days_left = last.paid_date - quote.settlement_date
    return bool(terms.money_market_days > 0 and days_left <= 365 and last.repeat_years == 0)


@inlined
def as_yield(rate: float, period: float) -> float:
    """From a continuous rate to per cent, compounded once in `period` years."""
    return 100 * expm1(rate * period) / period


@inlined
def later_copies(rate_per_step: float) -> float:
    """What the copies of a payment, one each step for ever, are worth as a multiple of it.

    With n for that, their steps sum to n(1 + n) by worth, and their squares to n(1 + n)(1 + 2n).
    """
    return 1 / expm1(rate_per_step) if rate_per_step > 0 else nan


@inlined
def _simple(price: float, total: float, reinvested: float, years: float) -> Yield:
    """The y with price * (1 + y * years) = total + y * reinvested."""
    macaulay = years - reinvested / price
    y = (total - price) / (price * macaulay)
    growth = 1 + y * years
    if not (macaulay > NO_TIME and growth > 0):
        return NO_YIELD
    return 100 * y, macaulay, macaulay / growth, 2 * years * macaulay / (growth * growth), years


@inlined
def _solve_rate(payments: Records, count: int, price: float) -> tuple[float, float, float]:
    """The continuous rate r with price = sum of amount * exp(-r * time), by Halley's method.

    With it come the payments' mean time and mean squared time by present value, which are also the
    first two derivatives. The log of that sum is nearly a straight line in r, so it is solved for.
    """
    last = payments[count - 1]
    step = last.repeat_years if last.amount != 0 else 0.0
    rate = last.amount / step / price if step else 0.0
    for _ in range(MOST_STEPS if last.yield_time > NO_TIME else 0):
        worth = timed = squared = present = time = 0.0
        for i in range(count):
            amount, time = payments[i].amount, payments[i].yield_time
            present = amount * exp(-rate * time) if rate and amount else amount
            worth += present
            timed += present * time
            squared += present * time * time
        if step:
            n = later_copies(rate * step)
            wait = step * (1 + n)
            worth += present * n
            timed += present * n * (time + wait)
            squared += present * n * (time * time + wait * (2 * time + step * (1 + 2 * n)))
        error, mean, mean_square = log(worth / price), timed / worth, squared / worth
        if isnan(error) or not mean > 0:
            break
        # Newton's step, and a correction for curvature whose bounds keep any start safe.
        correction = 1 - error * (mean_square / (mean * mean) - 1) / 2
        change = error / mean / min(2.0, max(0.5, correction))
        # Payments that never end have a worth only at a rate above 0.
        rate += max(change, -0.75 * rate) if step else change
        if abs(error) < (1e-13 if step else 1e-10):
            return rate, mean, mean_square
    return nan, nan, nan
