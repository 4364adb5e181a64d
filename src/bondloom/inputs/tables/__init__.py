"""The input tables, each declared once."""

from bondloom.inputs.tables.countries import (
    COUNTRY_FACTS,
    COUNTRY_RETURNS,
    COUNTRY_WEIGHTS,
    COUNTRY_YIELDS,
)
from bondloom.inputs.tables.markets import BENCHMARKS, CURVES, FX_RATES, HOLIDAYS, PRICES, RATES
from bondloom.inputs.tables.terms import AMOUNTS, BONDS, CALLS, COUPON_STEPS, EVENTS, RATINGS

# Bonds come first, because the others refer to them.
TABLES = (
    BONDS,
    PRICES,
    AMOUNTS,
    EVENTS,
    CALLS,
    COUPON_STEPS,
    HOLIDAYS,
    RATINGS,
    FX_RATES,
    RATES,
    CURVES,
    BENCHMARKS,
    COUNTRY_RETURNS,
    COUNTRY_YIELDS,
    COUNTRY_WEIGHTS,
    COUNTRY_FACTS,
)
