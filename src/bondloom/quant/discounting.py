"""The valuation kernel: a quote's yield, risk, worst call and spreads, from its cash flows.

It knows no kind of bond, only flows. This file finds what a buyer is paid; yields.py and spreads.py
discount that. The formulas are those of docs/method/bonds.md.
"""

from math import inf, isnan, log1p, nan

from bondloom.quant.compiling import compiled, inlined
from bondloom.quant.flow_records import FIGURES, Record, Records
from bondloom.quant.spreads import over_zero_curve, rate_at_end, set_curve_times
from bondloom.quant.types import Floats
from bondloom.quant.yields import Yield, as_yield, find_yield, is_money_market

YIELD, MACAULAY, MODIFIED, CONVEXITY, WORST_YIELD, WORST_MACAULAY, WORST_MODIFIED = range(7)
WORST_DAY, RATE_DURATION, MARGIN, G, Z, ASW = range(7, len(FIGURES))

# The lowest yield so far, its two durations, and its date.
Worst = tuple[float, float, float, float]


@compiled
def value(
    quotes: Records, flows: Records, points: Records, payments: Records, figures: Floats
) -> None:
    """Fills a column of `figures`, which come as NaN, for each quote that has a yield.

    `payments` is room to work in: SPARE_PAYMENTS more than any bond has flows.
    """
    for q in range(len(quotes)):
        quote = quotes[q]
        figures[RATE_DURATION, q] = quote.years_to_reset
        if not quote.dirty_price > 0:
            continue
        count, last_flow, worst, reset_duration = _list_payments(quote, flows, payments)
        if count == 0:
            continue
        terms, last = flows[last_flow], payments[count - 1]
        found = find_yield(quote, terms, payments, count)
        yield_pct, macaulay, modified, convexity, period = found
        if isnan(yield_pct):
            continue
        figures[YIELD, q], figures[CONVEXITY, q] = yield_pct, convexity
        figures[MACAULAY, q], figures[MODIFIED, q] = macaulay, modified
        worst = _worse(worst, found, nan if last.repeat_years else float(terms.due_date))
        figures[WORST_YIELD, q], figures[WORST_MACAULAY, q] = worst[0], worst[1]
        figures[WORST_MODIFIED, q], figures[WORST_DAY, q] = worst[2], worst[3]
        if isnan(quote.years_to_reset):
            figures[RATE_DURATION, q] = modified if isnan(reset_duration) else reset_duration
        else:
            figures[MARGIN, q] = 100 * (_like_a_fixing(yield_pct, period, terms) - quote.fixing_pct)

        government = points[quote.first_government : quote.end_government]
        zero = points[quote.first_zero : quote.end_zero]
        if len(government) or len(zero):
            set_curve_times(payments, count)
        if len(government):
            year = last.curve_time / period if is_money_market(quote, terms, last) else 1.0
            on_curve = as_yield(rate_at_end(government, last) * year, period)
            figures[G, q] = 100 * (yield_pct - on_curve)
        if len(zero):
            z_spread, asset_swap = over_zero_curve(
                zero, payments, count, quote.dirty_price, yield_pct, macaulay, period
            )
            figures[Z, q] = 1e4 * z_spread
            figures[ASW, q] = 1e4 * asset_swap if quote.is_on_swaps else nan


@inlined
def _list_payments(
    quote: Record, flows: Records, payments: Records
) -> tuple[int, int, Worst, float]:
    """Lists what the buyer gets, and on the way tries each day on which the bond could end.

    Gives the count, the last flow's place, the worst call, and the duration to a reset.
    """
    count, face, worst, reset_duration = 0, 1.0, (inf, nan, nan, nan), nan
    is_notice_running = not isnan(quote.call_date)
    for f in range(quote.first_flow, quote.end_flow):
        flow, payment = flows[f], payments[count]
        if not _counts(flow, quote):
            continue
        rate_pct = _rate_pct(flow, quote)
        payment.face, payment.year_length = face, flow.year_length
        if is_notice_running and quote.call_date < flow.due_date:
            is_notice_running = False
            payment.time = quote.call_years_from_issue - quote.years_since_issue
            payment.amount = face * (quote.call_price + rate_pct * quote.call_interest_years)
            payment.paid_date = quote.call_date
            payment.repeat_years = payment.delay_years = payment.final_delay_years = 0.0
            found = find_yield(quote, flow, payments, count + 1)
            worst = _worse(worst, found, float(quote.call_date))
        if is_notice_running and flow.repeat_years:
            continue

        is_ex_dividend = quote.settlement_date >= flow.entitlement_date
        interest = rate_pct * (flow.ex_dividend_years if is_ex_dividend else flow.interest_years)
        payment.time = flow.years_from_issue - quote.years_since_issue
        payment.amount = 0.0 if flow.is_in_kind else face * (interest + flow.fraction * flow.price)
        payment.paid_date, payment.repeat_years = flow.paid_date, flow.repeat_years
        payment.delay_years, payment.final_delay_years = flow.delay_years, flow.final_delay_years
        if flow.is_option or flow.is_reset:
            # The bond as if it ended here. The next payment then takes this one's place.
            found = find_yield(quote, flow, payments, count + 1)
            if flow.is_reset:
                reset_duration = found[2]
            else:
                worst = _worse(worst, found, float(flow.due_date))
            continue
        count += 1
        face *= 1 + interest / 100 if flow.is_in_kind else 1 - flow.fraction
        if face == 0:
            return count, f, worst, reset_duration
    return 0, 0, worst, nan


@inlined
def _counts(flow: Record, quote: Record) -> bool:
    day = quote.valuation_date
    is_past = quote.settlement_date > flow.last_settlement_date
    return not (is_past or flow.known_date > day or flow.lapse_date <= day)


@inlined
def _rate_pct(flow: Record, quote: Record) -> float:
    """The rate of the flow's period, as it looks on the day being valued."""
    if flow.period_start <= quote.settlement_date:
        return float(quote.coupon_pct)
    if not flow.fixing_date > quote.valuation_date:
        return float(flow.rate_pct)
    rate_pct = quote.fixing_pct + flow.margin_pct
    rate_pct = flow.lowest_pct if rate_pct < flow.lowest_pct else rate_pct
    return float(flow.highest_pct if rate_pct > flow.highest_pct else rate_pct)


@inlined
def _worse(worst: Worst, found: Yield, day: float) -> Worst:
    """Dates come in order, and the later of two with the same yield wins."""
    if found[0] <= worst[0] + 1e-9:
        return min(found[0], worst[0]), found[1], found[2], day
    return worst


@inlined
def _like_a_fixing(yield_pct: float, period: float, terms: Record) -> float:
    """A yield that compounds, restated to do so once for each coupon."""
    if period != terms.compounding_years or period == terms.coupon_years:
        return yield_pct
    return as_yield(log1p(yield_pct / 100 * period) / period, terms.coupon_years)
