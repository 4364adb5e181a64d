"""The valuation kernel: a quote's yield, risk, worst call and spreads, from its cash flows.

It knows no kind of bond, only flows. This file finds what a buyer is paid; yields.py, spreads.py
and rate_risk.py discount that. The formulas are those of docs/method/bonds.md.
"""

from math import inf, isnan, log1p, nan

from bondloom.quant.compiling import compiled, inlined
from bondloom.quant.flow_records import FIGURES, KEY_TENORS, Record, Records
from bondloom.quant.rate_risk import add_key_rates, floating_pct, split_among_keys, value_on_curve
from bondloom.quant.spreads import lay_along_curves, over_zero_curve, rate_at_end
from bondloom.quant.types import Floats
from bondloom.quant.yields import Yield, as_yield, find_yield, is_money_market

YIELD, MACAULAY, MODIFIED, CONVEXITY, WORST_YIELD, WORST_MACAULAY, WORST_MODIFIED = range(7)
WORST_DAY, RATE_DURATION, MARGIN, G, Z, ASW = range(7, len(FIGURES))
GOVERNMENT_VALUE, FIRST_KEY_RATE = len(FIGURES), len(FIGURES) + 1

# The lowest yield so far, its two durations, and its date.
Worst = tuple[float, float, float, float]


@compiled
def value(
    quotes: Records, flows: Records, points: Records, payments: Records, figures: Floats
) -> None:
    """Fills a column of `figures`, which come as NaN, for each quote that has a yield.

    It has a row for each of FIGURES, and may have those of MORE_FIGURES. A government value needs
    no price. `payments` is room to work in: SPARE_PAYMENTS more than any bond has flows.
    """
    wants_key_rates = len(figures) > FIRST_KEY_RATE
    for q in range(len(quotes)):
        quote = quotes[q]
        figures[RATE_DURATION, q] = quote.years_to_reset
        government = points[quote.first_government : quote.end_government]
        zero = points[quote.first_zero : quote.end_zero]
        wants_value = len(figures) > GOVERNMENT_VALUE and len(government) > 0
        if not (quote.dirty_price > 0 or wants_value):
            continue
        count, last_flow, worst, reset_duration = _list_payments(quote, flows, payments)
        if count == 0:
            continue
        laid = count
        if len(government) or len(zero) or wants_key_rates:
            laid = lay_along_curves(payments, count, max(_slopes_to(government), _slopes_to(zero)))
        if wants_value:
            worth = value_on_curve(government, flows, payments, laid, quote.fixing_pct)
            figures[GOVERNMENT_VALUE, q] = worth
        if not quote.dirty_price > 0:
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

        if len(government):
            year = last.curve_time / period if is_money_market(quote, terms, last) else 1.0
            on_curve = as_yield(rate_at_end(government, last) * year, period)
            figures[G, q] = 100 * (yield_pct - on_curve)
        z_spread = 0.0
        if len(zero):
            z_spread, asset_swap = over_zero_curve(
                zero, payments, laid, quote.dirty_price, yield_pct, macaulay, period
            )
            figures[Z, q] = 1e4 * z_spread
            figures[ASW, q] = 1e4 * asset_swap if quote.is_on_swaps else nan
        if not wants_key_rates or isnan(z_spread):
            continue

        # With no curve, the yield serves as a flat one.
        for i in range(0 if len(zero) else laid):
            payments[i].growth = 1 + yield_pct / 100 * period
        durations = figures[FIRST_KEY_RATE:, q]
        for key in range(len(durations)):
            durations[key] = 0.0
        if isnan(quote.years_to_reset):
            add_key_rates(durations, payments, laid, period, z_spread * period)
        else:
            split_among_keys(durations, quote.years_to_reset, quote.years_to_reset)


@inlined
def _slopes_to(curve: Records) -> float:
    """The years past which both it and every key rate's bump are flat."""
    return max(float(curve[len(curve) - 1].tenor_years) if len(curve) else 0.0, KEY_TENORS[-1])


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
        payment.flow, payment.face, payment.year_length = f, face, flow.year_length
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
        years = flow.ex_dividend_years if is_ex_dividend else flow.interest_years
        interest = rate_pct * years
        payment.time = flow.years_from_issue - quote.years_since_issue
        is_unfixed = flow.fixing_date > quote.valuation_date
        payment.unfixed_years = face * min(years, payment.time) if is_unfixed else 0.0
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
    day = quote.news_date if quote.news_date > quote.valuation_date else quote.valuation_date
    is_past = quote.settlement_date > flow.last_settlement_date
    return not (is_past or flow.known_date > day or flow.lapse_date <= day)


@inlined
def _rate_pct(flow: Record, quote: Record) -> float:
    """The rate of the flow's period, as it looks on the day being valued.

    A bond in default has no current coupon, and is owed the rate of its terms.
    """
    if flow.period_start <= quote.settlement_date and not isnan(quote.coupon_pct):
        return float(quote.coupon_pct)
    if not flow.fixing_date > quote.valuation_date:
        return float(flow.rate_pct)
    return floating_pct(flow, quote.fixing_pct)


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
