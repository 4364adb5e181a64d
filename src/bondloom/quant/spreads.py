"""The spreads of a list of payments over curves. Part of the kernel."""

from math import exp, inf, log, nan

from bondloom.quant.compiling import inlined
from bondloom.quant.flow_records import Record, Records
from bondloom.quant.yields import MOST_STEPS, NO_TIME, later_copies


@inlined
def lay_along_curves(payments: Records, count: int, sloping_years: float) -> int:
    """Sets the payments' times on a curve, which counts real years as ACT/360 does not.

    One that repeats is listed until a whole step lies past `sloping_years`. Gives the new count.
    """
    time = curve_time = 0.0
    for i in range(count):
        curve_time += (payments[i].time - time) * payments[i].year_length
        time, payments[i].curve_time = payments[i].time, curve_time
    step, year = repeat_step(payments[count - 1]), payments[count - 1].year_length
    while step and payments[count - 1].curve_time - step * year < sloping_years:
        payments[count] = payments[count - 1]
        payments[count].time += step
        payments[count].curve_time += step * year
        count += 1
    return count


@inlined
def repeat_step(last: Record) -> float:
    """The years between the copies of a last payment; 0 if it has none."""
    return float(last.repeat_years) if last.amount != 0 or last.unfixed_years else 0.0


@inlined
def rate_at_end(curve: Records, last: Record) -> float:
    """The quoted rate at the last payment, continuously compounded."""
    quoted_pct, _ = read_curve(curve, inf if last.repeat_years else last.curve_time)
    return float(curve[0].frequency * log(1 + quoted_pct / 100 / curve[0].frequency))


@inlined
def over_zero_curve(
    curve: Records,
    payments: Records,
    count: int,
    price: float,
    yield_pct: float,
    duration: float,
    period: float,
) -> tuple[float, float]:
    """The Z-spread and the par asset-swap spread, as fractions."""
    step = repeat_step(payments[count - 1])
    curve_value = annuity = last_time = 0.0
    for i in range(count):
        each = payments[i]
        _, zero = read_curve(curve, each.curve_time)
        year = each.curve_time / each.time if each.time > NO_TIME else 1.0
        each.growth, discount = exp(zero * year * period), exp(-zero * each.curve_time)
        if step and i == count - 1:
            discount *= 1 + later_copies(zero * each.year_length * step)
        curve_value += each.amount * discount
        annuity += 100 * each.face * (each.time - last_time) * discount
        last_time = each.time
    # The first guess is the yield less the curve at the duration.
    year = payments[0].year_length
    _, zero = read_curve(curve, duration * year)
    guess = 1 + yield_pct / 100 * period - exp(zero * year * period)
    added = _solve_spread(payments, count, step, period, price, guess)
    return added / period, (curve_value - price) / annuity


@inlined
def _solve_spread(
    payments: Records, count: int, step: float, period: float, price: float, added: float
) -> float:
    """The s with price = sum of amount * (growth + s) ** (-time / period), by Newton's method."""
    # Payments that never end have a worth only where growth + s is above 1.
    least = 1 - payments[count - 1].growth if step else -inf
    added = max(added, least + 1e-4)
    for _ in range(MOST_STEPS):
        worth = slope = present = growth = periods = 0.0
        for i in range(count):
            growth, periods = payments[i].growth + added, payments[i].time / period
            present = payments[i].amount * exp(-periods * log(growth))
            worth += present
            slope += present * periods / growth
        if step:
            n = later_copies(log(growth) * step / period)
            worth += present * n
            slope += present * n * (periods + step / period * (1 + n)) / growth
        error = log(worth / price)
        change = error * worth / slope
        added += max(change, 0.75 * (least - added)) if step else change
        # A last step from within 1e-7 of the price ends within about 1e-14 of it.
        if not abs(error) >= 1e-7:
            return added
    return nan


@inlined
def read_curve(curve: Records, years: float) -> tuple[float, float]:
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
