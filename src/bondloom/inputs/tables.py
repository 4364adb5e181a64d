"""The input tables, each declared once, in the order in which they are read."""

from dataclasses import replace

from bondloom.inputs import kinds
from bondloom.inputs.kinds import CURRENCY, DATE, KEYWORD, NUMBER, TEXT, WHOLE_NUMBER
from bondloom.inputs.schema import Column, Limits, Order, Rule, Table, above

_PRICE = above(0, 2000)
_COUPON = Limits(0, 100)
_RATE = Limits(-20, 500)
_MARGIN = Limits(-20, 50)
_BOND_ID = Column("bond_id", TEXT, "The bond.", required=True, refers_to=("bonds", "bond_id"))

# fmt: off
HOLIDAYS = Table(
    "holidays",
    "Days added to a built-in calendar, or the holidays of a calendar of your own.",
    key=("calendar", "holiday_date"),
    columns=(
        Column("calendar", kinds.CALENDAR, "The calendar's name.", required=True),
        Column("holiday_date", DATE, "A day that is not a business day.", required=True),
    ),
)

RATES = Table(
    "rates",
    "Floaters' fixings, and the bill and short rates that imply forwards.",
    key=("rate_date", "rate_name"),
    dated_by="rate_date",
    columns=(
        Column("rate_date", DATE, "The day of the fixing.", required=True),
        Column("rate_name", TEXT, "The rate, such as NOK_3M.", required=True),
        Column("rate_pct", NUMBER, "Per cent a year.", _RATE, required=True),
        Column("currency", CURRENCY, "Needed for the rate to imply a forward."),
        Column("tenor_months", NUMBER, "The rate's term; 0 is overnight.", Limits(0, 600)),
    ),
)

BONDS = Table(
    "bonds",
    "Each bond's terms. Any other column is kept, as text, and rulebooks can use it.",
    key=("bond_id",),
    keeps_other_columns=True,
    columns=(
        Column("bond_id", TEXT, "The bond's ISIN, or any id of your own.", required=True),
        Column("issuer", TEXT, "The borrower.", required=True),
        Column("currency", CURRENCY, "The currency of its face and coupons.", required=True),
        Column("coupon_type", kinds.COUPON_TYPE, "How its coupon is set.", required=True),
        Column("coupon_pct", NUMBER, "A fixed bond's coupon, per cent a year.", _COUPON),
        Column("frequency", kinds.FREQUENCY, "Coupons a year, or a zero's compounding.",
               required=True),
        Column("day_count", kinds.DAY_COUNT, "How days become years.", required=True),
        Column("issue_date", DATE, "Interest accrues from this day.", required=True),
        Column("maturity_date", DATE, "Empty for a perpetual.", required=True, may_be_empty=True),
        Column("amount_issued", NUMBER, "Face at issue, in units of its currency.",
               above(0, 1e18), required=True),
        Column("first_coupon_date", DATE, "Needed only for a long first coupon."),
        Column("margin_pct", NUMBER, "A floater's margin over its fixing, per cent.", _MARGIN),
        Column("reference_rate", TEXT, "A floater's rate_name in rates."),
        Column("floor_pct", NUMBER, "The floor under a floater's fixing, per cent.", _MARGIN),
        Column("fixing_lag_days", WHOLE_NUMBER, "Business days from a fixing to its period.",
               Limits(0, 30), default=2),
        Column("calendar", kinds.CALENDAR, "The calendar of its business days.",
               default="weekdays"),
        Column("business_day_convention", kinds.ROLL,
               "How coupon dates and the redemption move off holidays.", default="none"),
        Column("settlement_days", WHOLE_NUMBER, "Business days from a price to its settlement.",
               Limits(0, 30), default=1),
        Column("ex_dividend_days", WHOLE_NUMBER,
               "Business days before a coupon after which a buyer does not get it.",
               Limits(0, 30), default=0),
        Column("yield_convention", kinds.YIELD_CONVENTION,
               "street takes simple interest in the last coupon period.", default="compound"),
        Column("name", TEXT, "The bond's name."),
        Column("country", kinds.COUNTRY, "The issuer's country, kept as ISO 3166 alpha-3."),
        Column("sector", TEXT, "The issuer's sector."),
        Column("label", KEYWORD, "green, social, and so on."),
        Column("grade", kinds.GRADE, "The shadow grade, used while no agency rates the bond."),
        Column("seniority", TEXT, "Its rank among the issuer's debts."),
        Column("yield_at_issue_pct", NUMBER, "Its yield when issued, per cent.", _RATE),
        Column("debt_to_assets", NUMBER, "The issuer's leverage.", Limits(0, 1000)),
        Column("is_private_placement", kinds.BOOLEAN, "Whether it was placed privately."),
        Column("isin_country", TEXT, "If empty, the first two letters of an ISIN in bond_id."),
    ),
    rules=(
        Order("issue_date", "maturity_date",
              "maturity {maturity_date} is not after issue {issue_date}", "Correct one of them."),
        Order("issue_date", "first_coupon_date",
              "the first coupon, {first_coupon_date}, is not after issue {issue_date}",
              "Correct one of them."),
        Rule("first_coupon_date", "first_coupon_date > maturity_date",
             "{first_coupon_date} is after maturity {maturity_date}", "Correct one of them."),
        Rule("first_coupon_date",
             """datediff('month', first_coupon_date, maturity_date) % (12 // frequency) <> 0
                OR day(first_coupon_date) <> least(day(last_day(first_coupon_date)),
                   if(maturity_date = last_day(maturity_date), 31, day(maturity_date)))""",
             "{first_coupon_date} is not a whole number of periods before {maturity_date}",
             "Give the date before any holiday roll. An odd last period is not supported."),
        Rule("coupon_pct", "coupon_type = 'fixed' AND coupon_pct IS NULL",
             "a fixed bond has no coupon", "Give its coupon in per cent, such as 4.25."),
        Rule("coupon_pct", "coupon_type = 'zero' AND coupon_pct <> 0",
             "a zero-coupon bond has a coupon of {coupon_pct}",
             "Empty the cell, or make coupon_type fixed."),
        Rule("margin_pct", "coupon_type = 'floating' AND margin_pct IS NULL",
             "a floater has no margin", "Give its margin in per cent, even if it is 0."),
        Rule("reference_rate", "coupon_type = 'floating' AND reference_rate IS NULL",
             "a floater has no reference rate", "Give the rate_name that it has in rates."),
        Rule("ex_dividend_days", "frequency = 12 AND ex_dividend_days > 15",
             "{ex_dividend_days} business days is too long for a monthly coupon",
             "Give 15 or fewer."),
    ),
)

