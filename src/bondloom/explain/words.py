"""An explanation, as lines for a terminal."""

from collections.abc import Iterator

from bondloom.explain import Explanation, Return, Review
from bondloom.explain.worksheet import Step, figure
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

# By whether the bond was in, and whether it is chosen.
_CHANGES = {
    (True, True): ("STAYS IN", "STAY IN"),
    (False, True): ("ENTERS", "ENTER"),
    (True, False): ("LEAVES", "LEAVE"),
    (False, False): ("STAYS OUT", "STAY OUT"),
}


def explanation_lines(found: Explanation) -> Iterator[str]:
    yield f"{found.bond_id}: {_terms(found.terms)}"
    yield f"{found.index_id}: {found.index_name}"
    yield ""
    yield from _verdict(found)
    if found.warnings:
        yield from ("", "Warnings", *(f"  {warning}" for warning in found.warnings))
    if found.differences:
        yield from ("", "Differences from the vendor", *map(_difference, found.differences))
    if found.held:
        yield from _review_lines(found.held, "The rebalance of")
    if found.period_return:
        yield from _return_lines(found.period_return)
    if found.chosen:
        yield from _review_lines(found.chosen, "The rebalance of")
    if found.projected and found.projected.reasons:
        yield from _review_lines(found.projected, "If there were a rebalance on")


def _difference(row: Row) -> str:
    ours = "none" if row["computed"] is None else f"{row['computed']:.6f}"
    earlier = f" and on {counted(row['days'] - 1, 'earlier day')}" if row["days"] > 1 else ""
    both = f"{row['published']:.6f} published, {ours} computed"
    hint = f"; {row['hint']}" if row["hint"] else ""
    return f"  {row['figure']} differs on {row['price_date']} ({both}){earlier}{hint}."


def _terms(bond: Row) -> str:
    coupon = "zero coupon"
    if bond["coupon_type"] == "floating":
        coupon = f"{bond['reference_rate']} {bond['margin_pct']:+g}%"
    elif bond["coupon_type"] == "fixed":
        coupon = f"{bond['coupon_pct']:g}%"
    life = f"{bond['issue_date'] or 'no issue date,'} to {bond['maturity_date'] or 'perpetuity'}"
    terms = f"{bond['currency']} {coupon}, frequency {bond['frequency']}, {bond['day_count']}"
    return ", ".join([bond["issuer"], terms, life, *_special_terms(bond)])


def _special_terms(bond: Row) -> Iterator[str]:
    """A warehouse of version 0.1.0 has none of these columns."""
    switches = bond["coupon_type"] == "fixed" and bond.get("float_from_date")
    if switches:
        yield f"{bond['reference_rate']} {bond['margin_pct']:+g}% from {switches}"
    if (switches or bond["coupon_type"] == "floating") and bond.get(
        "rate_method", "term"
    ) != "term":
        yield f"{bond['rate_method']} daily"
    if bond.get("inflation_index"):
        yield f"linked to {bond['inflation_index']}"
    if bond.get("payment_in_kind_until"):
        yield f"paid in kind until {bond['payment_in_kind_until']}"
    if bond.get("redemption_price", 100) != 100 and bond["maturity_date"]:
        yield f"repaid at {bond['redemption_price']:g}"


def _verdict(found: Explanation) -> Iterator[str]:
    day, held, earned = found.level_date, found.held, found.period_return
    if found.asked_date != day:
        yield f"{found.asked_date} is not an index day. This is about {day}, the last one before."
    if held is None:
        yield f"{day} is the base date, so nothing is held before its close."
    elif held.is_in:
        yield f"IN during {day}: chosen on {held.review_date}, at {_per_cent(held.weight)}."
    else:
        yield f"OUT during {day}: not chosen on {held.review_date}. {_fails(held)}"
    if earned:
        values = {step.name: step.value for step in earned.steps}
        returns = ", ".join(
            f"{_per_cent(values[f'{series}_return'])} {series}"
            for series in ("local", "unhedged", "hedged")
        )
        if earned.to_date != day:
            yield f"Its return to {day} is not published; those to month ends and the last day are."
        yield f"From {earned.from_date} to {earned.to_date} it returned {returns}."
        yield from (f"{event[0].upper()}{event[1:]}." for event in earned.events)
    if review := found.chosen or found.projected:
        does, would = _CHANGES[bool(held and held.is_in), review.is_in]
        outcome = f", at {_per_cent(review.weight)}." if review.is_in else f". {_fails(review)}"
        if found.chosen:
            yield f"At the close of {day} the index rebalances, and it {does}{outcome}"
        else:
            yield f"Were the index to rebalance on {day}, its last day, it would {would}{outcome}"


def _fails(review: Review) -> str:
    return f"It fails: {', '.join(reason.rule for reason in review.reasons)}."


def _per_cent(fraction: float) -> str:
    return f"{fraction:z.4%}"


def _review_lines(review: Review, heading: str) -> Iterator[str]:
    outcome = "it passes every rule" if review.is_in else "it fails these rules"
    yield from ("", f"{heading} {review.review_date}: {outcome}")
    width = max(len(reason.rule) for reason in review.reasons)
    yield from (f"  {reason.rule:{width}}  {reason.detail}" for reason in review.reasons)
    if review.steps:
        yield from ("", f"Its weight on {review.review_date}")
        yield from _step_lines(review.steps)


def _return_lines(earned: Return) -> Iterator[str]:
    yield from ("", f"Its return from {earned.from_date} to {earned.to_date}")
    yield from _step_lines(earned.steps)


def _step_lines(steps: list[Step]) -> Iterator[str]:
    width = max(len(step.name) for step in steps)
    for step in steps:
        result = figure(step.value, ",") + (f"  [{step.note}]" if step.note else "")
        if step.formula:
            yield f"  {step.name:{width}} = {step.formula}"
            yield f"  {'':{width}} = {step.arithmetic} = {result}"
        else:
            yield f"  {step.name:{width}} = {result}"
