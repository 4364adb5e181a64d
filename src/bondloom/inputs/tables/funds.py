"""The tables of what funds hold, and of their issuers' carbon."""

from bondloom.inputs.schema import Column, Table, above
from bondloom.inputs.tables.shared import BOND_ID, COUNTRY
from bondloom.reading.kinds import DATE, NUMBER, TEXT, WHOLE_NUMBER, Limits

# fmt: off
_PORTFOLIO_ON_A_DAY = (
    Column("portfolio_id", TEXT, "The name that a study's portfolio gives.", required=True,
           aliases="portfolio, fund, fund id"),
    Column("holding_date", DATE, "The day at whose close it is held.", required=True,
           aliases="date, as of, as of date, holdings date, position date"),
)

HOLDINGS = Table(
    "holdings",
    "What funds own. A fund's rows of one date are all its bonds then.",
    key=("portfolio_id", "holding_date", "bond_id"),
    dated_by="holding_date",
    whole_by=("portfolio_id", "holding_date"),
    columns=(
        *_PORTFOLIO_ON_A_DAY,
        BOND_ID,
        Column("face", NUMBER, "In units of the bond's currency, without any uplift for inflation.",
               Limits(0, 1e18), required=True,
               aliases="face value, face amount, par, par value, par amount, nominal"),
    ),
)

COUNTRY_HOLDINGS = Table(
    "country_holdings",
    "What funds own, by country. A fund's rows of one date are all its countries then.",
    key=("portfolio_id", "holding_date", "country"),
    dated_by="holding_date",
    whole_by=("portfolio_id", "holding_date"),
    columns=(
        *_PORTFOLIO_ON_A_DAY,
        COUNTRY,
        Column("weight", NUMBER,
               "Its share of the fund. Weights that do not sum to 1 are rescaled, with a warning.",
               Limits(0, 1e18), required=True),
    ),
)

ISSUER_FACTS = Table(
    "issuer_facts",
    "Companies' emissions and value, by year, for their bonds' carbon intensity.",
    key=("issuer", "year"),
    known_when="year <= year($as_of)",
    columns=(
        Column("issuer", TEXT, "The issuer, spelled as in bonds.", required=True,
               aliases="issuer name, company, company name"),
        Column("year", WHOLE_NUMBER, "The year. Its figures count from its 1 January.",
               Limits(1900, 2199), required=True,
               aliases="fiscal year, reporting year"),
        Column("emissions_t", NUMBER, "Its emissions, in tonnes CO2e.", Limits(0, 1e11),
               aliases="emissions"),
        Column("evic", NUMBER, "Its enterprise value including cash, in US dollars.",
               above(0, 1e15),
               aliases="evic usd, enterprise value including cash"),
    ),
)
