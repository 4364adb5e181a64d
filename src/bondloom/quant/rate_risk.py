"""What a list of payments is worth on a curve, and how that moves with it. Part of the kernel.

The formulas are those of docs/method/risk.md.
"""

from math import exp, log, nan

from bondloom.quant.compiling import inlined
from bondloom.quant.flow_records import KEY_TENORS, Record, Records
from bondloom.quant.spreads import read_curve, repeat_step
from bondloom.quant.types import Floats
from bondloom.quant.yields import NO_TIME, later_copies

# Below this rate, payments for ever have a duration of over a century, and a worth that is noise.
LOWEST_RATE_FOR_EVER = 0.01


@inlined
def floating_pct(flow: Record, fixing_pct: float) -> float:
    """The rate that a flow would have at that fixing."""
    rate_pct = fixing_pct + flow.margin_pct
    rate_pct = flow.lowest_pct if rate_pct < flow.lowest_pct else rate_pct
    return float(flow.highest_pct if rate_pct > flow.highest_pct else rate_pct)


@inlined
def value_on_curve(
    curve: Records, flows: Records, payments: Records, count: int, fixing_pct: float
) -> float:
    """The payments' worth, with the curve's own forward rates for the fixings still to come."""
    worth = present = zero = coupon_time = 0.0
    scale = coupon_discount = 1.0
    for i in range(count):
        each = payments[i]
        flow, amount = flows[each.flow], each.amount
        _, zero = read_curve(curve, each.curve_time)
        discount = exp(-zero * each.curve_time)
        if each.unfixed_years and each.time > coupon_time + NO_TIME:
            forward_pct = 100 * (coupon_discount / discount - 1) / (each.time - coupon_time)
            more_pct = floating_pct(flow, forward_pct) - floating_pct(flow, fixing_pct)
            if flow.is_in_kind:
                scale *= 1 + each.unfixed_years * more_pct / 100 / payments[i + 1].face
            else:
                amount += each.unfixed_years * more_pct
        if flow.fraction == 0 or flow.repeat_years:
            coupon_time, coupon_discount = each.time, discount
        present = scale * amount * discount
        worth += present
    last = payments[count - 1]
    step = repeat_step(last)
    if step and zero < LOWEST_RATE_FOR_EVER:
        return nan
    if step:
        worth += present * later_copies(zero * last.year_length * step)
    return worth


@inlined
def add_key_rates(
    durations: Floats, payments: Records, count: int, period: float, added: float
) -> None:
    """For payments that are discounted at their `growth` plus `added`, once in each `period`.

    Those whose rate is not set yet move with the curve only as far as the last one whose rate is.
    """
    worth = present = growth = years = pace = 0.0
    floats = False
    for i in range(count):
        each = payments[i]
        growth, floats = each.growth + added, floats or each.unfixed_years != 0
        if not floats:
            years, pace = each.curve_time, each.growth / growth
        present = each.amount * exp(-each.time / period * log(growth))
        worth += present
        split_among_keys(durations, years, present * years * pace)
    last = payments[count - 1]
    step = repeat_step(last)
    if step:
        n = later_copies(log(growth) * step / period)
        years += 0.0 if floats else step * last.year_length * (1 + n)
        worth += present * n
        split_among_keys(durations, years, present * n * years * pace)
    for key in range(len(durations)):
        durations[key] /= worth


@inlined
def split_among_keys(durations: Floats, years: float, size: float) -> None:
    """Adds it to the key rates on either side of that time: all to one, past the ends."""
    high = 1
    while high < len(KEY_TENORS) - 1 and KEY_TENORS[high] < years:
        high += 1
    share = (years - KEY_TENORS[high - 1]) / (KEY_TENORS[high] - KEY_TENORS[high - 1])
    share = min(max(share, 0.0), 1.0)
    durations[high - 1] += size * (1 - share)
    durations[high] += size * share