PRICES = Table(
    "prices",
    "Clean prices per 100 of face: a bid and an ask, or one price that serves every side.",
    key=("price_date", "bond_id"),
    dated_by="price_date",
    one_of=(("price",), ("bid", "ask")),
    columns=(
        Column("price_date", DATE, "The day of the price.", required=True),
        _BOND_ID,
        Column("bid", NUMBER, "The clean bid.", _PRICE),
        Column("ask", NUMBER, "The clean ask.", _PRICE),
        Column("price", NUMBER, "The clean price, used where there is no bid and ask.", _PRICE),
    ),
    rules=(
        Order("bid", "ask", "bid {bid} is above ask {ask}",
              "Correct them; they may be swapped.", or_equal=True),
        Rule("bid", "bid IS NULL AND ask IS NOT NULL", "there is an ask but no bid",
             "Give both, or only a price."),
        Rule("ask", "ask IS NULL AND bid IS NOT NULL", "there is a bid but no ask",
             "Give both, or only a price."),
        Rule("price", "coalesce(price, bid, ask) IS NULL", "the row has no price",
             "Give a price, or a bid and an ask, or remove the row."),
    ),
)

AMOUNTS = Table(
    "amounts",
    "Changes in a bond's size, such as taps and buy-backs.",
    key=("bond_id", "effective_date"),
    dated_by="effective_date",
    columns=(
        _BOND_ID,
        Column("effective_date", DATE, "The first day with this amount.", required=True),
        Column("amount_outstanding", NUMBER, "The whole face, in units of the bond's currency.",
               Limits(0, 1e18), required=True),
    ),
)

EVENTS = Table(
    "events",
    "Calls, paydowns and defaults that have happened or been announced.",
    key=("bond_id", "event_date", "event_type"),
    known_when="event_type <> 'default' OR event_date <= $as_of",
    columns=(
        _BOND_ID,
        Column("event_date", DATE, "The day of the repayment or default.", required=True),
        Column("event_type", kinds.EVENT_TYPE, "What happens.", required=True),
        Column("price", NUMBER, "The clean price that a call or paydown repays.", _PRICE),
        Column("fraction", NUMBER, "The part of the face then outstanding that a paydown repays.",
               above(0, 1)),
    ),
    rules=(
        Rule("price", "event_type IN ('call', 'paydown') AND price IS NULL",
             "a {event_type} has no price", "Give the price repaid; par is 100."),
        Rule("fraction", "event_type = 'paydown' AND fraction IS NULL",
             "a paydown has no fraction", "Give the part repaid, such as 0.25."),
        Rule("fraction", "event_type = 'call' AND fraction < 1",
             "a call repays the whole bond, not {fraction} of it",
             "Make a partial call a paydown."),
    ),
)

