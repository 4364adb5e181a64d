"""The tables of bonds' schedules, and of what happens to bonds."""

from dataclasses import replace

from bondloom.inputs import kinds
from bondloom.inputs.schema import Column, Rule, Table, above
from bondloom.inputs.tables.shared import BOND_ID, COUPON, MARGIN, PRICE
from bondloom.reading.kinds import BOOLEAN, DATE, NUMBER, TEXT, Limits

# fmt: off
AMOUNTS = Table(
    "amounts",
    "Changes in a bond's size, such as taps and buy-backs.",
    key=("bond_id", "effective_date"),
    dated_by="effective_date",
    columns=(
        BOND_ID,
        Column("effective_date", DATE, "The first day with this amount.", required=True,
               aliases="date"),
        Column("amount_outstanding", NUMBER, "The whole face, in units of the bond's currency.",
               Limits(0, 1e18), required=True,
               aliases="amount, outstanding, amt outstanding"),
    ),
)

EVENTS = Table(
    "events",
    "Calls, paydowns and defaults that have happened or been announced.",
    key=("bond_id", "event_date", "event_type"),
    known_when="event_type <> 'default' OR event_date <= $as_of",
    columns=(
        BOND_ID,
        Column("event_date", DATE, "The day of the repayment or default.", required=True,
               aliases="date"),
        Column("event_type", kinds.EVENT_TYPE, "What happens.", required=True,
               aliases="event, type"),
        Column("price", NUMBER, "The clean price that a call or paydown repays.", PRICE),
        Column("fraction", NUMBER, "The part of the face then outstanding that a paydown repays.",
               above(0, 1)),
        Column("announced_date", DATE, "Yields count a call or paydown from this day on.",
               aliases="announced, announcement date"),
    ),
    rules=(
        Rule("price", "event_type IN ('call', 'paydown') AND price IS NULL",
             "a {event_type} has no price", "Give the price repaid; par is 100."),
        Rule("fraction", "event_type = 'paydown' AND fraction IS NULL",
             "a paydown has no fraction", "Give the part repaid, such as 0.25."),
        Rule("fraction", "event_type = 'call' AND fraction < 1",
             "a call repays the whole bond, not {fraction} of it",
             "Make a partial call a paydown."),
        Rule("announced_date", "event_type <> 'default' AND announced_date > event_date",
             "it is announced on {announced_date}, after it happens on {event_date}",
             "Correct one of them."),
    ),
)

CALLS = Table(
    "calls",
    "The issuer's options to repay early, for yield to worst.",
    key=("bond_id", "call_date"),
    columns=(
        BOND_ID,
        Column("call_date", DATE, "A day on which the bond may be called.", required=True,
               aliases="date"),
        Column("price", NUMBER, "The clean price that it would repay.", PRICE, required=True,
               aliases="call price"),
        Column("is_continuous", BOOLEAN,
               "Whether it may be called on any day from then until its next row, or maturity.",
               default=False,
               aliases="continuous"),
    ),
)

SINKING_FUND = Table(
    "sinking_fund",
    "Repayments before maturity that are in a bond's terms. Maturity repays the rest.",
    key=("bond_id", "payment_date"),
    columns=(
        BOND_ID,
        Column("payment_date", DATE, "The day of the repayment. It is not rolled.", required=True,
               aliases="date"),
        Column("fraction", NUMBER, "The part of the original face that it repays.", above(0, 1),
               required=True),
        Column("price", NUMBER, "The clean price that it repays.", PRICE, default=100),
    ),
)

COUPON_DATES = Table(
    "coupon_dates",
    "All of a bond's coupon dates, maturity included, where no rule gives them.",
    key=("bond_id", "coupon_date"),
    columns=(
        BOND_ID,
        Column("coupon_date", DATE, "The day of a coupon, before any roll.", required=True,
               aliases="date"),
    ),
)

COUPON_STEPS = Table(
    "coupon_steps",
    "A new coupon or margin, for the periods that start on or after a date.",
    key=("bond_id", "from_date"),
    one_of=(("coupon_pct",), ("margin_pct",)),
    columns=(
        BOND_ID,
        Column("from_date", DATE, "Periods that start on or after this day change.", required=True,
               aliases="date"),
        Column("coupon_pct", NUMBER, "A fixed bond's new coupon, per cent.", COUPON,
               aliases="coupon"),
        Column("margin_pct", NUMBER, "A floater's new margin, per cent.", MARGIN,
               aliases="margin"),
    ),
)

RATINGS = Table(
    "ratings",
    "Agencies' ratings of bonds and of issuers. A row with a bond_id rates that bond alone.",
    key=("bond_id", "issuer", "rating_date", "agency"),
    dated_by="rating_date",
    one_of=(("bond_id",), ("issuer",)),
    observed=("rating",),
    columns=(
        replace(BOND_ID, required=False),
        Column("issuer", TEXT, "The issuer, spelled as in bonds."),
        Column("rating_date", DATE, "The first day with this rating.", required=True,
               aliases="date"),
        Column("agency", kinds.AGENCY, "moodys, sp, fitch, or any other.", required=True,
               aliases="rating agency"),
        Column("rating", kinds.RATING, "The rating; NR or WR ends one.", required=True),
    ),
    rules=(
        Rule("bond_id", "coalesce(bond_id, issuer) IS NULL", "the rating has no bond or issuer",
             "Give a bond_id or an issuer."),
    ),
)
