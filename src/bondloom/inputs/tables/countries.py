"""The tables of figures on countries."""

from bondloom.inputs.kinds import CURRENCY
from bondloom.inputs.schema import Column, Table, above
from bondloom.inputs.tables.shared import COUNTRY, RATE
from bondloom.reading.kinds import DATE, NUMBER, TEXT, WHOLE_NUMBER, Limits

# fmt: off
COUNTRY_RETURNS = Table(
    "country_returns",
    "Monthly total returns of each country's bonds, as fractions, in the studies' base currency.",
    key=("country", "month_end"),
    dated_by="month_end",
    columns=(
        COUNTRY,
        Column("month_end", DATE, "The month's last day.", required=True, aliases="date"),
        Column("hedged_return", NUMBER, "With the currency hedged; 1% is 0.01.", above(-1, 1),
               required=True),
        Column("unhedged_return", NUMBER, "Without the hedge; 1% is 0.01.", above(-1, 1)),
    ),
)

COUNTRY_WEIGHTS = Table(
    "country_weights",
    "The benchmark. The rows of one date are all its countries then.",
    key=("country", "weight_date"),
    dated_by="weight_date",
    columns=(
        COUNTRY,
        Column("weight_date", DATE, "The day of the weights.", required=True, aliases="date"),
        Column("weight", NUMBER, "On any scale.", Limits(0, 1e18), required=True),
    ),
)

COUNTRY_YIELDS = Table(
    "country_yields",
    "Government bond yields and short rates, by month, for countries not in country_returns.",
    key=("country", "month_end"),
    dated_by="month_end",
    columns=(
        COUNTRY,
        Column("month_end", DATE, "The month's last day.", required=True, aliases="date"),
        Column("currency", CURRENCY, "The country's currency then.", required=True),
        Column("yield_pct", NUMBER, "The bond yield, per cent.", RATE, required=True,
               aliases="yield"),
        Column("short_rate_pct", NUMBER, "The short rate, per cent.", RATE, required=True,
               aliases="short rate"),
        Column("tenor_years", NUMBER, "The bond's term.", above(0, 100), default=10),
    ),
)

COUNTRY_FACTS = Table(
    "country_facts",
    "Emissions, population and output, by year.",
    key=("country", "year"),
    # An unfinished year's ratings have no date, so they count only if no market data is later.
    known_when="""year < year($as_of + 1) OR year IN (
        SELECT year(max(day)) FROM (
            SELECT max(month_end) AS day FROM delivered.country_returns
            UNION ALL SELECT max(month_end) FROM delivered.country_yields
            UNION ALL SELECT max(price_date) FROM delivered.prices
        ) HAVING max(day) <= $as_of)""",
    columns=(
        COUNTRY,
        Column("year", WHOLE_NUMBER, "The year.", Limits(1750, 2199), required=True),
        Column("consumption_mt", NUMBER, "Emissions from what it consumes, million tonnes CO2e.",
               Limits(-1000, 100_000)),
        Column("production_mt", NUMBER, "Emissions on its territory, million tonnes CO2e.",
               Limits(-1000, 100_000)),
        Column("population", NUMBER, "Its people.", above(0, 1e10)),
        Column("gdp_usd", NUMBER, "Its GDP in US dollars.", above(0, 1e15)),
        Column("gdp_ppp_usd", NUMBER, "The same at purchasing power parity.", above(0, 1e15)),
        Column("rating_score", NUMBER, "Its credit rating; 1 is AAA.", Limits(1, 22)),
        Column("region", TEXT, "Any grouping; the summary counts the weight in advanced."),
    ),
)
