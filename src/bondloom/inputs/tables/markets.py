"""The tables of market data."""

from bondloom.inputs import kinds
from bondloom.inputs.kinds import CURRENCY
from bondloom.inputs.schema import Column, Order, Rule, Table, above
from bondloom.inputs.tables.shared import BOND_ID, PRICE, RATE
from bondloom.reading.kinds import DATE, NUMBER, TEXT, Limits

# fmt: off
HOLIDAYS = Table(
    "holidays",
    "Days added to a built-in calendar, or the holidays of a calendar of your own.",
    key=("calendar", "holiday_date"),
    columns=(
        Column("calendar", kinds.CALENDAR, "The calendar's name.", required=True),
        Column("holiday_date", DATE, "A day that is not a business day.", required=True,
               aliases="date, holiday"),
    ),
)

PRICES = Table(
    "prices",
    "Clean prices per 100 of face: a bid and an ask, or one price or side that serves for all.",
    key=("price_date", "bond_id"),
    dated_by="price_date",
    one_of=(("price",), ("bid", "ask"), ("bid",), ("ask",)),
    wide_value="price",
    observed=("bid", "ask", "price"),
    columns=(
        Column("price_date", DATE, "The day of the price.", required=True,
               aliases="date, close of business date, trade date, as of date"),
        BOND_ID,
        Column("bid", NUMBER, "The clean bid.", PRICE,
               aliases="bid price, px bid"),
        Column("ask", NUMBER, "The clean ask.", PRICE,
               aliases="ask price, offer, offer price, px ask"),
        Column("price", NUMBER, "The clean price, used where there is no bid and ask.", PRICE,
               aliases="clean price, mid, mid price, close, px last"),
        Column("published_accrued", NUMBER, "The vendor's accrued interest, to check ours against.",
               Limits(-100, 1000), is_for_comparison=True,
               aliases="accrued interest, accrued, accrued int, acc int, int acc"),
        Column("published_dirty_price", NUMBER, "Its dirty price.", above(0, 10_000),
               is_for_comparison=True,
               aliases="dirty price, dirty px, px dirty mid, full price, gross price"),
        Column("published_yield_pct", NUMBER, "Its yield to maturity, per cent.",
               Limits(-100, 1000), is_for_comparison=True,
               aliases="yield to maturity, ytm, yld ytm mid, gross redemption yield, "
               "redemption yield, mid yield, yield, yld"),
        Column("published_duration", NUMBER, "Its modified duration.", Limits(-100, 1000),
               is_for_comparison=True,
               aliases="modified duration, mod duration, mod dur, dur adj mid"),
    ),
    rules=(
        Order("bid", "ask", "bid {bid} is above ask {ask}",
              "Correct them; they may be swapped.", or_equal=True),
        Rule("price", "coalesce(price, bid, ask) IS NULL", "the row has no price",
             "Give a price, or a bid and an ask, or remove the row."),
    ),
)

RATES = Table(
    "rates",
    "Floaters' fixings, and the bill and short rates that imply forwards.",
    key=("rate_date", "rate_name"),
    dated_by="rate_date",
    observed=("rate_pct",),
    columns=(
        Column("rate_date", DATE, "The day of the fixing.", required=True,
               aliases="date"),
        Column("rate_name", TEXT, "The rate, such as NOK_3M.", required=True,
               aliases="name"),
        Column("rate_pct", NUMBER, "Per cent a year.", RATE, required=True,
               aliases="rate, fixing"),
        Column("currency", CURRENCY, "Needed for the rate to imply a forward."),
        Column("tenor_months", NUMBER, "The rate's term; 0 is overnight.", Limits(0, 600)),
    ),
)

INFLATION = Table(
    "inflation",
    "Price indices as first published, for linked bonds.",
    key=("index_name", "month"),
    observed=("value",),
    # A lag under two months needs a month that has not begun.
    known_when="""date_trunc('month', month) <= $as_of OR index_name IN (
        SELECT inflation_index FROM delivered.bonds WHERE inflation_lag_months < 2)""",
    columns=(
        Column("index_name", TEXT, "The index, such as UK_RPI.", required=True,
               aliases="index, name"),
        Column("month", DATE, "The month that it measures, as 2024-01, or any day in it.",
               required=True, aliases="date"),
        Column("value", NUMBER, "The index's level, not its rate of change.", above(0, 1e9),
               required=True,
               aliases="level"),
    ),
)

FX_RATES = Table(
    "fx_rates",
    "Exchange rates. They are inverted and crossed as needed.",
    key=("rate_date", "base_currency", "quote_currency"),
    dated_by="rate_date",
    observed=("spot",),
    columns=(
        Column("rate_date", DATE, "The day of the rate.", required=True,
               aliases="date"),
        Column("base_currency", CURRENCY, "The currency of which one unit is priced.",
               required=True,
               aliases="base"),
        Column("quote_currency", CURRENCY, "The currency in which it is priced.", required=True,
               aliases="quote"),
        Column("spot", NUMBER, "Units of quote for one of base.", above(0, 1e9), required=True,
               aliases="spot rate, rate"),
        Column("forward_1m", NUMBER, "The outright one-month forward.", above(0, 1e9),
               aliases="forward"),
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
    observed=("rate_pct",),
    columns=(
        Column("curve_date", DATE, "The day of the curve.", required=True,
               aliases="date"),
        Column("currency", CURRENCY, "Its currency.", required=True),
        Column("curve", kinds.CURVE, "Which curve it is.", required=True),
        Column("tenor_years", NUMBER, "The point's term.", above(0, 100), required=True,
               aliases="years"),
        Column("rate_pct", NUMBER, "Per cent a year.", RATE, required=True,
               aliases="rate, yield"),
        Column("quote", kinds.QUOTE, "A zero-coupon rate, or a par yield.", default="zero"),
        Column("frequency", kinds.FREQUENCY,
               "How often a zero rate compounds, or a par bond pays; 2 for US Treasuries.",
               default=1),
    ),
)

BENCHMARKS = Table(
    "benchmarks",
    "Other providers' daily total-return indices, for performance and wealth studies.",
    key=("series_id", "level_date"),
    dated_by="level_date",
    observed=("level",),
    columns=(
        Column("series_id", TEXT, "The name that studies use for it.", required=True,
               aliases="series"),
        Column("level_date", DATE, "The day.", required=True,
               aliases="date"),
        Column("level", NUMBER, "Its closing level.", above(0, 1e12), required=True,
               aliases="close"),
    ),
)
