"""The input tables, each declared once."""

from bondloom.inputs.tables.bonds import BONDS
from bondloom.inputs.tables.countries import (
    COUNTRY_FACTS,
    COUNTRY_RETURNS,
    COUNTRY_WEIGHTS,
    COUNTRY_YIELDS,
)
from bondloom.inputs.tables.funds import COUNTRY_HOLDINGS, HOLDINGS, ISSUER_FACTS
from bondloom.inputs.tables.markets import (
    BENCHMARKS,
    CURVES,
    FX_RATES,
    HOLIDAYS,
    INFLATION,
    PRICES,
    RATES,
)
from bondloom.inputs.tables.terms import (
    AMOUNTS,
    CALLS,
    COUPON_DATES,
    COUPON_STEPS,
    EVENTS,
    RATINGS,
    SINKING_FUND,
)

# Bonds come first, because the others refer to them.
TABLES = (
    BONDS,
    PRICES,
    AMOUNTS,
    EVENTS,
    CALLS,
    SINKING_FUND,
    COUPON_STEPS,
    COUPON_DATES,
    HOLIDAYS,
    RATINGS,
    FX_RATES,
    RATES,
    INFLATION,
    CURVES,
    BENCHMARKS,
    COUNTRY_RETURNS,
    COUNTRY_YIELDS,
    COUNTRY_WEIGHTS,
    COUNTRY_FACTS,
    HOLDINGS,
    COUNTRY_HOLDINGS,
    ISSUER_FACTS,
)