CALLS = Table(
    "calls",
    "The issuer's options to repay early, for yield to worst.",
    key=("bond_id", "call_date"),
    columns=(
        _BOND_ID,
        Column("call_date", DATE, "A day on which the bond may be called.", required=True),
        Column("price", NUMBER, "The clean price that it would repay.", _PRICE, required=True),
    ),
)

COUPON_STEPS = Table(
    "coupon_steps",
    "A new coupon or margin, for the periods that start on or after a date.",
    key=("bond_id", "from_date"),
    one_of=(("coupon_pct",), ("margin_pct",)),
    columns=(
        _BOND_ID,
        Column("from_date", DATE, "Periods that start on or after this day change.", required=True),
        Column("coupon_pct", NUMBER, "A fixed bond's new coupon, per cent.", _COUPON),
        Column("margin_pct", NUMBER, "A floater's new margin, per cent.", _MARGIN),
    ),
)

RATINGS = Table(
    "ratings",
    "Agencies' ratings of bonds and of issuers. A row with a bond_id rates that bond alone.",
    key=("bond_id", "issuer", "rating_date", "agency"),
    dated_by="rating_date",
    one_of=(("bond_id",), ("issuer",)),
    columns=(
        replace(_BOND_ID, required=False),
        Column("issuer", TEXT, "The issuer, spelled as in bonds."),
        Column("rating_date", DATE, "The first day with this rating.", required=True),
        Column("agency", kinds.AGENCY, "moodys, sp, fitch, or any other.", required=True),
        Column("rating", kinds.RATING, "The rating; NR or WR ends one.", required=True),
    ),
    rules=(
        Rule("bond_id", "coalesce(bond_id, issuer) IS NULL", "the rating has no bond or issuer",
             "Give a bond_id or an issuer."),
    ),
)

FX_RATES = Table(
    "fx_rates",
    "Exchange rates. They are inverted and crossed as needed.",
    key=("rate_date", "base_currency", "quote_currency"),
    dated_by="rate_date",
    columns=(
        Column("rate_date", DATE, "The day of the rate.", required=True),
        Column("base_currency", CURRENCY, "The currency of which one unit is priced.",
               required=True),
        Column("quote_currency", CURRENCY, "The currency in which it is priced.", required=True),
        Column("spot", NUMBER, "Units of quote for one of base.", above(0, 1e9), required=True),
        Column("forward_1m", NUMBER, "The outright one-month forward.", above(0, 1e9)),
    ),
    rules=(
        Rule("quote_currency", "base_currency = quote_currency AND spot <> 1",
             "{quote_currency} is priced in itself at {spot}", "Correct one of the currencies."),
        Rule("forward_1m", "forward_1m / spot NOT BETWEEN 0.75 AND 1.25",
             "{forward_1m} is over 25% away from the spot, {spot}",
             "Give the outright forward, not its points."),
    ),
)

CURVES = Table(
    "curves",
    "Yield curves, for spreads. A curve is the rows with one date, currency and curve.",
    key=("curve_date", "currency", "curve", "tenor_years"),
    dated_by="curve_date",
    columns=(
        Column("curve_date", DATE, "The day of the curve.", required=True),
        Column("currency", CURRENCY, "Its currency.", required=True),
        Column("curve", kinds.CURVE, "Which curve it is.", required=True),
        Column("tenor_years", NUMBER, "The point's term.", above(0, 100), required=True),
        Column("rate_pct", NUMBER, "Per cent a year.", _RATE, required=True),
        Column("quote", kinds.QUOTE, "A zero-coupon rate, or a par yield.", default="zero"),
        Column("frequency", kinds.FREQUENCY,
               "How often a zero rate compounds, or a par bond pays; 2 for US Treasuries.",
               default=1),
    ),
)

BENCHMARKS = Table(
    "benchmarks",
    "Other providers' daily total-return indices, for performance studies.",
    key=("series_id", "level_date"),
    dated_by="level_date",
    columns=(
        Column("series_id", TEXT, "The name that studies use for it.", required=True),
        Column("level_date", DATE, "The day.", required=True),
        Column("level", NUMBER, "Its closing level.", above(0, 1e12), required=True),
    ),
)
# fmt: on

TABLES = (
    HOLIDAYS,
    RATES,
    BONDS,
    PRICES,
    AMOUNTS,
    EVENTS,
    CALLS,
    COUPON_STEPS,
    RATINGS,
    FX_RATES,
    CURVES,
    BENCHMARKS,
)
